// H = −Σ P₂(u·u) for unit vectors on a hypercubic lattice.
import * as z from "zod";
import { keys } from "../input/fields.js";
import { orderAndEnergyObservables } from "./columns.js";
import { shapeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { siteModel, unitVectors, valuesKey } from "./site-model.js";

export const schema = keys({
  /** The Lebwohl-Lasher model of a nematic, on a hypercubic lattice. */
  type: z.literal("lebwohl-lasher"),
  ...shapeKeys,
  /** Where chains and quenches begin; a list has x, y and z of each spin. */
  start: valuesKey,
});

/** The leading eigenvector of Σ u ⊗ u, by squaring that matrix until one direction is left. */
function directorOf(state: Float64Array): Float64Array {
  const axes = [0, 1, 2];
  let matrix = axes.map(() => [0, 0, 0]);
  for (let first = 0; first < state.length; first += 3)
    for (const a of axes) for (const b of axes) matrix[a][b] += state[first + a] * state[first + b];
  for (let round = 0; round < 48; round++) {
    const last = matrix;
    const scale = (last[0][0] + last[1][1] + last[2][2]) ** 2;
    matrix = last.map((row) =>
      last.map((column) => (row[0] * column[0] + row[1] * column[1] + row[2] * column[2]) / scale),
    );
  }
  const [longest] = matrix.toSorted((a, b) => Math.hypot(...b) - Math.hypot(...a));
  return Float64Array.from(longest, (component) => component / Math.hypot(...longest));
}

export function build(spec: z.output<typeof schema>): PopulationModel {
  return siteModel(spec, ({ spins, bonds, degree }) => ({
    name: "lebwohl-lasher",
    // Bond energies are rounded to quanta, which grow with the size to about 0.01 here.
    mostSpins: 2 ** 20,
    ...unitVectors(3),
    ordered: [0, 0, 1],
    logStates: Math.log(4 * Math.PI),
    orderingTemperature: 0.19 * degree,
    x: { lowest: -bonds, highest: bonds / 2 },
    meanEnergy: 0,
    energyVariance: bonds / 5,
    largestJump: 1.5 * degree,
    variables: [],
    observablesAt: () => orderAndEnergyObservables("nematicOrder", spins),
    describe: {
      units: { "arrays.director": "1" },
      arraysOf: (state) => ({ director: { shape: [3], data: directorOf(state) } }),
    },
  }));
}
