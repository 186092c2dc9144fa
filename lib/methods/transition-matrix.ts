// The density of states from the counts of proposals (Shell, Debenedetti and Panagiotopoulos 2003).
import * as z from "zod";
import { keys } from "../input/fields.js";
import type { Model } from "../models/index.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { movesOnlyKeys, withSampler } from "./sampler.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { groundOf, rangeKeys, walkKeys } from "./walks/keys.js";
import { matrixLearner } from "./walks/matrix-learner.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";

export const schema = keys({
  /** Finds the density of states from how often each change is proposed. */
  type: z.literal("transition-matrix"),
  ...walkKeys,
  ...rangeKeys,
  ...movesOnlyKeys,
  /** Whether Wang-Landau updates drive the walk at first. */
  algorithm: z.enum(["hybrid", "pure"]).default("hybrid"),
  /** Over all pairs of bins, or from each bin to the next. */
  solver: z.enum(["least-squares", "chain"]).default("least-squares"),
});

export const needs = ["walkers"];

export const presentation: Presentation = { plots: walkPlots, papers: [papers.shell] };

export type Outcome = WalkOutcome;

export function plan(spec: z.output<typeof schema>, model: Model): Protocol {
  const chains = spec.solver === "chain";
  return withSampler(model, spec, { isWeighted: true }, (sampled) => {
    const ground = groundOf(sampled, spec);
    const learner = matrixLearner(sampled, spec.algorithm === "hybrid", chains);
    return new FlatWalk(spec, { ...ground, learner, matrix: { chains } });
  });
}
