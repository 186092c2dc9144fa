import type { Estimate } from "../result.js";

/** An estimate, and the part of its error that more blocks cannot remove. */
export interface BoundedEstimate extends Estimate {
  errorFloor?: number;
}

/** Adds the sums `from` to the sums `into`. A vector of zeros holds nothing. */
export type Pool = (into: Float64Array, from: Float64Array) => void;

export function addSums(into: Float64Array, from: ArrayLike<number>): void {
  for (let k = 0; k < into.length; k++) into[k] += from[k];
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** With n − 1 in the denominator. */
export function variance(values: readonly number[]): number {
  const center = mean(values);
  return sum(values.map((value) => (value - center) ** 2)) / (values.length - 1);
}

export function meanEstimate(values: readonly number[]): Estimate {
  return { value: mean(values), error: Math.sqrt(variance(values) / values.length) };
}

export function sharesOf(sizes: readonly number[]): number[] {
  const total = sum(sizes);
  return sizes.map((size) => size / total);
}

/**
 * Pools all the groups, and all but each one in turn. Nothing is subtracted, because one group may
 * outweigh the others by more than a double can hold.
 */
export function leaveOneOut(
  groups: readonly Float64Array[],
  pool: Pool,
): { all: Float64Array; allBut: Float64Array[] } {
  const width = groups[0].length;
  const storage = new Float64Array((groups.length + 2) * width);
  const slot = (index: number): Float64Array => storage.subarray(index * width, (index + 1) * width);
  const [all, later] = [slot(groups.length), slot(groups.length + 1)];
  const allBut = groups.map((group, index) => {
    storage.set(all, index * width);
    pool(all, group);
    return slot(index);
  });
  for (let index = groups.length - 1; index >= 0; index--) {
    pool(allBut[index], later);
    pool(later, groups[index]);
  }
  return { all, allBut };
}

/**
 * The jackknife variance for groups of unequal size (Busing, Meijer and van der Leeden 1999).
 * `shift(g)` is how far the statistic moves when group g, a share `shares[g]` of the data, is left out.
 */
export function jackknifeVariance(shares: readonly number[], shift: (group: number) => number): number {
  if (shares.length < 2) return Number.NaN;
  let bias = 0;
  for (let group = 0; group < shares.length; group++) bias += (1 - shares[group]) * shift(group);
  let total = 0;
  for (let group = 0; group < shares.length; group++) {
    const restOverGroup = 1 / shares[group] - 1;
    total += (restOverGroup * shift(group) - bias) ** 2 / restOverGroup;
  }
  return total / shares.length;
}

/** Each entry of a statistic of pooled sums, with its error over independent groups. */
export function jackknife(
  groups: readonly Float64Array[],
  sizes: readonly number[],
  statistic: (sums: Float64Array) => ArrayLike<number>,
  pool: Pool = addSums,
): Estimate[] {
  const { all, allBut } = leaveOneOut(groups, pool);
  const partial = allBut.map(statistic);
  const shares = sharesOf(sizes);
  return Array.from(statistic(all), (value, k) => ({
    value,
    error: Math.sqrt(jackknifeVariance(shares, (group) => partial[group][k] - value)),
  }));
}

/** Σ numerators / Σ denominators. */
export function ratioEstimate(numerators: readonly number[], denominators: readonly number[]): Estimate {
  const total = sum(denominators);
  const value = sum(numerators) / total;
  const filled = denominators.flatMap((denominator, group) => (denominator > 0 ? [group] : []));
  const shift = (k: number): number =>
    (value * denominators[filled[k]] - numerators[filled[k]]) / (total - denominators[filled[k]]);
  return { value, error: Math.sqrt(jackknifeVariance(sharesOf(filled.map((group) => denominators[group])), shift)) };
}
