// Sampling on Tsallis's power-law weight (Hansmann and Okamoto 1999).
import * as z from "zod";
import { keys, real } from "../input/fields.js";
import type { Model } from "../models/index.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { samplerKeys, withSampler } from "./sampler.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { coverageOf, walkKeys } from "./walks/keys.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";
import { tsallisLayout } from "./walks/tsallis-layout.js";

export const schema = keys({
  /** Samples [1 + (E − E₀)/(m k_B T₀)]^−m, with T₀ the lowest temperature, and reweights. */
  type: z.literal("tsallis"),
  ...walkKeys,
  ...samplerKeys,
  /** m; by default, what covers the temperatures best. */
  power: z.number().min(1e-3).max(1e12).optional(),
  /** E₀, a total energy; by default, what covers the temperatures best. */
  groundEnergy: real.optional(),
});

export const needs = ["walkers"];

export const presentation: Presentation = { plots: walkPlots, papers: [papers.hansmann] };

export type Outcome = WalkOutcome;

export function plan(spec: z.output<typeof schema>, model: Model): Protocol {
  return withSampler(model, spec, { isWeighted: true }, (sampled) => {
    const groundEnergy =
      spec.groundEnergy === undefined ? undefined : spec.groundEnergy / sampled.boltzmann - sampled.energyOffset;
    const layout = tsallisLayout(sampled, coverageOf(spec), { power: spec.power, groundEnergy });
    return new FlatWalk(spec, { model: sampled, layout, isFixed: true });
  });
}
