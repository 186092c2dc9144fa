// H = −Σ cos(θ − θ′) for unit vectors in a plane, on a hypercubic lattice.
import * as z from "zod";
import { keys } from "../input/fields.js";
import { orderAndEnergyObservables } from "./columns.js";
import { shapeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { siteModel, unitVectors, valuesKey } from "./site-model.js";

export const schema = keys({
  /** The XY model of planar spins, on a hypercubic lattice. */
  type: z.literal("xy"),
  ...shapeKeys,
  /** Where chains and quenches begin; a list has cos θ and sin θ of each spin. */
  start: valuesKey,
});

export function build(spec: z.output<typeof schema>): PopulationModel {
  return siteModel(spec, ({ spins, bonds, degree }) => ({
    name: "xy",
    // Bond energies are rounded to quanta, which grow with the size to about 0.01 here.
    mostSpins: 2 ** 20,
    ...unitVectors(2),
    ordered: [1, 0],
    logStates: Math.log(2 * Math.PI),
    orderingTemperature: 0.37 * degree,
    x: { lowest: -bonds, highest: bonds },
    meanEnergy: 0,
    energyVariance: bonds / 2,
    largestJump: 2 * degree,
    variables: [],
    observablesAt: () => orderAndEnergyObservables("magnetization", spins),
  }));
}
