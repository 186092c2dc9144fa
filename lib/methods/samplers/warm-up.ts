// What comes before the draws that count. A pilot sampler brings the chains to equilibrium and finds the metric, in
// windows that double. Then the step of the job's own sampler is tuned on copies of the chains, and all is frozen.
// So a job that states what was tuned leads the chains along the very same way.
import { splitRhat } from "../../analysis/convergence.js";
import { mean } from "../../analysis/jackknife.js";
import type { MetricName, Surface } from "../../models/surface-model.js";
import { stepSecondsOf } from "../../models/surface-population.js";
import type { Arguments } from "../../native/addon.js";
import { type Round, stream, type TaskPlan } from "../protocol.js";
import { gradientCheck } from "./gradient-check.js";
import type { ChainSpec } from "./keys.js";
import { denseMetric, diagonalMetric, largestStepOf, type Metric, type Moments, unitMetric } from "./metric.js";
import { type Rule, singleProposal, usualDepth, walkAcceptance } from "./rules.js";

/** One temperature's job, with the defaults that need no tuning. */
export interface Setting extends Pick<ChainSpec, "chains" | "equilibrationSteps" | "stepSize"> {
  surface: Surface;
  isForeign: boolean;
  rule: Rule;
  temperature: number;
  metric: MetricName;
  thinning: number;
  jitter: number;
  targetAcceptance: number;
}

export interface Tuning {
  stage: "checking" | "windows" | "step" | "settling" | "frozen";
  metric: Metric;
  /** The pilot's draws so far, and its native step. */
  spent: number;
  pilotStep: number;
  stepSize?: number;
  leapfrogSteps?: number;
  gradientsPerDraw: number;
  /** A state that occurred, from which sums are taken so that variances keep their digits. */
  origin: Float64Array;
  energyOrigin: number;
}

export interface WarmUpReply extends Moments {
  stepSize: number;
  gradients: number;
  energies: Float64Array;
  position: Float64Array;
}

const firstWindow = 25;
const patienceSeconds = 10;
const mostDraws = firstWindow * 2 ** 10;

export function initialTuning({ surface, rule, temperature, isForeign, thinning }: Setting): Tuning {
  const stage = rule.native.rule === "exact" ? "settling" : isForeign && rule.needsGradient ? "checking" : "windows";
  return {
    stage,
    metric: unitMetric(surface, temperature),
    spent: 0,
    pilotStep: surface.firstStep,
    gradientsPerDraw: rule.native.rule === "exact" ? 100 : 8 * thinning,
    origin: new Float64Array(surface.dimension),
    energyOrigin: 0,
  };
}

export function gradientSecondsOf({ surface }: Setting, { metric }: Tuning): number {
  return stepSecondsOf(surface) + (metric.factor ? 0.15e-9 * metric.factor.length : 0);
}

/** The arguments of a chain under the job's own sampler. */
export function chainArguments(setting: Setting, tuning: Tuning): Arguments {
  const { surface, rule, temperature, jitter, thinning } = setting;
  const { stepSize, leapfrogSteps, metric, pilotStep } = tuning;
  return {
    ...{ ...surface.settings, ...metric, leapfrogSteps, ...rule.native, jitter, thinning },
    ...(stepSize && rule.unadjusted?.(stepSize)),
    stepSize: stepSize === undefined ? pilotStep : rule.diffuses ? Math.sqrt(2 * stepSize) : stepSize,
    beta: 1 / temperature,
  };
}

/** With the marks of the deepest tree. */
export function chainBytes({ surface, metric }: Setting): number {
  return surface.bytes + 1000 * surface.dimension + (metric === "dense" ? 56 * surface.dimension ** 2 : 0);
}

/** A function that is never asked for its gradient need not have one. */
const walksAtRandom = ({ isForeign, rule }: Setting): boolean => isForeign && !rule.needsGradient;

function pilotArguments(setting: Setting): Arguments {
  const { surface } = setting;
  if (walksAtRandom(setting)) {
    const thinning = Math.min(8 + 2 * surface.dimension, 4096);
    return { rule: "random-walk", ...singleProposal, shrink: 1, thinning, wantedAcceptance: walkAcceptance(surface) };
  }
  const tree = { rule: "tree", selection: "multinomial", maxDepth: usualDepth(surface), leapfrogSteps: 1 };
  return { ...tree, integrator: "leapfrog", thinning: 1, wantedAcceptance: 0.8 };
}

function chainRound(
  setting: Setting,
  tuning: Tuning,
  { stage, draws, more }: { stage: number; draws: number; more: Arguments },
): Omit<Round<Tuning, WarmUpReply>, "review"> {
  const task = (part: number): TaskPlan => ({
    kind: "warm-up",
    settings: {
      ...chainArguments(setting, tuning),
      ...stream(stage, tuning.spent, part),
      draws,
      largestStep: largestStepOf(setting.surface, tuning.metric),
      ...more,
    },
    bytes: chainBytes(setting),
    seconds: draws * tuning.gradientsPerDraw * gradientSecondsOf(setting, tuning),
  });
  return { stage: stage === 3 ? "equilibrating" : "tuning", parts: setting.chains, task };
}

