// Densities of states from the ratios of neighbouring levels in narrow windows (Care 1993).
import * as z from "zod";
import { jobError } from "../errors.js";
import { keys, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import type { Estimate } from "../result.js";
import { learnerOf } from "./multicanonical.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { movesOnlyKeys, withSampler } from "./sampler.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { coverageOf, groundOf, rangeKeys, walkKeys } from "./walks/keys.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";

export const schema = keys({
  /** Counts visits to neighbouring levels within windows of energy; for `blume-capel`, at each occupancy. */
  type: z.literal("microcanonical"),
  ...walkKeys,
  ...rangeKeys,
  ...movesOnlyKeys,
  /** In a window; by default two more than one move can cross. */
  windowLevels: whole(2, 4096).optional(),
  /** Of a visit to a window. */
  windowSweeps: whole(1, 2 ** 20).default(16),
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: [
    ...walkPlots,
    { table: "zeros", x: "index", scattered: true },
    { table: "fieldZeros", x: "temperature", scattered: true },
  ],
  papers: [papers.care],
};

export type Outcome = WalkOutcome & {
  tables: {
    zeros?: { crystalField?: number; index: number; realBeta: Estimate; imaginaryBeta: Estimate }[];
    fieldZeros?: { temperature: number; index: number; realField: Estimate; imaginaryField: Estimate }[];
  };
};

export function plan(spec: z.output<typeof schema>, model: Model): Protocol {
  if (model.samples > 1)
    throw jobError(
      "model.samples",
      'must be 1 for "microcanonical", which keeps a whole table for its sample. Scan model.disorderSeed, or use multicanonical.',
    );
  return withSampler(model, spec, { isWeighted: true }, (sampled) => {
    const isJoint = sampled.walkers.variables.some(({ logCountAt }) => logCountAt);
    const { spacing = 0 } = isJoint ? sampled.walkers.x : sampled.walkers.energy;
    const widest = Math.max(spacing, (sampled.boltzmann * coverageOf(spec).coldest) / 2);
    if (spec.binWidth !== undefined && spec.binWidth > widest)
      throw jobError(
        "method.binWidth",
        `must be at most ${widest} for "microcanonical", whose averages come from the bins alone; got ${spec.binWidth}.`,
      );
    const ground = groundOf(sampled, { ...spec, flatIn: isJoint ? ["energy", "occupancy"] : "energy" });
    const learner = learnerOf(sampled, { weights: isJoint ? "wang-landau" : "recursion" });
    return new FlatWalk(spec, {
      ...ground,
      learner,
      windows: { levels: spec.windowLevels, sweeps: spec.windowSweeps },
    });
  });
}
