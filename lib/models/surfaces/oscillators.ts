// U = Σ (r² + λ r⁴)
import * as z from "zod";
import { keys, real, whole } from "../../job/fields.js";
import { meanColumns, type SurfaceModel, startKey, surfaceModel } from "../surface-model.js";
import { reducedUnits } from "../units.js";

export const schema = keys({
  /** Independent oscillators of unit mass, with the energy Σ(r² + λr⁴). */
  type: z.literal("oscillators"),
  /** Their number. */
  count: whole(1, 2 ** 18),
  /** Of each. */
  dimension: whole(1, 16),
  /** λ. */
  quartic: real.min(0).default(0),
  /** Where chains begin: the coordinates of each in turn. */
  start: startKey,
});

export function build(spec: z.output<typeof schema>): SurfaceModel {
  const { count, dimension, quartic } = spec;
  const scale = (1 + quartic) ** -0.25;
  return surfaceModel(spec, {
    settings: { function: "wells", stiffness: new Float64Array(count).fill(1), quartic },
    center: new Float64Array(count * dimension),
    spread: scale / 2,
    firstStep: scale / 5,
    gradientSeconds: 10e-9 + 0.6e-9 * count * dimension,
    names: reducedUnits.names,
    shape: [count, dimension],
    columns: meanColumns({ secondMoment: "σ²", fourthMoment: "σ⁴" }),
  });
}
