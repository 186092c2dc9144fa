// Densities of states, and the canonical averages that follow from them. All sums are of logarithms.
import type { Estimate } from "../result.js";
import { jackknifeVariance } from "./jackknife.js";

/** By level or bin, in rising order of energy unless it has two variables. */
export interface Levels {
  /** The mean and the variance of the energy of its states, and the mean of their second variable. */
  energies: Float64Array;
  variances: Float64Array;
  seconds: Float64Array;
  /** −∞ where there is none. */
  logCounts: Float64Array;
}

/** From all the data, and then from all but each of some independent and equal groups. */
export type Versions<Each = Levels> = readonly Each[];

export function overVersions<Each>(versions: Versions<Each>, statistic: (each: Each) => ArrayLike<number>): Estimate[] {
  const [whole, ...partial] = versions.map(statistic);
  const shares = partial.map(() => 1 / partial.length);
  return Array.from(whole, (value, k) => ({
    value,
    error: Math.sqrt(
      jackknifeVariance(
        shares,
        partial.map((without) => without[k] - value),
      ),
    ),
  }));
}

/** The sum of all the groups, and of all but each. */
export function sumVersions(groups: readonly Float64Array[]): Versions<Float64Array> {
  const without = (left: number): Float64Array => {
    const total = new Float64Array(groups[0].length);
    for (const [index, group] of groups.entries())
      if (index !== left) for (let k = 0; k < total.length; k++) total[k] += group[k];
    return total;
  };
  return Array.from({ length: groups.length > 1 ? groups.length + 1 : 1 }, (_, version) => without(version - 1));
}

/** As native/walkers/reweighting.cpp lists them. */
export const SpectrumBin = {
  samples: 0,
  logScale: 1,
  weight: 2,
  offset: 3,
  offsetSquared: 4,
  second: 5,
  width: 6,
} as const;

/** From each group's native sums. Gives the bins that were seen, and their levels. */
export function levelsFromSums(
  groups: readonly Float64Array[],
  centerOf: (bin: number) => number,
): { bins: number[]; versions: Versions } {
  const { logScale, weight, width } = SpectrumBin;
  const scaleAt = (bin: number): number =>
    groups.reduce(
      (most, sums) => (sums[bin * width + weight] > 0 ? Math.max(most, sums[bin * width + logScale]) : most),
      Number.NEGATIVE_INFINITY,
    );
  const allScales = Array.from({ length: groups[0].length / width }, (_, bin) => scaleAt(bin));
  const bins = [...allScales.keys()].filter((bin) => Number.isFinite(allScales[bin]));
  const scaled = groups.map((sums) => {
    const own = new Float64Array(4 * bins.length);
    for (const [index, bin] of bins.entries()) {
      const factor = sums[bin * width + weight] > 0 ? Math.exp(sums[bin * width + logScale] - allScales[bin]) : 0;
      for (let k = 0; k < 4; k++) own[4 * index + k] = factor * sums[bin * width + weight + k];
    }
    return own;
  });
  const versions = sumVersions(scaled).map((sums) => {
    const column = (of: (mean: (k: number) => number, index: number) => number): Float64Array =>
      Float64Array.from(bins, (_, index) => of((k) => sums[4 * index + k] / sums[4 * index] || 0, index));
    return {
      energies: column((mean, index) => centerOf(bins[index]) + mean(1)),
      variances: column((mean) => Math.max(mean(2) - mean(1) ** 2, 0)),
      seconds: column((mean) => mean(3)),
      logCounts: column((_, index) => allScales[bins[index]] + Math.log(sums[4 * index])),
    };
  });
  return { bins, versions };
}

export interface Canonical {
  logPartition: number;
  energy: number;
  variance: number;
  second: number;
  /** By level; they add up to 1. */
  probabilities: Float64Array;
}

/** Of the levels from `first` to `end`. Within a bin, the energy is taken to be normal. */
export function canonical(
  { energies, variances, seconds, logCounts }: Levels,
  beta: number,
  first = 0,
  end = energies.length,
): Canonical {
  const probabilities = new Float64Array(energies.length);
  let [largest, origin] = [Number.NEGATIVE_INFINITY, 0];
  for (let k = first; k < end; k++) {
    probabilities[k] = logCounts[k] - beta * (energies[k] - (beta * variances[k]) / 2);
    if (probabilities[k] > largest) [largest, origin] = [probabilities[k], energies[k]];
  }
  let [total, excess, square, second] = [0, 0, 0, 0];
  for (let k = first; k < end; k++) {
    const weight = probabilities[k] > largest - 200 ? Math.exp(probabilities[k] - largest) : 0;
    const own = energies[k] - beta * variances[k] - origin;
    probabilities[k] = weight;
    total += weight;
    excess += weight * own;
    square += weight * (own * own + variances[k]);
    second += weight * seconds[k];
  }
  for (let k = first; k < end; k++) probabilities[k] /= total;
  const mean = excess / total;
  return {
    logPartition: largest + Math.log(total),
    energy: origin + mean,
    variance: Math.max(square / total - mean ** 2, 0),
    second: second / total,
    probabilities,
  };
}

/** Scaled so that ln Z at this β has this value. */
export function normalized(levels: Levels, beta: number, logPartition: number): Levels {
  const shift = logPartition - canonical(levels, beta).logPartition;
  return { ...levels, logCounts: levels.logCounts.map((each) => each + shift) };
}
