// The samplers on a surface as the moves of the generalised ensembles.
import type { MetricName, Surface } from "../../models/surface-model.js";
import type { SurfaceSampling } from "../../models/surface-population.js";
import type { Round } from "../protocol.js";
import { refuseKeys, type SequenceSpec, type TrajectorySpec } from "./keys.js";
import { chosenMetric, largestStepOf, unitMetric } from "./metric.js";
import { keptMomentumAt, sequenceOf, singleProposal, stagesOf, walkAcceptance, walkThinning } from "./rules.js";
import { initialTuning, type Setting, type Tuning, type WarmUpReply, windowRound } from "./warm-up.js";

export const hmcKeyNames = ["leapfrogSteps", "refreshAngle", "integrator", "extraChances"] as const;

/** The warm-up so far, and where it left its chains. */
export type Warming = Tuning & { starts?: Float64Array };

type MovesSpec = TrajectorySpec &
  SequenceSpec & { sampler: "hmc" | "monte-carlo"; metric?: MetricName; stepSize?: number };
type Moves = Pick<SurfaceSampling, "rule" | "followsGradient" | "movesPerSweep" | "gradientsPerSweep">;

export interface SurfaceMoves {
  /** The method's keys, with their defaults. */
  settings: object;
  /** Undefined once the metric is frozen. */
  warmUp(warming?: Warming): Round<Warming, WarmUpReply> | undefined;
  after(warming?: Warming): Omit<SurfaceSampling, "hottest" | "warnings">;
}

/** Each walker has a copy of a dense metric. */
const mostUsuallyDense = 64;

/** A sweep is one trajectory, or about as many random-walk steps as there are coordinates. */
function movesOf(surface: Surface, spec: MovesSpec): Moves & { settings: object } {
  const { sampler, leapfrogSteps = 10, refreshAngle = Math.PI / 4, integrator = "leapfrog" } = spec;
  if (sampler === "monte-carlo") {
    refuseKeys(spec, hmcKeyNames, 'is for the sampler "hmc"');
    const moves = walkThinning(surface);
    const rule = {
      rule: "random-walk",
      ...singleProposal,
      shrink: 1,
      jitter: 0,
      wantedAcceptance: walkAcceptance(surface),
    };
    return { rule, followsGradient: false, movesPerSweep: moves, gradientsPerSweep: moves, settings: { sampler } };
  }
  const sequence = sequenceOf(spec, 0);
  const trajectory = { leapfrogSteps, integrator, keptMomentum: keptMomentumAt(refreshAngle) };
  return {
    ...{ followsGradient: true, movesPerSweep: 1, gradientsPerSweep: leapfrogSteps * stagesOf(spec) },
    rule: { rule: "legs", ...sequence.native, ...trajectory, jitter: 0.2, wantedAcceptance: 0.8 },
    settings: { sampler, leapfrogSteps, refreshAngle, integrator, ...sequence.settings },
  };
}

/** The best that a surface has, unless the job has keys that only `hmc` takes. */
export function usualSampler({ singleMoves }: Surface, spec: Omit<MovesSpec, "sampler">): MovesSpec["sampler"] {
  const wantsGradient = [...hmcKeyNames, "metric" as const].some((key) => spec[key] !== undefined);
  return singleMoves && !wantsGradient ? "monte-carlo" : "hmc";
}

/** They need no metric, so a step is in the coordinates' own units. */
function singleMovesOf({ dimension, longestStride = 1e30 }: Surface, spec: MovesSpec): SurfaceMoves {
  refuseKeys(spec, [...hmcKeyNames, "metric"], 'is for the sampler "hmc"');
  const rule = { rule: "random-walk", ...singleProposal, shrink: 1, jitter: 0, wantedAcceptance: 0.3 };
  return {
    settings: { sampler: spec.sampler },
    warmUp: () => undefined,
    after: () => ({
      ...{ followsGradient: false, movesSingly: true, movesPerSweep: 1, gradientsPerSweep: dimension },
      rule: { ...rule, largestStep: longestStride },
      firstStep: Math.min(longestStride, 1e3),
    }),
  };
}

/**
 * The scales of a posterior may differ by many powers of ten, and no one step then moves all coordinates. So the
 * samplers' warm-up finds a metric at the lowest temperature, and points for the walkers to start from.
 */
export function surfaceMoves(surface: Surface, spec: MovesSpec, temperature: number, isForeign: boolean): SurfaceMoves {
  if (surface.singleMoves && spec.sampler === "monte-carlo") return singleMovesOf(surface, spec);
  const { settings, ...moves } = movesOf(surface, spec);
  const areParticles = surface.watchedReadings !== undefined;
  const isTooLarge = surface.metric === "dense" && surface.dimension > mostUsuallyDense;
  const metric = chosenMetric(surface, spec, isTooLarge ? "diagonal" : surface.metric);
  const unused = { settings, chances: 1, targetAcceptance: 0.8, jitter: 0, thinning: 1 };
  const rule = { ...unused, native: moves.rule, needsGradient: moves.followsGradient };
  const setting: Setting = { ...unused, surface, isForeign, rule, temperature, metric, chains: 8 };
  return {
    settings: { ...settings, metric },
    warmUp(warming = { ...initialTuning(setting), stage: "windows" }) {
      if (warming.stage !== "windows" || (areParticles && metric === "unit")) return undefined;
      const round = windowRound(setting, warming);
      return {
        ...round,
        // The method's own chains are numbered from 0.
        task: (part) => ({ ...round.task(part), chain: -1 - part }),
        review: async (replies) => ({
          ...(await round.review(replies)),
          starts: areParticles ? undefined : Float64Array.from(replies.flatMap(({ position }) => [...position])),
        }),
      };
    },
    after(warming) {
      const found = warming?.metric ?? unitMetric(surface, temperature);
      const largestStep = Math.min(largestStepOf(surface, found), 1e30);
      const firstStep = Math.min(warming?.pilotStep ?? surface.firstStep, largestStep);
      return { ...moves, rule: { ...moves.rule, ...found, largestStep }, starts: warming?.starts, firstStep };
    },
  };
}
