// H = −Σ J s s over all pairs, with Gaussian couplings of variance 1/N.
import * as z from "zod";
import { keys, whole } from "../input/fields.js";
import type { PopulationModel } from "./population-model.js";
import { disorderKeys, spinModel, startKey } from "./spin-model.js";

export const schema = keys({
  /** A spin glass with Gaussian couplings between all pairs. */
  type: z.literal("sherrington-kirkpatrick"),
  /** Their number. */
  spins: whole(2),
  ...disorderKeys,
  /** Where chains and quenches begin. */
  start: startKey,
});

export function build({ spins, samples, disorderSeed, start }: z.output<typeof schema>): PopulationModel {
  const bonds = (spins * (spins - 1)) / 2;
  const strength = 1 / Math.sqrt(spins);
  return spinModel({
    settings: { spins, disorder: "gaussian", strength, disorderSeed },
    sizeKey: "model.spins",
    spins,
    bonds,
    multispin: false,
    planes: 0,
    symmetric: true,
    samples,
    start,
    terms: {
      strongSite: 1.5,
      weakSite: 1,
      weakTerm: strength / 50,
      largestLocalField: spins * strength,
      squareSum: bonds / spins,
      absoluteSum: bonds * strength,
    },
    // The glass temperature is 1.
    hotTemperature: 1.3,
    clusterObstacle: "a spin glass is frustrated",
  });
}
