// Independent draws of the β-Hermite gas, as the eigenvalues of tridiagonal matrices (Dumitriu and Edelman 2002).
import * as z from "zod";
import { keys } from "../input/fields.js";
import type { SurfaceModel } from "../models/surface-model.js";
import type { None } from "../result.js";
import { papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { drawKeys } from "./samplers/keys.js";
import { type DrawOutcome, drawPresentation } from "./samplers/outcome.js";
import { planDraws } from "./samplers/protocol.js";

export const schema = keys({
  /** Exact, independent draws of the `hermite` gas. */
  type: z.literal("tridiagonal"),
  ...drawKeys,
});

export const needs = ["tridiagonal"];

export const presentation = drawPresentation(papers.chafai);

export type Outcome = DrawOutcome<None>;

export function plan(spec: z.output<typeof schema>, model: SurfaceModel): Protocol {
  return planDraws(spec, model, () => ({
    ...{ native: { rule: "exact" }, settings: {}, needsGradient: false },
    ...{ chances: 1, targetAcceptance: 1, jitter: 0, thinning: 1 },
  }));
}
