// Averages over disorder samples, each of which has been measured in the same blocks.
import { breathe } from "../breathe.js";
import type { Estimate } from "../result.js";
import { serialInflation } from "./autocorrelation.js";
import { type BoundedEstimate, jackknifeVariance, LeaveOneOut, type Pool, rowsOf, sharesOf } from "./jackknife.js";

/** Both stages write into `out`, since they run for every sample and bin. */
export interface TwoStageStatistic {
  pool: Pool;
  thermalWidth: number;
  derivedWidth: number;
  /** From the pooled sums of one sample to the quantities that are averaged over disorder. */
  thermal(sums: Float64Array, out: Float64Array): void;
  /** From those quantities, or their averages, to what is reported. */
  derive(thermal: Float64Array, out: Float64Array): void;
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

/** Quantities from all the bins, then from all but each bin. */
type Versions = Float64Array[];

/** So many samples suffice to find the correlation between bins. */
const serialSamples = 256;
const samplesPerBreath = 16;

/**
 * Removes the 1/blocks bias of variances and logarithms. It is far below one sample's error, but it
 * has the same sign in every sample.
 */
function removeBias(versions: Versions, shares: readonly number[]): void {
  for (let k = 0; k < versions[0].length; k++) {
    let bias = 0;
    for (let bin = 1; bin < versions.length; bin++) bias += (1 - shares[bin - 1]) * (versions[bin][k] - versions[0][k]);
    for (let version = 0; version < versions.length; version++) versions[version][k] -= bias;
  }
}

class TwoWayJackknife {
  private readonly shares: number[];
  private readonly versionCount: number;
  /** By sample, version and quantity; and their sums over the samples. */
  private readonly thermal: Float64Array;
  private readonly totals: Versions;
  private readonly scratch: { thermal: Versions; derived: Versions; shifts: Float64Array };
  private pooled: LeaveOneOut | undefined;

  constructor(
    private readonly data: SampledData,
    private readonly statistic: TwoStageStatistic,
  ) {
    const bins = data.binSizes.length;
    const { thermalWidth, derivedWidth } = statistic;
    this.shares = sharesOf(data.binSizes);
    this.versionCount = bins > 1 ? 1 + bins : 1;
    this.thermal = new Float64Array(data.samples * this.versionCount * thermalWidth);
    this.totals = rowsOf(this.versionCount, thermalWidth);
    this.scratch = {
      thermal: rowsOf(this.versionCount, thermalWidth),
      derived: rowsOf(this.versionCount, derivedWidth),
      shifts: new Float64Array(bins),
    };
  }

  /** Adds a sample to the average. Returns its own reported quantities, if wanted, until the next call. */
  add(sample: number, wantsOwn: boolean): Versions {
    const { thermal, derived } = this.scratch;
    const cells = this.shares.map((_, bin) => this.data.sumsAt(bin, sample));
    this.pooled ??= new LeaveOneOut(cells.length, cells[0].length, this.statistic.pool);
    const { all, allBut } = this.pooled.take(cells);
    for (let version = 0; version < this.versionCount; version++) {
      this.statistic.thermal(version === 0 ? all : allBut[version - 1], thermal[version]);
      if (wantsOwn) this.statistic.derive(thermal[version], derived[version]);
    }
    removeBias(thermal, this.shares);
    for (let version = 0; version < this.versionCount; version++) {
      const [own, total] = [thermal[version], this.totals[version]];
      this.thermal.set(own, (sample * this.versionCount + version) * own.length);
      for (let k = 0; k < own.length; k++) total[k] += own[k];
    }
    return derived;
  }

  /** The reported quantities of all the samples, or of all but one, until the next call. */
  average(leftOut?: number): Versions {
    const { thermal, derived } = this.scratch;
    const count = this.data.samples - (leftOut === undefined ? 0 : 1);
    for (let version = 0; version < this.versionCount; version++) {
      const [means, total] = [thermal[version], this.totals[version]];
      const start = ((leftOut ?? 0) * this.versionCount + version) * means.length;
      for (let k = 0; k < means.length; k++)
        means[k] = (total[k] - (leftOut === undefined ? 0 : this.thermal[start + k])) / count;
      this.statistic.derive(means, derived[version]);
    }
    return derived;
  }

  /** The variance over bins of quantity k, or of its difference from `baseline`. */
  binVariance(versions: Versions, k: number, baseline?: Versions): number {
    const { shifts } = this.scratch;
    const center = versions[0][k] - (baseline ? baseline[0][k] : 0);
    for (let bin = 1; bin < versions.length; bin++)
      shifts[bin - 1] = versions[bin][k] - (baseline ? baseline[bin][k] : 0) - center;
    return jackknifeVariance(this.shares, shifts);
  }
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
  const width = statistic.derivedWidth;
  const jackknife = new TwoWayJackknife(data, statistic);
  const bySample: Required<Estimate>[][] = [];
  const serialCount = data.chained && binSizes.length > 1 ? Math.min(samples, serialSamples) : 0;
  const serial = new Float64Array(serialCount * binSizes.length * width);
  for (let sample = 0; sample < samples; sample++) {
    if (sample % samplesPerBreath === 0) await breathe();
    const own = jackknife.add(sample, ownColumns > 0 || sample < serialCount);
    for (let bin = 0; sample < serialCount && bin < binSizes.length; bin++)
      serial.set(own[1 + bin], (sample * binSizes.length + bin) * width);
    bySample.push([]);
    for (let k = 0; k < ownColumns; k++)
      bySample[sample].push({ value: own[0][k], error: Math.sqrt(jackknife.binVariance(own, k)) });
  }

  const overall = jackknife.average().map((version) => version.slice());
  const shiftsBySample = rowsOf(width, samples);
  const rest = new Float64Array(width);
  for (let sample = 0; sample < samples; sample++) {
    if (sample % samplesPerBreath === 0) await breathe();
    const without = jackknife.average(sample);
    for (let k = 0; k < width; k++) {
      shiftsBySample[k][sample] = without[0][k] - overall[0][k];
      rest[k] += (1 - 1 / samples) * jackknife.binVariance(without, k, overall);
    }
  }

  const equalShares = bySample.map(() => 1 / samples);
  const average = Array.from(overall[0], (value, k) => {
    const inflation = serialInflation(
      serialCount,
      binSizes.length,
      (sample, bin) => serial[(sample * binSizes.length + bin) * width + k],
    );
    if (k < ownColumns) for (const own of bySample) own[k].error *= Math.sqrt(inflation);
    const overSamples = jackknifeVariance(equalShares, shiftsBySample[k]);
    const common = data.sharedNoise ? inflation * Math.max(jackknife.binVariance(overall, k) - rest[k], 0) : 0;
    return {
      value,
      error: Math.sqrt(overSamples + common),
      errorFloor: Math.sqrt(Math.max(overSamples - inflation * (rest[k] || 0), 0)),
    };
  });
  return { average, bySample };
}
