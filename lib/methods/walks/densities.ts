// Densities of states from the histograms of a frozen walk, with their jackknife versions.
import { matrixDifferences, solveDifferences } from "../../analysis/differences.js";
import {
  type Levels,
  levelsFromSums,
  normalized,
  SpectrumBin,
  sumVersions,
  type Versions,
} from "../../analysis/spectrum.js";
import { logSumExp } from "../../analysis/work.js";
import { segmentsOf } from "../dynamics-task.js";
import { type Axis, cellCount, centerOf } from "./grid.js";
import { added } from "./learner.js";
import { sampledEnergies } from "./terrain.js";
import type { Histograms } from "./walk-findings.js";
import { spectrumBins, tabulatedAt, type Walk } from "./walk-task.js";

/** Over the cells that were seen. */
export interface Density {
  cells: number[];
  versions: Versions;
}

const mostGroups = 16;
const fringeVisits = 8;

/** Of a histogram that simply adds: those of the groups of walkers, pooled into a few. */
export function groupsOf(
  { ensembles }: Walk,
  histograms: readonly Histograms[],
  name: Exclude<keyof Histograms, "spectra">,
): Float64Array[] {
  const all = histograms.flatMap((own) => segmentsOf(own[name], own[name].length / ensembles.length));
  const size = all.length % mostGroups === 0 ? all.length / mostGroups : 1;
  return Array.from({ length: all.length / size }, (_, group) => added(all.slice(group * size, (group + 1) * size)));
}

/** Over the energy at one of the reported fields. */
export function spectrumOf(walk: Walk, histograms: readonly Histograms[], index: number, axis: Axis): Density {
  const length = spectrumBins(walk.spectra) * SpectrumBin.width;
  const rows = walk.ensembles.length;
  const groups = histograms.flatMap(({ spectra }) =>
    segmentsOf(spectra, length).slice(index * rows, (index + 1) * rows),
  );
  const { bins, versions } = levelsFromSums(groups, (bin) => centerOf(axis, bin));
  return { cells: bins, versions };
}

function overCells(walk: Walk, cells: readonly number[], logCounts: ArrayLike<number>): Levels {
  const [first, second] = walk.grid;
  return {
    energies: Float64Array.from(cells, (cell) => centerOf(first, cell % first.bins)),
    variances: new Float64Array(cells.length),
    seconds: Float64Array.from(cells, (cell) => (second ? centerOf(second, Math.floor(cell / first.bins)) : 0)),
    logCounts: Float64Array.from(cells, (cell) => logCounts[cell]),
  };
}

/** Over the walk's own grid, whose first axis stands for the energy. What lies beyond a grid is in its edge. */
export function gridDensityOf(walk: Walk, histograms: readonly Histograms[]): Density {
  const versions = sumVersions(groupsOf(walk, histograms, "counts"));
  const sampled = sampledEnergies(walk, walk.ensembles[0]);
  const isEdge = (cell: number): boolean =>
    walk.grid.some(
      ({ bins, isDiscrete }, k) =>
        !isDiscrete && [0, bins - 1].includes(k === 0 ? cell % bins : Math.floor(cell / walk.grid[0].bins)),
    );
  const cells = [...versions[0].keys()].filter((cell) => versions[0][cell] > 0 && !isEdge(cell));
  return {
    cells,
    versions: versions.map((counts) =>
      overCells(
        walk,
        cells,
        counts.map((count, cell) => sampled[cell] + Math.log(count)),
      ),
    ),
  };
}

/** The same levels, with each version's counts from elsewhere. */
function withCounts({ cells, versions: [whole] }: Density, logCounts: Versions<ArrayLike<number>>): Density {
  return {
    cells,
    versions: logCounts.map((own) => ({ ...whole, logCounts: Float64Array.from(cells, (cell) => own[cell]) })),
  };
}

