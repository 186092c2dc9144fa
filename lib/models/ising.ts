// H = −J Σ s s − h Σ s on a hypercubic lattice.
import * as z from "zod";
import { keys, real } from "../input/fields.js";
import { describeLattice, latticeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { spinModel } from "./spin-model.js";

export const schema = keys({
  /** The Ising model on a hypercubic lattice. */
  type: z.literal("ising"),
  ...latticeKeys,
  /** J in −JΣss. */
  coupling: real.default(1),
});

export function build(spec: z.output<typeof schema>): PopulationModel {
  const { coupling, size, field, boundary } = spec;
  const strength = Math.abs(coupling);
  const lattice = describeLattice(spec, {
    settings: { disorder: "uniform", strength: coupling },
    strength,
    gaussian: false,
    // An antiferromagnet's correlations peak at k = π, where this length is not measured.
    correlated: coupling >= 0 ? "spins" : undefined,
  });
  const frustrated = coupling < 0 && (field !== 0 || (boundary === "periodic" && size.some((edge) => edge % 2 === 1)));
  return spinModel({
    ...lattice,
    samples: 1,
    // Just above the critical temperature in every dimension up to four.
    hotTemperature: 0.87 * 2 * size.length * strength,
    clusterObstacle: frustrated ? "an odd edge or a field frustrates this antiferromagnet" : undefined,
  });
}
