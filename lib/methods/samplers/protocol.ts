// The protocol of every sampler on a surface. A block is one stretch of all the chains.
import { jobError } from "../../errors.js";
import { listValues } from "../../input/fields.js";
import { atomSurface } from "../../models/atom-surface.js";
import type { GradientModel } from "../../models/gradient-model.js";
import type { Surface, SurfaceModel } from "../../models/surface-model.js";
import { type Protocol, stream } from "../protocol.js";
import { sideBySide } from "../side-by-side.js";
import { type ChainEvidence, type Evidence, keptStride, mergeEvidence } from "./evidence.js";
import { DrawFindings, type Keeping } from "./findings.js";
import type { ChainSpec } from "./keys.js";
import { chosenMetric } from "./metric.js";
import type { Rule } from "./rules.js";
import {
  chainArguments,
  chainBytes,
  gradientSecondsOf,
  initialTuning,
  type Setting,
  type Tuning,
  warmUpRound,
} from "./warm-up.js";

export type SmoothModel = SurfaceModel | GradientModel;

export const deviceObstacle = "it has no kernels for these samplers";

const blockSeconds = 0.02;
/** Of a chain in one block, and of all the kept draws by default. */
const [mostStreamedNumbers, mostKeptNumbers] = [2 ** 20, 2 ** 21];

export function surfaceOf(model: SmoothModel, structure?: { radialRange: number; radialBins: number }): Surface {
  if (model.capability === "surface") return model.surface;
  if (model.uhlenbeckFord)
    throw jobError(
      "model.potential",
      "grows with the temperature, which this method cannot follow. Use monte-carlo at one temperature, or dynamics.",
    );
  return atomSurface(model, structure);
}

function drawing(
  spec: ChainSpec,
  setting: Setting,
  keeping: Keeping,
): Protocol<Tuning, Evidence, ChainEvidence & { streamed: Float64Array }, never> {
  const { surface, rule, chains, temperature, thinning } = setting;
  const { dimension } = surface;
  const findings = new DrawFindings(setting, keeping);
  const drawSeconds = (tuning: Tuning): number =>
    tuning.gradientsPerDraw * gradientSecondsOf(setting, tuning) + thinning * (100e-9 + 3e-9 * dimension);
  const stepsOf = (tuning: Tuning): number =>
    spec.steps ??
    2 **
      Math.max(
        Math.floor(Math.log2(Math.min(blockSeconds / drawSeconds(tuning), mostStreamedNumbers / 4 / dimension))),
        6,
      );
  const strideAfter = (tuning: Tuning, block: number): number =>
    keptStride((block + 1) * stepsOf(tuning), keeping.held);
  const streamedStride = (tuning: Tuning): number =>
    Math.ceil(stepsOf(tuning) / Math.max(Math.floor(mostStreamedNumbers / dimension), 64));
  const keptBytes = 16 * keeping.held * findings.recordWidth;
  return {
    units: findings.units(),
    workUnit: "gradients",
    files: findings.files,
    parts: chains,
    chained: true,
    defaultBlocks: 16,
    deviceObstacle,
    memoryAdvice: "Lower method.keepDraws or method.chains, or choose a smaller model.",
    initialTuning: initialTuning(setting),
    prepare: (tuning) => warmUpRound(setting, tuning),
    settings(tuning) {
      const { metric, jitter, targetAcceptance } = setting;
      const { stage, stepSize = spec.stepSize, leapfrogSteps, spent } = tuning;
      const always = { keepDraws: keeping.shown, ...(stage === "frozen" && { steps: stepsOf(tuning) }) };
      if (rule.native.rule === "exact") return always;
      const tuned = stage === "frozen" && {
        stepSize,
        equilibrationSteps: spent,
        ...(leapfrogSteps && { leapfrogSteps }),
      };
      return { ...rule.settings, metric, jitter, targetAcceptance, thinning, ...always, ...tuned };
    },
    block(tuning, index, part) {
      const draws = stepsOf(tuning);
      const { origin, energyOrigin } = tuning;
      return {
        kind: "drawing",
        settings: {
          ...{ ...chainArguments(setting, tuning), ...stream(0, index, part), draws, origin, energyOrigin },
          chances: rule.chances,
          firstDraw: index * draws,
          keptStride: strideAfter(tuning, index),
          streamedStride: streamedStride(tuning),
        },
        bytes: chainBytes(setting) + 2 * keptBytes,
        // The kept draws of all bins, the result's copies, and the streamed ones of a few blocks.
        keptBytes: surface.bytes + 8 * keptBytes + 32 * dimension * (draws / streamedStride(tuning)),
        seconds: draws * drawSeconds(tuning),
      };
    },
    drawsIn: (tuning, index, replies) =>
      replies.flatMap(({ streamed }, chain) => {
        const stride = streamedStride(tuning);
        const [first, end] = [index, index + 1].map((block) => stride * Math.ceil((block * stepsOf(tuning)) / stride));
        // A task that began with nobody listening has only some, or none.
        if (streamed.length !== ((end - first) / stride) * dimension) return [];
        // A checkpoint may still hold the reply.
        const data = streamed.slice();
        surface.shift?.(data);
        return [{ temperature, chain, first, stride, shape: [data.length / dimension, dimension], data }];
      }),
    gather: (tuning, replies, index) => ({
      chains: replies.map(({ counts, thermal, moments, kept }) => ({ counts, thermal, moments, kept })),
      stride: strideAfter(tuning, index),
    }),
    merge: (earlier, later) => mergeEvidence(earlier, later, findings.recordWidth),
    evidenceBytes: () => 8 * chains * (2 * dimension + rule.chances + (surface.histogram?.bins.length ?? 0) + 16),
    estimate: (tuning, bins, detailed) => findings.estimate(tuning, bins, detailed),
  };
}

export function planDraws(spec: ChainSpec, model: SmoothModel, ruleOn: (surface: Surface) => Rule): Protocol {
  const surface = surfaceOf(model);
  const { chains, stepSize, equilibrationSteps, keepDraws } = spec;
  if (spec.temperature === undefined && model.capability === "gradient")
    throw jobError("method.temperature", "is missing. Atoms need one.");
  const metric = chosenMetric(surface, spec);
  const rule = ruleOn(surface);
  const { thinning = rule.thinning, targetAcceptance = rule.targetAcceptance } = spec;
  const { jitter = stepSize === undefined ? rule.jitter : rule.jitter / 4 } = spec;
  const usual = Math.min(Math.max(Math.floor(mostKeptNumbers / (chains * surface.dimension)), 32), 1000);
  const values = [...new Set(listValues(spec.temperature ?? 1))];
  const keeping = { shown: keepDraws ?? usual, held: Math.max(keepDraws ?? 0, usual), isAlone: values.length === 1 };
  const isForeign = model.capability === "surface" && model.foreign !== undefined;
  const common = {
    surface,
    isForeign,
    rule,
    metric,
    thinning,
    jitter,
    targetAcceptance,
    chains,
    stepSize,
    equilibrationSteps,
  };
  const protocols = values.map((temperature) => drawing(spec, { ...common, temperature }, keeping) as Protocol);
  return sideBySide(protocols, { name: "temperature", unit: surface.names.temperature, values }) as Protocol;
}
