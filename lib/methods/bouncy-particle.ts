// The bouncy particle in discrete time (Park and Atchadé 2020, section 5).
import * as z from "zod";
import { keys } from "../input/fields.js";
import { papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { chainKeys, sequenceKeys } from "./samplers/keys.js";
import { type DrawOutcome, drawPresentation } from "./samplers/outcome.js";
import { planDraws, type SmoothModel } from "./samplers/protocol.js";
import { sequenceOf, walkThinning } from "./samplers/rules.js";

export const schema = keys({
  /** A particle that flies in straight steps, and tries further ones where the density is too low. */
  type: z.literal("bouncy-particle"),
  /** Mirrors the velocity in the contour at each proposal that fails; or at every step reverses it, mirrors it, or does either. */
  variant: z.enum(["billiard", "reverse", "gradient", "mixed"]).default("billiard"),
  ...chainKeys,
  ...sequenceKeys,
  /** Of a new velocity before a transition. */
  refreshProbability: z.number().positive().max(1).default(0.1),
});

export const needs = ["surface"];

export const presentation = drawPresentation(papers.park);

export type Outcome = DrawOutcome;

export function plan(spec: z.output<typeof schema>, model: SmoothModel): Protocol {
  const { variant, refreshProbability } = spec;
  const sequence = sequenceOf(spec, 9);
  return planDraws(spec, model, (surface) => ({
    ...sequence,
    native: { rule: "bouncing", ...sequence.native, reflection: variant, refreshProbability },
    needsGradient: variant !== "reverse",
    targetAcceptance: 0.4,
    jitter: 0.2,
    thinning: walkThinning(surface),
  }));
}
