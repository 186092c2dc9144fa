import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import type { ReadInput } from "../model.js";
import { type SurfaceModel, startKey, surfaceModel } from "../surface-model.js";

export const schema = keys({
  /** Your own density, whose energy is minus its logarithm. */
  type: z.literal("log-density"),
  /** The number of coordinates. */
  dimension: whole(1, 2 ** 22),
  /** A JavaScript file, which the job runs. Its default export `(x, gradient) => logDensity` fills `gradient`. */
  module: z.string().min(1).optional(),
  /** Where chains begin; by default each at standard normal numbers. */
  start: startKey,
});

export async function build(spec: z.output<typeof schema>, readInput: ReadInput): Promise<SurfaceModel> {
  const { dimension, module } = spec;
  if (module !== undefined) await readInput(module, "model.module");
  const model = surfaceModel(spec, {
    settings: {},
    center: new Float64Array(dimension),
    spread: 1,
    gradientSeconds: 1e-6 + 20e-9 * dimension,
    metric: "diagonal",
  });
  return { ...model, foreign: { module } };
}
