import * as z from "zod";
import { keys } from "../../input/fields.js";
import { type SurfaceModel, startKey, surfaceModel } from "../surface-model.js";

export const schema = keys({
  /** Independent normal numbers with mean 0, and the energy Σx²/2σ². */
  type: z.literal("gaussian"),
  /** σ of each. */
  deviations: z
    .array(z.number().min(1e-15).max(1e15))
    .min(1)
    .max(2 ** 22),
  /** Where chains begin. */
  start: startKey,
});

export function build(spec: z.output<typeof schema>): SurfaceModel {
  const deviations = Float64Array.from(spec.deviations);
  return surfaceModel(spec, {
    settings: { function: "wells", stiffness: deviations.map((each) => 0.5 / each ** 2), quartic: 0 },
    center: new Float64Array(deviations.length),
    spread: deviations.map((each) => 2 * each),
    firstStep: deviations.reduce((a, b) => Math.min(a, b)),
    gradientSeconds: 10e-9 + 0.6e-9 * deviations.length,
    metric: "diagonal",
  });
}
