// Why a partition may not be trusted.
import type { EstimateTables } from "../../analysis/tables.js";
import type { Estimate, Warning } from "../../result.js";
import { type Descent, Level, type Levels, levelCount } from "./descent.js";

export function cageWarnings({ thermodynamics }: EstimateTables): Warning[] {
  const pressed = thermodynamics.find(({ cageContact }) => typeof cageContact === "object" && cageContact.value > 0.01);
  if (!pressed) return [];
  const message = `At temperature ${pressed.temperature}${pressed.phase ? ` and density ${pressed.numberDensity}` : ""} the crystal presses on its cage, so it has melted or its free energy is too high. Lower the temperature, or raise method.cage or method.cone.`;
  return [{ code: "phase-changed", message }];
}

export function searchWarnings(descents: readonly Descent[], found: readonly Levels[]): Warning[] {
  const isShort = ({ floor }: Descent, k: number): boolean =>
    floor === undefined
      ? found[k].isLost > 0
      : found[k].levels[(levelCount(found[k]) - 2) * Level.width + Level.nextBoundary] > floor;
  const message =
    "The walkers got stuck before the lowest levels were found, so the results may be wrong. Raise method.searchSweeps.";
  return descents.some(isShort) ? [{ code: "not-equilibrated", message }] : [];
}

/** Takes the columns `split` and `unseen` out of the table. */
export function levelWarnings(tables: EstimateTables): Warning[] {
  const rows = tables.thermodynamics.map(({ split, unseen, ...row }) => ({
    row,
    split: split as Estimate,
    unseen: unseen as Estimate,
  }));
  tables.thermodynamics = rows.map(({ row }) => row);
  const trapped = rows.find(({ split }) => split.value > 4);
  const shallow = rows.find(({ unseen }) => unseen.value > 0.02);
  const messages = [
    trapped &&
      `At temperature ${trapped.row.temperature}, each walker keeps to one of several wells, which are then weighed wrongly. Use multicanonical or population-annealing, or a cage for a crystal.`,
    shallow &&
      `At temperature ${shallow.row.temperature}, states below the last level may matter. Raise method.searchSweeps and method.sweeps, or the temperature.`,
  ];
  return messages.flatMap((message) => (message ? [{ code: "not-equilibrated", message }] : []));
}
