// The samplers on a surface as the moves of the generalised ensembles.
import type { Surface } from "../../models/surface-model.js";
import type { SurfaceSampling } from "../../models/surface-population.js";
import { refuseKeys, type SequenceSpec, type TrajectorySpec } from "./keys.js";
import { largestStepOf, unitMetric } from "./metric.js";
import { keptMomentumAt, sequenceOf, singleProposal, stagesOf, walkAcceptance, walkThinning } from "./rules.js";

export const hmcKeyNames = ["leapfrogSteps", "refreshAngle", "integrator", "extraChances"] as const;

export interface SurfaceMoves extends Omit<SurfaceSampling, "hottest" | "warnings"> {
  /** The method's keys, with their defaults. */
  settings: object;
}

/** A sweep is one trajectory, or about as many random-walk steps as there are coordinates. */
export function surfaceMoves(
  surface: Surface,
  spec: TrajectorySpec & SequenceSpec & { sampler: "hmc" | "monte-carlo" },
  coldest: number,
): SurfaceMoves {
  const { sampler, leapfrogSteps = 10, refreshAngle = Math.PI / 4, integrator = "leapfrog" } = spec;
  const { scales } = unitMetric(surface, coldest);
  const metric = { scales, largestStep: Math.min(largestStepOf(surface, { scales }), 1e30) };
  if (sampler === "monte-carlo") {
    refuseKeys(spec, hmcKeyNames, 'is for the sampler "hmc"');
    const moves = walkThinning(surface);
    const rule = {
      rule: "random-walk",
      ...singleProposal,
      shrink: 1,
      jitter: 0,
      wantedAcceptance: walkAcceptance(surface),
      ...metric,
    };
    return { rule, followsGradient: false, movesPerSweep: moves, gradientsPerSweep: moves, settings: { sampler } };
  }
  const sequence = sequenceOf(spec, 0);
  const trajectory = { leapfrogSteps, integrator, keptMomentum: keptMomentumAt(refreshAngle) };
  return {
    ...{ followsGradient: true, movesPerSweep: 1, gradientsPerSweep: leapfrogSteps * stagesOf(spec) },
    rule: { rule: "legs", ...sequence.native, ...trajectory, jitter: 0.2, wantedAcceptance: 0.8, ...metric },
    settings: { sampler, leapfrogSteps, refreshAngle, integrator, ...sequence.settings },
  };
}
