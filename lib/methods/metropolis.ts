// A random walk of all coordinates at once.
import * as z from "zod";
import { jobError } from "../errors.js";
import { keys } from "../input/fields.js";
import { papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { chainKeys, refuseKeys, sequenceKeys } from "./samplers/keys.js";
import { type DrawOutcome, drawPresentation } from "./samplers/outcome.js";
import { planDraws, type SmoothModel } from "./samplers/protocol.js";
import { sequenceOf, walkAcceptance, walkThinning } from "./samplers/rules.js";

export const schema = keys({
  /** Metropolis steps with normal proposals, which need no gradient. */
  type: z.literal("metropolis"),
  /** After a rejection: stay; go on under the same uniform number; or go on under a new one. */
  variant: z.enum(["random-walk", "sequential", "delayed-rejection"]).default("random-walk"),
  ...chainKeys,
  ...sequenceKeys,
  /** Each further proposal's step, over that of the one before. */
  shrink: z.number().min(0.01).max(100).optional(),
});

export const needs = ["surface"];

export const presentation = drawPresentation(papers.park);

export type Outcome = DrawOutcome;

export function plan(spec: z.output<typeof schema>, model: SmoothModel): Protocol {
  const { variant, shrink = 1 } = spec;
  const delaysRejection = variant === "delayed-rejection";
  if (delaysRejection) refuseKeys(spec, ["acceptableProposal"], 'is for the variant "sequential"');
  const sequence = sequenceOf(spec, variant === "random-walk" ? 0 : 2);
  if (Math.abs(Math.log10(shrink)) * sequence.chances > 90)
    throw jobError(
      "method.shrink",
      `changes the step by more than 1e90 over ${sequence.chances} proposals. Bring it nearer to 1.`,
    );
  return planDraws(spec, model, (surface) => ({
    ...sequence,
    native: { rule: "random-walk", ...sequence.native, shrink, delaysRejection },
    settings: { ...sequence.settings, shrink },
    needsGradient: false,
    targetAcceptance: walkAcceptance(surface),
    jitter: 0,
    thinning: walkThinning(surface),
  }));
}