/** Bins that the matrix does not link are left out; groups of them that it does not join keep the histogram's levels. */
export function matrixDensityOf(
  walk: Walk,
  histograms: readonly Histograms[],
  seen: Density,
  chains: boolean,
): Density {
  const prior = new Float64Array(cellCount(walk.grid));
  for (const [index, cell] of seen.cells.entries()) prior[cell] = seen.versions[0].logCounts[index];
  const isSeen = new Set(seen.cells);
  const solved = sumVersions(groupsOf(walk, histograms, "proposals")).map((proposals) => {
    const all = matrixDifferences(proposals, walk.ledger?.reach ?? 0, chains);
    const kept = (list: number[]): number[] => list.filter((_, k) => isSeen.has(all.from[k]) && isSeen.has(all.to[k]));
    const { values, linked } = solveDifferences(
      { from: kept(all.from), to: kept(all.to), difference: kept(all.difference), weight: kept(all.weight) },
      prior,
    );
    return values.map((value, cell) => (linked[cell] ? value : Number.NEGATIVE_INFINITY));
  });
  return withCounts(seen, solved);
}

/**
 * ln g along one row, chained outward from its fullest level. The ratio of two neighbouring levels is that
 * of their visits in all the windows that hold both.
 */
function chainRatios(
  counts: Float64Array,
  levels: number,
  row: readonly number[],
  start: number,
  logCounts: Float64Array,
): void {
  const logRatio = (lower: number, upper: number): number => {
    let [below, above] = [0, 0];
    for (let first = Math.max(upper - levels + 1, 0); first <= lower; first++) {
      below += counts[first * levels + lower - first];
      above += counts[first * levels + upper - first];
    }
    return Math.log(above / below);
  };
  logCounts[row[start]] = 0;
  for (const step of [-1, 1])
    for (let [last, k] = [start, start + step]; k >= 0 && k < row.length; k += step) {
      const rise = step * logRatio(row[Math.min(last, k)], row[Math.max(last, k)]);
      if (!Number.isFinite(rise)) continue;
      logCounts[row[k]] = logCounts[row[last]] + rise;
      last = k;
    }
}

/** Care's ratios. With a second variable, each of its rows is scaled to the number of states that it must have. */
export function windowDensityOf(
  walk: Walk,
  histograms: readonly Histograms[],
  seen: Density,
  logCountAt?: (value: number) => number,
): Density {
  const [{ bins }, second] = walk.grid;
  const rows = new Map<number, { cells: number[]; start: number; fullest: number }>();
  for (const [index, cell] of seen.cells.entries()) {
    const row = rows.get(Math.floor(cell / bins)) ?? { cells: [], start: 0, fullest: Number.NEGATIVE_INFINITY };
    rows.set(Math.floor(cell / bins), row);
    // A whole row starts at its most numerous level, and a range with tails at its most visited.
    const fullness = seen.versions[0].logCounts[index] - (second ? 0 : tabulatedAt(walk, walk.ensembles[0], cell));
    if (fullness > row.fullest) Object.assign(row, { start: row.cells.length, fullest: fullness });
    row.cells.push(cell);
  }
  const logCounts = sumVersions(groupsOf(walk, histograms, "windowCounts")).map((counts) => {
    const own = new Float64Array(cellCount(walk.grid)).fill(Number.NEGATIVE_INFINITY);
    for (const [row, { cells, start }] of rows) {
      chainRatios(counts, walk.windows?.levels ?? 1, cells, start, own);
      const shift = logCountAt
        ? logCountAt(Math.round(centerOf(second, row))) - logSumExp(cells.map((cell) => own[cell]))
        : 0;
      for (const cell of cells) own[cell] += shift;
    }
    return own;
  });
  return withCounts(seen, logCounts);
}

/** The first version, without the few last visits at either end of a walk in one variable. */
export function withoutFringes(walk: Walk, histograms: readonly Histograms[], { cells, versions }: Density): Levels {
  const visits = added(groupsOf(walk, histograms, "counts"));
  const logCounts = Float64Array.from(versions[0].logCounts);
  for (const order of [[...cells.keys()], [...cells.keys()].reverse()]) {
    let passed = 0;
    for (const index of order) {
      passed += visits[cells[index]];
      if (passed > fringeVisits) break;
      logCounts[index] = Number.NEGATIVE_INFINITY;
    }
  }
  return { ...versions[0], logCounts };
}

/** The levels of x and y as levels of the energy x + field × y. */
export function tilted(levels: Levels, field: number): Levels {
  return { ...levels, energies: levels.energies.map((x, k) => x + field * levels.seconds[k]) };
}

export function withNormalization(
  { cells, versions }: Density,
  beta: number,
  logPartition: number,
  field = 0,
): Density {
  return {
    cells,
    versions: versions.map((levels) => ({
      ...levels,
      logCounts: normalized(tilted(levels, field), beta, logPartition).logCounts,
    })),
  };
}
