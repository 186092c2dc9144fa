// What is known of ln g while weights are learnt, and the weight that is made of it.
import type { Axis, Grid } from "./grid.js";
import type { Survey } from "./survey.js";
import { type Ensemble, tabulatedAt } from "./walk-task.js";

export interface Terrain {
  survey: Survey;
  grid: Grid;
  /** By cell: ln g up to a constant, which is a guess where the cell is not `known` from visits. */
  entropy: Float64Array;
  known: Uint8Array;
}

export interface Weight {
  grid: Grid;
  table: Float64Array;
  ensemble: Ensemble;
  marks: [number, number];
}

export function sampledEnergies(weight: Pick<Weight, "grid" | "table">, ensemble: Ensemble): Float64Array {
  return weight.table.map((_, cell) => tabulatedAt(weight, ensemble, cell));
}

/** Takes the values of the marked cells, and shifts the others as their nearest marked neighbours were. */
export function revised<Own extends Pick<Terrain, "grid" | "entropy" | "known">>(
  terrain: Own,
  values: ArrayLike<number>,
  marked: Uint8Array,
): Own {
  const { entropy } = terrain;
  const [{ bins }] = terrain.grid;
  const shifts = entropy.map((old, cell) => (marked[cell] ? values[cell] - old : 0));
  const rows: number[] = [];
  for (let first = 0; first < entropy.length; first += bins) {
    let last = -1;
    for (let cell = first; cell < first + bins; cell++) {
      if (!marked[cell]) continue;
      for (let gap = last < 0 ? first : last + 1; gap < cell; gap++)
        shifts[gap] =
          last < 0 ? shifts[cell] : shifts[last] + ((shifts[cell] - shifts[last]) * (gap - last)) / (cell - last);
      last = cell;
    }
    if (last < 0) continue;
    shifts.fill(shifts[last], last, first + bins);
    rows.push(first);
  }
  if (rows.length === 0) return terrain;
  for (let first = 0; first < entropy.length; first += bins) {
    const nearest = rows.reduce((best, row) => (Math.abs(row - first) < Math.abs(best - first) ? row : best));
    shifts.copyWithin(first, nearest, nearest + bins);
  }
  // Small numbers keep the digits of a single-precision table.
  const level = shifts[rows[0] + (bins >> 1)];
  return {
    ...terrain,
    entropy: entropy.map((old, cell) => old + shifts[cell] - level),
    known: terrain.known.map((was, cell) => was | marked[cell]),
  };
}

/** The known bins of the first axis. */
export function knownBins({ grid: [{ bins }], known }: Pick<Terrain, "grid" | "known">): number[] {
  const any = new Uint8Array(bins);
  for (let cell = 0; cell < known.length; cell++) any[cell % bins] |= known[cell];
  return [...any.keys()].filter((bin) => any[bin]);
}

/** A twentieth inside each end, since the ends themselves may be seen only between two stops. */
export function marksWithin(low: number, high: number): [number, number] {
  const margin = Math.round((high - low) / 20);
  return [low + margin, high - margin];
}

/** The nearest known bins that hold these, since a weight cannot be learnt at a level that does not exist. */
export function snapped(known: readonly number[], low: number, high: number): [number, number] {
  if (known.length === 0) return [low, high];
  return [known.findLast((bin) => bin <= low) ?? known[0], known.find((bin) => bin >= high) ?? known[known.length - 1]];
}

/**
 * What u must gain with each bin beyond an edge to stay above ln g there, so that walkers come back.
 *
 * @param outward −1 for the lower edge, or 1
 * @param stretch the bins that the slope inside is measured over
 */
export function continuation({ entropy, known }: Terrain, edge: number, outward: number, stretch: number): number {
  const inner = Math.min(Math.max(edge - outward * stretch, 0), entropy.length - 1);
  let slope = (entropy[edge] - entropy[inner]) / Math.abs(edge - inner) || 0;
  for (let bin = edge + outward * stretch; bin >= 0 && bin < entropy.length; bin += outward)
    if (known[bin]) slope = Math.max(slope, (entropy[bin] - entropy[edge]) / Math.abs(bin - edge));
  return slope;
}

/** For dynamics: the slopes from `low` to `high` averaged under a normal kernel, and kept within bounds. */
export function smoothed(
  entropy: Float64Array,
  [low, high]: readonly number[],
  bandwidth: number,
  [least, most]: readonly number[],
): Float64Array {
  const table = entropy.slice();
  const reach = Math.ceil(3 * bandwidth);
  for (let bin = low; bin < high; bin++) {
    let [total, weights] = [0, 0];
    for (let k = Math.max(bin - reach, low); k <= Math.min(bin + reach, high - 1); k++) {
      const weight = Math.exp(-0.5 * ((k - bin) / bandwidth) ** 2);
      total += weight * (entropy[k + 1] - entropy[k]);
      weights += weight;
    }
    table[bin + 1] = table[bin] + Math.min(Math.max(total / weights, least), most);
  }
  return table;
}

export const binsIn = ({ width }: Axis, span: number): number => Math.max(Math.round(span / width), 1);
