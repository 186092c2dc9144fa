// What a sampler tells the protocol that they all share. Natively a transition is one of these rules:
//
//   legs         leapfrogSteps, keptMomentum, palindromic, and a sequence
//   unadjusted   keptMomentum, tamed
//   tree         leapfrogSteps, maxDepth, selection
//   turns        leapfrogSteps, maxDepth, skipsUnacceptable, and a sequence
//   random-walk  shrink, delaysRejection, and a sequence
//   bouncing     reflection, refreshProbability, and a sequence
//   exact
import { jobError } from "../../errors.js";
import type { Surface } from "../../models/surface-model.js";
import type { Arguments } from "../../native/addon.js";
import type { SequenceSpec, TrajectorySpec } from "./keys.js";

export interface Rule {
  native: Arguments;
  /** The method's own keys, with their defaults. */
  settings: object;
  needsGradient: boolean;
  /** The most proposals in a transition. */
  chances: number;
  /** The defaults of the keys of these names. The jitter is that of a tuned step. */
  targetAcceptance: number;
  jitter: number;
  thinning: number;
  /** If `leapfrogSteps` is to be tuned: its share of a No-U-Turn trajectory. */
  lengthShare?: number;
  /** If `stepSize` is a time of diffusion, of which the native step is √(2Δt). */
  diffuses?: boolean;
  /** What depends on the step, when it has been tuned on `native`. A rule that has this is not exact. */
  unadjusted?(stepSize: number): Arguments;
}

export interface Sequence extends Pick<Rule, "native" | "settings" | "chances"> {}

export function sequenceOf(spec: SequenceSpec, usualChances: number): Sequence {
  const { extraChances = usualChances, acceptableProposal = 1 } = spec;
  const [extras, taken] = [extraChances, acceptableProposal].map((count) =>
    typeof count === "number" ? Float64Array.of(count, count) : Float64Array.from(count),
  );
  if (taken[1] > extras[1] + 1)
    throw jobError(
      "method.acceptableProposal",
      `must be at most ${extras[1] + 1}, the number of proposals. Lower it, or raise method.extraChances.`,
    );
  return {
    native: { proposals: extras.map((count) => count + 1), taken },
    settings: { extraChances, ...(spec.acceptableProposal && { acceptableProposal }) },
    chances: extras[1] + 1,
  };
}

export const singleProposal = sequenceOf({}, 0).native;

export const stagesOf = ({ integrator = "leapfrog" }: TrajectorySpec): number =>
  ({ leapfrog: 1, "two-stage": 2, "three-stage": 3 })[integrator];

/** A right angle, to the digits that people write, keeps none. */
export const keptMomentumAt = (refreshAngle: number): number => (refreshAngle >= 1.57 ? 0 : Math.cos(refreshAngle));

/** Particles that diffuse may never turn back. */
export const usualDepth = (surface: Surface): number => (surface.watchedReadings === undefined ? 10 : 7);

/** Random-walk steps in about the time that a coordinate takes to forget its value. */
export const walkThinning = ({ dimension }: Surface): number => Math.min(Math.ceil(dimension / 2), 1024);

/** The best for a random walk on a normal target: 0.44 on a line, and 0.234 in many dimensions. */
export const walkAcceptance = ({ dimension }: Surface): number => Number((0.234 + 0.206 / dimension).toFixed(2));
