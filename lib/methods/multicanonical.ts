// Multicanonical sampling (Berg 2003), with the ways to its weights of Okamoto (2003).
import * as z from "zod";
import { jobError } from "../errors.js";
import { keys, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { samplerKeys, withSampler } from "./sampler.js";
import { exchangeLearner } from "./walks/exchange-learner.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { groundOf, rangeKeys, requireEnergyAlone, variableKeys, walkKeys } from "./walks/keys.js";
import type { Learner } from "./walks/learner.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";
import { wangLandauLearner } from "./walks/wang-landau-learner.js";

export const weightKeys = {
  /** How the weights are found: by Berg's recursion, Wang-Landau, or replica exchange between temperatures or windows. */
  weights: z.enum(["recursion", "wang-landau", "remuca", "mucarem"]).optional(),
  /** For `mucarem`, at first; each stage halves them. By default 8. */
  windows: whole(2, 256).optional(),
};

export const schema = keys({
  /** Samples on a fixed weight that makes the histogram flat, and reweights. */
  type: z.literal("multicanonical"),
  ...walkKeys,
  ...rangeKeys,
  ...variableKeys,
  ...samplerKeys,
  ...weightKeys,
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: walkPlots,
  papers: [papers.berg, papers.okamoto, papers.mukuta, papers.yoda],
};

export type Outcome = WalkOutcome;

export function learnerOf(
  model: PopulationModel,
  { weights, windows }: z.output<z.ZodObject<typeof weightKeys>>,
): Learner | undefined {
  if (windows !== undefined && weights !== "mucarem")
    throw jobError("method.windows", 'is for the weights "mucarem". Remove it.');
  if (weights === "remuca" || weights === "mucarem")
    return exchangeLearner(model, weights === "mucarem" ? (windows ?? 8) : 0);
  const schedule = { algorithm: "inverse-time", windows: 1, flatness: 0, cycles: 0, stageSweeps: 0 } as const;
  return weights === "wang-landau" ? wangLandauLearner(model, schedule) : undefined;
}

export function plan(spec: z.output<typeof schema>, model: Model): Protocol {
  return withSampler(model, spec, { isWeighted: true }, (sampled) => {
    const ground = groundOf(sampled, spec);
    // The recursion is slow to spread over a plane, or to where no survey has been.
    const { weights = Array.isArray(spec.flatIn) || ground.variable?.flatRange ? "wang-landau" : "recursion" } = spec;
    if (weights === "remuca" || weights === "mucarem") requireEnergyAlone(ground, "method.weights", `"${weights}"`);
    return new FlatWalk(spec, { ...ground, learner: learnerOf(sampled, { ...spec, weights }), settings: { weights } });
  });
}
