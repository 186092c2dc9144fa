// H = −Σ δ(s, s) on a hypercubic lattice.
import * as z from "zod";
import { keys, whole } from "../input/fields.js";
import { orderAndEnergyObservables } from "./columns.js";
import { shapeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { siteModel, valuesKey } from "./site-model.js";

export const schema = keys({
  /** The Potts model on a hypercubic lattice. */
  type: z.literal("potts"),
  ...shapeKeys,
  /** Of each spin, which are numbered from 0. */
  states: whole(2, 65536),
  /** Where chains and quenches begin. */
  start: valuesKey,
});

export function build(spec: z.output<typeof schema>): PopulationModel {
  const { states } = spec;
  return siteModel(spec, ({ spins, bonds, degree }) => {
    const count = { lowest: 0, highest: spins, spacing: 1, unit: "1" };
    return {
      name: "potts",
      mostSpins: 2 ** 24,
      settings: { states },
      values: {
        perSpin: 1,
        faultAt: (values, at) =>
          Number.isInteger(values[at]) && values[at] >= 0 && values[at] < states
            ? undefined
            : `whole numbers from 0 to ${states - 1}`,
      },
      ordered: [0],
      logStates: Math.log(states),
      // Exact in two dimensions.
      orderingTemperature: (degree / 4 / Math.log1p(Math.sqrt(states))) * (degree > 4 ? 1.3 : 1),
      x: { lowest: -bonds, highest: 0, spacing: 1 },
      meanEnergy: -bonds / states,
      energyVariance: (bonds * (states - 1)) / states ** 2,
      largestJump: degree,
      variables: [
        { ...count, name: "magnetization", column: "totalMagnetization" },
        { ...count, name: "overlap", column: "totalOverlap" },
      ],
      observablesAt: () => orderAndEnergyObservables("magnetization", spins),
    };
  });
}
