// A function on a grid from noisy differences between its cells, by weighted least squares.

/** Each says that value[to] − value[from] is about `difference`. */
export interface Differences {
  from: number[];
  to: number[];
  difference: number[];
  weight: number[];
}

export const noDifferences = (): Differences => ({ from: [], to: [], difference: [], weight: [] });

export function addDifference(all: Differences, from: number, to: number, difference: number, weight: number): void {
  all.from.push(from);
  all.to.push(to);
  all.difference.push(difference);
  all.weight.push(weight);
}

/** Those of the same two cells become their weighted mean. */
export function pooledDifferences(lots: readonly Differences[]): Differences {
  const pooled = noDifferences();
  const places = new Map<number, number>();
  for (const { from, to, difference, weight } of lots)
    for (let k = 0; k < from.length; k++) {
      const pair = from[k] * 2 ** 26 + to[k];
      const place = places.get(pair);
      if (place === undefined) {
        places.set(pair, pooled.from.length);
        addDifference(pooled, from[k], to[k], difference[k], weight[k]);
        continue;
      }
      pooled.weight[place] += weight[k];
      pooled.difference[place] += (weight[k] / pooled.weight[place]) * (difference[k] - pooled.difference[place]);
    }
  return pooled;
}

/** Of the weight on a cell: how firmly it is held to its prior, which fixes the level of each linked group. */
const priorShare = 1e-13;

/**
 * The normal equations are a graph Laplacian, which is factorised within its profile. Gives the prior where
 * no difference reaches, and marks the cells that one does.
 */
export function solveDifferences(
  { from, to, difference, weight }: Differences,
  prior: Float64Array,
): { values: Float64Array; linked: Uint8Array } {
  const linked = new Uint8Array(prior.length);
  for (let k = 0; k < from.length; k++) linked[from[k]] = linked[to[k]] = 1;
  const cells = [...linked.keys()].filter((cell) => linked[cell]);
  const nodeOf = new Int32Array(prior.length);
  for (const [node, cell] of cells.entries()) nodeOf[cell] = node;
  const firstColumn = Int32Array.from(cells.keys());
  for (let k = 0; k < from.length; k++) {
    const [low, high] = [Math.min(nodeOf[from[k]], nodeOf[to[k]]), Math.max(nodeOf[from[k]], nodeOf[to[k]])];
    firstColumn[high] = Math.min(firstColumn[high], low);
  }
  // Entry (row, column) is at starts[row] + column.
  let size = 0;
  const starts = Array.from(firstColumn, (first, row) => {
    size += row - first + 1;
    return size - 1 - row;
  });
  const matrix = new Float64Array(size);
  const shifts = new Float64Array(cells.length);
  for (let k = 0; k < from.length; k++) {
    const [a, b] = [nodeOf[from[k]], nodeOf[to[k]]];
    const pull = weight[k] * (difference[k] - (prior[to[k]] - prior[from[k]]));
    matrix[starts[a] + a] += weight[k] * (1 + priorShare);
    matrix[starts[b] + b] += weight[k] * (1 + priorShare);
    matrix[starts[Math.max(a, b)] + Math.min(a, b)] -= weight[k];
    shifts[a] -= pull;
    shifts[b] += pull;
  }
  for (let row = 0; row < cells.length; row++) {
    const [own, diagonal] = [starts[row], matrix[starts[row] + row]];
    for (let column = firstColumn[row]; column <= row; column++) {
      const other = starts[column];
      let entry = matrix[own + column];
      for (let k = Math.max(firstColumn[row], firstColumn[column]); k < column; k++)
        entry -= matrix[own + k] * matrix[other + k];
      matrix[own + column] =
        column < row ? entry / matrix[other + column] : Math.sqrt(Math.max(entry, priorShare * diagonal));
      if (column < row) shifts[row] -= matrix[own + column] * shifts[column];
    }
    shifts[row] /= matrix[own + row];
  }
  const values = prior.slice();
  for (let row = cells.length - 1; row >= 0; row--) {
    shifts[row] /= matrix[starts[row] + row];
    for (let column = firstColumn[row]; column < row; column++)
      shifts[column] -= matrix[starts[row] + column] * shifts[row];
    values[cells[row]] += shifts[row];
  }
  return { values, linked };
}

/** Logarithms of smaller counts are biased. */
const fewestProposals = 5;

/**
 * From counts of proposals by bin and jump: g(j)/g(i) = T(i → j)/T(j → i) (Shell et al. 2003). With `chains`,
 * each bin is linked to the nearest above it alone.
 */
export function matrixDifferences(proposals: Float64Array, reach: number, chains: boolean): Differences {
  const width = 2 * reach + 1;
  const totals = new Float64Array(proposals.length / width);
  for (let k = 0; k < proposals.length; k++) totals[Math.floor(k / width)] += proposals[k];
  const all = noDifferences();
  for (let bin = 0; bin < totals.length; bin++)
    for (let jump = 1; jump <= reach && bin + jump < totals.length; jump++) {
      const [up, down] = [proposals[bin * width + reach + jump], proposals[(bin + jump) * width + reach - jump]];
      if (Math.min(up, down) < fewestProposals) continue;
      addDifference(
        all,
        bin,
        bin + jump,
        Math.log((up * totals[bin + jump]) / (down * totals[bin])),
        (up * down) / (up + down),
      );
      if (chains) break;
    }
  return all;
}
