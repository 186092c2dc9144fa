import type { Estimate } from "../result.js";

/** An estimate, and the part of its error that more blocks cannot remove. */
export interface BoundedEstimate extends Estimate {
  errorFloor?: number;
}

/** Adds the sums `from` to the sums `into`. A vector of zeros holds nothing. */
export type Pool = (into: Float64Array, from: Float64Array) => void;

export function addSums(into: Float64Array, from: Float64Array): void {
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
export function variance(values: ArrayLike<number>): number {
  const center = mean(values);
  let total = 0;
  for (let k = 0; k < values.length; k++) total += (values[k] - center) ** 2;
  return total / (values.length - 1);
}

export function meanEstimate(values: readonly number[]): Estimate {
  return { value: mean(values), error: Math.sqrt(variance(values) / values.length) };
}

export function sharesOf(sizes: readonly number[]): number[] {
  const total = sum(sizes);
  return sizes.map((size) => size / total);
}

/**
 * Pools all the groups, and all but each one in turn, into storage that the next call reuses. Nothing
 * is subtracted, because one group may outweigh the others by more than a double can hold.
 */
export class LeaveOneOut {
  readonly all: Float64Array;
  readonly allBut: Float64Array[];
  private readonly later: Float64Array;

  constructor(
    groups: number,
    width: number,
    private readonly pool: Pool,
  ) {
    [this.all, this.later, ...this.allBut] = rowsOf(groups + 2, width);
  }

  take(groups: readonly Float64Array[]): this {
    this.all.fill(0);
    this.later.fill(0);
    for (let index = 0; index < groups.length; index++) {
      this.allBut[index].set(this.all);
      this.pool(this.all, groups[index]);
    }
    for (let index = groups.length - 1; index >= 0; index--) {
      this.pool(this.allBut[index], this.later);
      this.pool(this.later, groups[index]);
    }
    return this;
  }
}

/** Vectors of zeros that share one buffer. */
export function rowsOf(count: number, width: number): Float64Array[] {
  const storage = new Float64Array(count * width);
  return Array.from({ length: count }, (_, row) => storage.subarray(row * width, (row + 1) * width));
}

/**
 * The jackknife variance for groups of unequal size (Busing, Meijer and van der Leeden 1999).
 * `shifts[g]` is how far the statistic moves when group g, a share `shares[g]` of the data, is left out.
 */
export function jackknifeVariance(shares: readonly number[], shifts: ArrayLike<number>): number {
  if (shares.length < 2) return Number.NaN;
  let bias = 0;
  for (let group = 0; group < shares.length; group++) bias += (1 - shares[group]) * shifts[group];
  let total = 0;
  for (let group = 0; group < shares.length; group++) {
    const restOverGroup = 1 / shares[group] - 1;
    total += (restOverGroup * shifts[group] - bias) ** 2 / restOverGroup;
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
  const { all, allBut } = new LeaveOneOut(groups.length, groups[0].length, pool).take(groups);
  const partial = allBut.map(statistic);
  const shares = sharesOf(sizes);
  return Array.from(statistic(all), (value, k) => ({
    value,
    error: Math.sqrt(
      jackknifeVariance(
        shares,
        partial.map((without) => without[k] - value),
      ),
    ),
  }));
}

/** Σ numerators / Σ denominators. */
export function ratioEstimate(numerators: readonly number[], denominators: readonly number[]): Estimate {
  const total = sum(denominators);
  const value = sum(numerators) / total;
  const filled = denominators.flatMap((denominator, group) => (denominator > 0 ? [group] : []));
  const shifts = filled.map(
    (group) => (value * denominators[group] - numerators[group]) / (total - denominators[group]),
  );
  return { value, error: Math.sqrt(jackknifeVariance(sharesOf(filled.map((group) => denominators[group])), shifts)) };
}
