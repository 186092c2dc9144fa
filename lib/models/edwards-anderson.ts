// H = −Σ J s s − h Σ s on a hypercubic lattice, with independent couplings of mean 0 and variance 1.
import * as z from "zod";
import { keys } from "../input/fields.js";
import { describeLattice, latticeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { disorderKeys, spinModel } from "./spin-model.js";

export const schema = keys({
  /** A spin glass on a hypercubic lattice. */
  type: z.literal("edwards-anderson"),
  ...latticeKeys,
  /** ±1, or Gaussian with variance 1. */
  couplings: z.enum(["bimodal", "gaussian"]).default("bimodal"),
  ...disorderKeys,
});

export function build(spec: z.output<typeof schema>): PopulationModel {
  const { couplings, disorderSeed, samples, size, field } = spec;
  const lattice = describeLattice(spec, {
    settings: { disorder: couplings, strength: 1, disorderSeed },
    strength: 1,
    gaussian: couplings === "gaussian",
    // In a field the overlap has a mean, and its connected correlations need four replicas.
    correlated: field === 0 ? "overlap" : undefined,
  });
  return spinModel({
    ...lattice,
    samples,
    // About the Bethe estimate of the glass temperature, which lies above the true one.
    hotTemperature: 0.85 * Math.sqrt(2 * size.length),
    clusterObstacle: "a spin glass is frustrated",
  });
}
