// Wang-Landau sampling, with the schedules of Belardinelli and Pereyra, of Lee, and of Jayasri et al. (2005).
import * as z from "zod";
import { jobError } from "../errors.js";
import { keys, sweepCount, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { samplerKeys, withSampler } from "./sampler.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { groundOf, rangeKeys, requireEnergyAlone, variableKeys, walkKeys } from "./walks/keys.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";
import { entropicLearner, wangLandauLearner } from "./walks/wang-landau-learner.js";

export const schema = keys({
  /** Learns the density of states as it walks, and then measures on that weight. */
  type: z.literal("wang-landau"),
  ...walkKeys,
  ...rangeKeys,
  ...variableKeys,
  ...samplerKeys,
  /** How ln f falls: as 1/t, by halves, in cycles with one update a sweep, or not at all between runs that correct ln g. */
  algorithm: z.enum(["inverse-time", "standard", "restarted", "entropic"]).default("inverse-time"),
  /** Overlapping ranges of energy, which are learnt on threads of their own. */
  windows: whole(1, 1024).optional(),
  /** For `standard`: the least visited bin over the mean, at which a stage ends; by default 0.8. */
  flatness: z.number().positive().max(0.99).optional(),
  /** The ln f to end at; by default, where it no longer disturbs a round trip. */
  finalIncrement: z.number().min(1e-15).max(1).optional(),
  /** For `restarted`, of 160 stages each; by default 2. */
  cycles: whole(1, 10_000).optional(),
  /** For `restarted`; by default 100. */
  stageSweeps: sweepCount.optional(),
});

export const needs = ["walkers"];

export const presentation: Presentation = { plots: walkPlots, papers: [papers.jayasri] };

export type Outcome = WalkOutcome;

type Spec = z.output<typeof schema>;

const keysByAlgorithm: Record<Spec["algorithm"], string[]> = {
  "inverse-time": ["windows", "finalIncrement"],
  standard: ["windows", "finalIncrement", "flatness"],
  restarted: ["windows", "cycles", "stageSweeps"],
  entropic: [],
};

export function plan(spec: Spec, model: Model): Protocol {
  const { algorithm, windows = 1, flatness = 0.8, finalIncrement, cycles = 2, stageSweeps = 100 } = spec;
  const own = keysByAlgorithm[algorithm];
  const stray = (["windows", "flatness", "finalIncrement", "cycles", "stageSweeps"] as const).find(
    (key) => spec[key] !== undefined && !own.includes(key),
  );
  if (stray) throw jobError(`method.${stray}`, `does not go with the algorithm "${algorithm}". Remove it.`);
  const schedule = { windows, flatness, finalIncrement, cycles, stageSweeps };
  const settings = Object.fromEntries(Object.entries(schedule).filter(([key]) => own.includes(key)));
  return withSampler(model, spec, { isWeighted: true }, (sampled) => {
    const ground = groundOf(sampled, spec);
    if (windows > 1) requireEnergyAlone(ground, "method.windows", "above 1");
    const learner =
      algorithm === "entropic" ? entropicLearner() : wangLandauLearner(sampled, { ...schedule, algorithm });
    return new FlatWalk(spec, { ...ground, learner, settings });
  });
}
