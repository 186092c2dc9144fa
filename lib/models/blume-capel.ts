// H = −Σ s s + Δ Σ s² with s = −1, 0 or 1, on a hypercubic lattice.
import * as z from "zod";
import { keys } from "../input/fields.js";
import { type Column, observablesOf, orderColumns } from "./columns.js";
import { shapeKeys } from "./lattice.js";
import type { PopulationModel } from "./population-model.js";
import { siteModel, valuesKey } from "./site-model.js";
import { commonUnit } from "./spin-model.js";
import { secondMomentLength } from "./spin-observables.js";

export const crystalFieldKey = z.number().min(-1e6).max(1e6);

export const schema = keys({
  /** The Blume-Capel model on a hypercubic lattice. */
  type: z.literal("blume-capel"),
  ...shapeKeys,
  /** Δ in +ΔΣs². */
  crystalField: crystalFieldKey,
  /** Where chains and quenches begin. */
  start: valuesKey,
});

/** ln of 2^D C(N, D), for D spins that are not 0. */
function logCountWith(occupied: number, spins: number): number {
  let logarithm = occupied * Math.LN2;
  for (let k = 0; k < Math.min(occupied, spins - occupied); k++) logarithm += Math.log((spins - k) / (k + 1));
  return logarithm;
}

export function build(spec: z.output<typeof schema>): PopulationModel {
  const field = spec.crystalField;
  return siteModel(spec, ({ spins, bonds, degree, longestEdge }) => {
    // The readings are |m|, the occupancy, m², m⁴ and the longest wave.
    const columns: Column[] = [
      ...orderColumns("magnetization", spins, [0, 2, 3]),
      { name: "occupancy", unit: "1", of: (mean) => mean[1] },
    ];
    if (longestEdge)
      columns.push({
        name: "correlationLength",
        unit: "lattice spacings",
        of: (mean) => secondMomentLength(mean[2], mean[4], longestEdge),
      });
    return {
      name: "blume-capel",
      mostSpins: 2 ** 24,
      values: {
        perSpin: 1,
        faultAt: (values, at) => ([-1, 0, 1].includes(values[at]) ? undefined : "spins of -1, 0 and 1"),
      },
      ordered: [1],
      logStates: Math.log(3),
      orderingTemperature: 0.55 * degree,
      field,
      conjugate: { column: "crystalField", unit: "coupling", factor: 1 },
      x: { lowest: -bonds, highest: bonds, spacing: 1 },
      energy: {
        lowest: -bonds + Math.min(field, 0) * spins,
        highest: bonds + Math.max(field, 0) * spins,
        spacing: commonUnit([1, field]),
      },
      meanEnergy: (2 * field * spins) / 3,
      energyVariance: (4 * bonds + 2 * field ** 2 * spins) / 9,
      largestJump: Math.max(2 * degree, degree + Math.abs(field)),
      variables: [
        {
          name: "occupancy",
          column: "totalOccupancy",
          unit: "1",
          lowest: 0,
          highest: spins,
          spacing: 1,
          logCountAt: (occupied) => logCountWith(occupied, spins),
        },
      ],
      observablesAt: () => observablesOf(5, columns),
    };
  });
}
