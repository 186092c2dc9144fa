// Averages over disorder samples, each of which has been measured in the same blocks.
import { breathe } from "../breathe.js";
import type { Estimate } from "../result.js";
import { serialInflation } from "./autocorrelation.js";
import { addSums, type BoundedEstimate, jackknifeVariance, leaveOneOut, type Pool, sharesOf } from "./jackknife.js";

export interface TwoStageStatistic {
  pool: Pool;
  /** From the pooled sums of one sample to the quantities that are averaged over disorder. */
  thermal(sums: Float64Array): number[];
  /** From those quantities, or their averages, to what is reported. */
  derive(thermal: ArrayLike<number>): number[];
}

export interface SampledData {
  samples: number;
  /** The blocks in each bin. */
  binSizes: readonly number[];
  sumsAt(bin: number, sample: number): Float64Array;
  /** Samples drew the same random numbers, so their thermal noise does not average out over them. */
  sharedNoise: boolean;
  /** Bins are successive stretches of the same chains. */
  chained: boolean;
}

/** One sample's quantities from all the bins, then from all but each bin. */
type Versions = number[][];

/**
 * Removes the 1/blocks bias of variances and logarithms. It is far below one sample's error, but it
 * has the same sign in every sample.
 */
function unbiased([full, ...partial]: Versions, shares: readonly number[]): Versions {
  if (partial.length === 0) return [full];
  const bias = full.map((value, k) =>
    partial.reduce((total, each, bin) => total + (1 - shares[bin]) * (each[k] - value), 0),
  );
  return [full, ...partial].map((version) => version.map((value, k) => value - bias[k]));
}

/** The variance over bins of entry k. */
function binVariance(versions: Versions, shares: readonly number[], k: number): number {
  return jackknifeVariance(shares, (bin) => (versions[1 + bin]?.[k] ?? 0) - versions[0][k]);
}

/**
 * In the model y = mean + sample + block + rest, the jackknife over samples sees the sample and the
 * rest, and the one over blocks sees the block and the rest. The whole variance is their sum less
 * the rest, which leaving out a sample and a block together measures.
 *
 * @param ownColumns for how many of the reported quantities to estimate each sample's own value
 */
export async function disorderAverage(
  data: SampledData,
  statistic: TwoStageStatistic,
  ownColumns: number,
): Promise<{ average: BoundedEstimate[]; bySample: Estimate[][] }> {
  const { samples, binSizes } = data;
  const shares = sharesOf(binSizes);
  const corrected: Versions[] = [];
  const own: Versions[] = [];
  for (let sample = 0; sample < samples; sample++) {
    await breathe();
    const { all, allBut } = leaveOneOut(
      binSizes.map((_, bin) => data.sumsAt(bin, sample)),
      statistic.pool,
    );
    const versions = [all, ...(binSizes.length > 1 ? allBut : [])].map(statistic.thermal);
    corrected.push(unbiased(versions, shares));
    own.push(versions.map(statistic.derive));
  }

  const totals = corrected[0].map((version) => new Float64Array(version.length));
  for (const versions of corrected) for (const [index, version] of versions.entries()) addSums(totals[index], version);
  const overall = totals.map((total) => statistic.derive(total.map((value) => value / samples)));
  const shiftsBySample: number[][] = [];
  const rest = overall[0].map(() => 0);
  for (const versions of corrected) {
    await breathe();
    const shifts = versions.map((version, index) => {
      const without = statistic.derive(version.map((value, k) => (totals[index][k] - value) / (samples - 1)));
      return without.map((value, k) => value - overall[index][k]);
    });
    shiftsBySample.push(shifts[0]);
    for (let k = 0; k < rest.length; k++) rest[k] += (1 - 1 / samples) * binVariance(shifts, shares, k);
  }

  const equalShares = shiftsBySample.map(() => 1 / samples);
  const inflation = rest.map((_, k) =>
    data.chained
      ? serialInflation(Math.min(samples, 256), binSizes.length, (sample, bin) => own[sample][1 + bin][k])
      : 1,
  );
  const average = overall[0].map((value, k) => {
    const overSamples = jackknifeVariance(equalShares, (sample) => shiftsBySample[sample][k]);
    const common = data.sharedNoise ? inflation[k] * Math.max(binVariance(overall, shares, k) - rest[k], 0) : 0;
    const errorFloor = Math.sqrt(Math.max(overSamples - inflation[k] * (rest[k] || 0), 0));
    return { value, error: Math.sqrt(overSamples + common), errorFloor };
  });
  const bySample = own.map((versions) =>
    versions[0]
      .slice(0, ownColumns)
      .map((value, k) => ({ value, error: Math.sqrt(inflation[k] * binVariance(versions, shares, k)) })),
  );
  return { average, bySample };
}
