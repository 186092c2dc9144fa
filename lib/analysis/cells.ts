// A cell holds what has been measured of one sample, or one group of chains, at one temperature.
// Annealing runs are pooled with their partition functions as weights (Barash et al. 2017, Eqs. 6
// and 7), which overflow a double, so a cell's sums stand for exp(logScale) times themselves.
import { breathe } from "../breathe.js";
import type { Pool } from "./jackknife.js";

export const Cell = {
  logScale: 0,
  /** Independent estimates of Z(β)/Z(0) that `weight` adds up; 0 if the method gives none. */
  runs: 1,
  /** What the energies below are measured from: one that occurred, so that the variance keeps its digits. */
  energyOrigin: 2,
  weight: 3,
  energy: 4,
  energySquared: 5,
  /** The model's own sums start here. */
  modelSums: 6,
} as const;

export const poolCells: Pool = (into, from) => {
  if (from[Cell.weight] === 0) return;
  if (into[Cell.weight] === 0) return into.set(from);
  const gap = from[Cell.logScale] - into[Cell.logScale];
  const ownFactor = gap > 0 ? Math.exp(-gap) : 1;
  const otherFactor = gap < 0 ? Math.exp(gap) : 1;
  for (let k: number = Cell.weight; k < into.length; k++) into[k] = ownFactor * into[k] + otherFactor * from[k];
  const shift = from[Cell.energyOrigin] - into[Cell.energyOrigin];
  into[Cell.energy] += otherFactor * shift * from[Cell.weight];
  into[Cell.energySquared] += otherFactor * shift * (2 * from[Cell.energy] + shift * from[Cell.weight]);
  into[Cell.logScale] = Math.max(into[Cell.logScale], from[Cell.logScale]);
  into[Cell.runs] += from[Cell.runs];
};

/** Pools two arrays of cells, one by one, into a new array. */
export async function poolCellArrays(
  first: Float64Array,
  second: Float64Array,
  cellWidth: number,
): Promise<Float64Array> {
  const pooled = first.slice();
  for (let at = 0; at < pooled.length; at += cellWidth) {
    if (at % (1024 * cellWidth) === 0) await breathe();
    poolCells(pooled.subarray(at, at + cellWidth), second.subarray(at, at + cellWidth));
  }
  return pooled;
}

export interface Extent {
  /** What extensive columns are divided by. */
  size: number;
  /** A constant in the Hamiltonian that the native model leaves out. */
  energyOffset: number;
  /** ln Z where the runs' estimates of it start from, which is infinite temperature if the model has one. */
  logStateCount: number;
  /** Native energies are temperatures; this makes them energies. */
  boltzmann: number;
}

export const energyColumns = ["energy", "heatCapacity", "freeEnergy", "entropy"] as const;

/** Fills the start of `out` in the order of `energyColumns`; the last two are NaN without an estimate of Z. */
export function energyAverages(
  cell: Float64Array,
  temperature: number,
  extent: Extent,
  out: Float64Array = new Float64Array(energyColumns.length),
): Float64Array {
  const { size, energyOffset, logStateCount, boltzmann } = extent;
  const excess = cell[Cell.energy] / cell[Cell.weight];
  const energy = cell[Cell.energyOrigin] + excess;
  const fluctuation = Math.max(cell[Cell.energySquared] / cell[Cell.weight] - excess * excess, 0);
  const logPartition =
    cell[Cell.runs] > 0
      ? logStateCount + cell[Cell.logScale] + Math.log(cell[Cell.weight] / cell[Cell.runs])
      : Number.NaN;
  out[0] = (boltzmann * (energy + energyOffset)) / size;
  out[1] = fluctuation / (temperature * temperature * size);
  out[2] = (boltzmann * (energyOffset - temperature * logPartition)) / size;
  out[3] = (energy / temperature + logPartition) / size;
  return out;
}
