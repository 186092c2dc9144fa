// Discretised Langevin dynamics (Chafaï and Ferré 2019, section 2).
import * as z from "zod";
import { keys } from "../input/fields.js";
import { papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { chainKeys, refuseKeys, stepKey } from "./samplers/keys.js";
import { type DrawOutcome, drawPresentation } from "./samplers/outcome.js";
import { planDraws, type SmoothModel } from "./samplers/protocol.js";
import { singleProposal } from "./samplers/rules.js";

export const schema = keys({
  /** Langevin steps of a time `stepSize`. */
  type: z.literal("langevin"),
  /** Only `mala` tests its steps, so the others are biased. */
  variant: z.enum(["mala", "unadjusted", "tamed", "kinetic"]).default("mala"),
  ...chainKeys,
  /** For `kinetic`: the rate at which the momentum is forgotten; by default 1. */
  friction: stepKey.optional(),
});

export const needs = ["surface"];

export const presentation = drawPresentation(papers.chafai);

export type Outcome = DrawOutcome;

export function plan(spec: z.output<typeof schema>, model: SmoothModel): Protocol {
  const { variant, friction = 1 } = spec;
  const isKinetic = variant === "kinetic";
  if (!isKinetic) refuseKeys(spec, ["friction"], 'is for the variant "kinetic"');
  return planDraws(spec, model, ({ dimension }) => ({
    native: { rule: "legs", ...singleProposal, leapfrogSteps: 1, keptMomentum: 0 },
    settings: isKinetic ? { friction } : {},
    needsGradient: true,
    chances: 1,
    // The best for a normal target (Roberts and Rosenthal 1998); or so high that leaving out the test does little harm.
    targetAcceptance: variant === "mala" ? 0.574 : 0.99,
    jitter: 0,
    thinning: Math.ceil(Math.cbrt(dimension)),
    diffuses: !isKinetic,
    unadjusted:
      variant === "mala"
        ? undefined
        : (stepSize) => ({
            rule: "unadjusted",
            tamed: variant === "tamed",
            keptMomentum: isKinetic ? Math.exp(-friction * stepSize) : 0,
          }),
  }));
}