const commonStep = (replies: readonly WarmUpReply[]): number =>
  Math.exp(mean(replies.map(({ stepSize }) => Math.log(stepSize))));

function agreeInEnergy(replies: readonly WarmUpReply[]): boolean {
  const half = replies[0].energies.length >> 1;
  return !(splitRhat(replies.flatMap(({ energies }) => [energies.subarray(0, half), energies.subarray(-half)])) > 1.15);
}

export function windowRound(setting: Setting, tuning: Tuning): Round<Tuning, WarmUpReply> {
  const { surface, rule, temperature, equilibrationSteps: given } = setting;
  const doubled = Math.max(tuning.spent, firstWindow);
  const draws = given !== undefined && 2 * (tuning.spent + doubled) > given ? given - tuning.spent : doubled;
  const spent = tuning.spent + draws;
  const dense = setting.metric === "dense" && (tuning.spent >= 2 * firstWindow || spent === given);
  const more = { ...pilotArguments(setting), stepSize: tuning.pilotStep, jitter: 0, dense, carry: true };
  const sources = walksAtRandom(setting) ? "positions" : surface.watchedReadings === undefined ? "both" : "gradients";
  return {
    ...chainRound(setting, tuning, { stage: 1, draws, more }),
    review(replies) {
      const metric = dense
        ? denseMetric(tuning.metric, replies, draws)
        : setting.metric === "unit"
          ? tuning.metric
          : diagonalMetric(tuning.metric, replies, { draws, temperature, sources });
      const growths = metric.scales.map((scale, k) => Math.log(scale / tuning.metric.scales[k]));
      const gradientsPerDraw = mean(replies.map(({ gradients }) => gradients)) / draws;
      const isSteady = growths.every((growth) => Math.abs(growth) < 0.3) && agreeInEnergy(replies);
      const isTired =
        spent >= mostDraws || 2 * spent * gradientsPerDraw * gradientSecondsOf(setting, tuning) > patienceSeconds;
      const isDone =
        given === undefined
          ? spent >= (setting.metric === "unit" ? 400 : 800) && (isSteady || isTired)
          : spent === given;
      // The narrowest coordinate limits the step, and grows least.
      const pilotStep = commonStep(replies) * Math.exp(-growths.reduce((a, b) => Math.min(a, b)));
      const next = {
        ...tuning,
        metric,
        spent,
        gradientsPerDraw,
        pilotStep: Math.min(Math.max(pilotStep, 1e-80), 1e80),
      };
      if (!isDone) return next;
      const leapfrogSteps = rule.lengthShare && Math.max(Math.round(rule.lengthShare * gradientsPerDraw), 1);
      return {
        ...next,
        leapfrogSteps,
        stepSize: setting.stepSize,
        stage: setting.stepSize === undefined ? "step" : "settling",
      };
    },
  };
}

function stepRound(setting: Setting, tuning: Tuning): Round<Tuning, WarmUpReply> {
  const draws = tuning.gradientsPerDraw * gradientSecondsOf(setting, tuning) < 1e-4 ? 1024 : 128;
  return {
    ...chainRound(setting, tuning, { stage: 2, draws, more: { wantedAcceptance: setting.targetAcceptance } }),
    review(replies) {
      const step = setting.rule.diffuses ? commonStep(replies) ** 2 / 2 : commonStep(replies);
      return { ...tuning, stage: "settling", stepSize: Number(Math.min(Math.max(step, 1e-30), 1e30).toPrecision(3)) };
    },
  };
}

/** A scheme that is not exact has an equilibrium of its own to find. */
function settlingRound(setting: Setting, tuning: Tuning): Round<Tuning, WarmUpReply> {
  const draws = setting.rule.unadjusted ? 1024 : 32;
  return {
    ...chainRound(setting, tuning, { stage: 3, draws, more: { carry: true } }),
    review: (replies) => ({
      ...tuning,
      stage: "frozen",
      gradientsPerDraw:
        setting.rule.native.rule === "exact"
          ? tuning.gradientsPerDraw
          : mean(replies.map(({ gradients }) => gradients)) / draws,
      origin: replies[0].position,
      energyOrigin: replies[0].energies[replies[0].energies.length - 1],
    }),
  };
}

export function warmUpRound(setting: Setting, tuning: Tuning): Round<Tuning, never> | undefined {
  if (tuning.stage === "checking") return gradientCheck(setting.surface, { ...tuning, stage: "windows" });
  const rounds = { windows: windowRound, step: stepRound, settling: settlingRound, frozen: undefined };
  return rounds[tuning.stage]?.(setting, tuning);
}
