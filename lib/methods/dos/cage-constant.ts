// ln Q¹: the share of an ideal gas's states that lie in a cage. It depends on the lattice and the count alone.
import { logFactorial } from "../../analysis/gamma.js";
import { bodyPopulation } from "../../models/bodies/body-model.js";
import type { CrystalSites } from "../../models/cage.js";
import { pureNumbers } from "../../models/surface-model.js";
import type { Arguments } from "../../native/addon.js";
import type { Sums } from "../summed-study.js";
import { type Descent, type DescentKeys, partitionOf } from "./descent.js";

const legsByRoute = {
  direct: ["direct"],
  cells: ["cage-in-cells", "cells-in-cage"],
  both: ["direct", "cage-in-cells", "cells-in-cage"],
};

export type CageRoute = keyof typeof legsByRoute;

export function cageDescents(
  { positions, bondLength }: CrystalSites,
  cage: Arguments,
  route: CageRoute,
  { weight, sweeps, searchSweeps }: DescentKeys,
): Descent[] {
  const count = positions.length / 3;
  const steps = { stepSize: bondLength / 4, largestStep: count * bondLength };
  return legsByRoute[route].map((leg) => ({
    ...{ weight, sweeps, searchSweeps },
    model: bodyPopulation({
      settings: { ...cage, walkers: "cage", count, leg },
      noun: "atoms",
      names: pureNumbers,
      freedom: count,
      moveSeconds: 100e-9,
      steps,
      hot: 1,
    }),
    ...{ baseBeta: 0, temperatures: [], readings: 2, floor: leg === "cells-in-cage" ? 1 : Number(cage.cageLimit) },
  }));
}

/**
 * With one point held on its site, the others can be dealt to theirs in (N − 1)! ways. The cell model has exactly
 * N!/N^N, and the two others are the shares of each model that the other allows.
 */
export function cageConstants(
  count: number,
  route: CageRoute,
  sums: Sums,
): { logCageFraction: number } & Record<string, number | undefined> {
  const legs = new Map(legsByRoute[route].map((leg, k) => [leg, partitionOf(sums[k]).logBelow.at(-1) ?? 0]));
  const [direct, logCagedCells, logCelledCage] = legsByRoute.both.map((leg) => legs.get(leg));
  const logCageFractionDirect = direct === undefined ? undefined : logFactorial(count - 1) + direct;
  const logCageFractionByCells =
    logCagedCells === undefined
      ? undefined
      : logFactorial(count) - count * Math.log(count) + logCagedCells - Number(logCelledCage);
  return {
    logCageFraction: logCageFractionByCells ?? Number(logCageFractionDirect),
    ...(route === "both" && { logCageFractionDirect }),
    ...(route !== "direct" && { logCagedCells, logCelledCage }),
  };
}

export const cageValueNames = (route: CageRoute): string[] => [
  "logCageFraction",
  ...(route === "both" ? ["logCageFractionDirect"] : []),
  ...(route === "direct" ? [] : ["logCagedCells", "logCelledCage"]),
];
