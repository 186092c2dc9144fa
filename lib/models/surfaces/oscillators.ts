// U = Σ (r² + λ r⁴)
import * as z from "zod";
import { keys, real, whole } from "../../input/fields.js";
import { type BodyModel, bodyPopulation } from "../bodies/body-model.js";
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

export interface OscillatorModel extends SurfaceModel {
  oscillators: Record<"count" | "dimension" | "quartic", number>;
  /** Moved one at a time, with every coordinate within a wall. Their x is Σr², and y is Σr⁴. */
  confined(wall: number): BodyModel;
}

const columns = meanColumns({ secondMoment: "σ²", fourthMoment: "σ⁴" });

function confined({ count, dimension, quartic }: OscillatorModel["oscillators"], wall: number): BodyModel {
  const population = bodyPopulation({
    settings: { walkers: "oscillators", count, dimension, wall },
    ...{
      noun: "coordinates",
      names: reducedUnits.names,
      freedom: count * dimension,
      shape: [count, dimension],
      columns,
    },
    ...{
      field: quartic,
      moveSeconds: 15e-9 + 2e-9 * dimension,
      steps: { stepSize: wall / 4, largestStep: wall },
      hot: 1,
    },
  });
  return { ...population, ideal: { logPartitionAt: () => count * dimension * Math.log(2 * wall), kineticCapacity: 0 } };
}

export function build(spec: z.output<typeof schema>): OscillatorModel {
  const { count, dimension, quartic } = spec;
  const scale = (1 + quartic) ** -0.25;
  const surface = surfaceModel(spec, {
    settings: { function: "wells", stiffness: new Float64Array(count).fill(1), quartic },
    center: new Float64Array(count * dimension),
    spread: scale / 2,
    firstStep: scale / 5,
    gradientSeconds: 10e-9 + 0.6e-9 * count * dimension,
    names: reducedUnits.names,
    shape: [count, dimension],
    columns,
  });
  return { ...surface, oscillators: spec, confined: (wall) => confined(spec, wall) };
}
