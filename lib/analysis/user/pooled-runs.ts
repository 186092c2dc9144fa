// Time series from several ensembles, pooled by MBAR once with all their samples and once without each block of time.
import type { Warning } from "../../result.js";
import { guessFreeEnergies, mbar, type Reweighting, weakestLink } from "../mbar.js";
import { judgeSeries } from "../series.js";
import type { Versions } from "../spectrum.js";
import { dataError } from "./data.js";

export const timeBlocks = 16;
/** Shared between two ensembles, or carrying an average. */
export const trustedSamples = 50;

export interface PooledRuns {
  /** A sample that a version leaves out has the weight −∞. */
  versions: Versions<Reweighting>;
  warnings: Warning[];
}

export function joined(lists: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(lists.reduce((total, { length }) => total + length, 0));
  lists.reduce((first, list) => {
    all.set(list, first);
    return first + list.length;
  }, 0);
  return all;
}

/** The block of time that each sample of the runs is in. */
export function blocksOf(lengths: readonly number[], key: string): Uint8Array {
  if (Math.min(...lengths) < 2 * timeBlocks)
    throw dataError(
      key,
      `must have at least ${2 * timeBlocks} samples in each run, for the error bars; got ${Math.min(...lengths)}.`,
    );
  return Uint8Array.from(
    joined(lengths.map((length) => Float64Array.from({ length }, (_, k) => Math.floor((timeBlocks * k) / length)))),
  );
}

/** Blocks must be several autocorrelation times long. That is judged on 256 means, which is as fine as matters. */
export function correlationWarnings(runs: readonly ArrayLike<number>[]): Warning[] {
  const slow = runs.findIndex((values) => {
    const means = new Float64Array(Math.min(values.length, 256));
    const size = Math.floor(values.length / means.length);
    for (let k = 0; k < size * means.length; k++) means[Math.floor(k / size)] += values[k] / size;
    const { time, drift } = judgeSeries(means);
    return (2 * time - 1) * timeBlocks * 2 > means.length || drift > 5;
  });
  const message = `Run ${slow} drifts, or is too short beside its autocorrelation time for the error bars to hold. Discard its start, or make it longer.`;
  return slow < 0 ? [] : [{ code: "not-equilibrated", message }];
}

/** @param reducedEnergies by ensemble, of the samples of all the runs in turn */
export function poolRuns(
  reducedEnergies: readonly Float64Array[],
  lengths: readonly number[],
  key: string,
): PooledRuns {
  const blocks = blocksOf(lengths, key);
  const starts = lengths.map((_, run) => lengths.slice(0, run).reduce((a, b) => a + b, 0));
  const own = (values: Float64Array | Uint8Array, run: number): Float64Array | Uint8Array =>
    values.subarray(starts[run], starts[run] + lengths[run]);
  const meanOf = (values: Float64Array, run: number): number =>
    Float64Array.from(own(values, run)).reduce((a, b) => a + b) / lengths[run];
  const guess = guessFreeEnergies(lengths.map((_, run) => reducedEnergies.map((energies) => meanOf(energies, run))));
  const whole = mbar({ reducedEnergies, counts: lengths, guess });
  const isLinked = whole.freeEnergies.every(Number.isFinite);
  const partial = Array.from({ length: isLinked ? timeBlocks : 0 }, (_, left) => {
    const multiplicities = Float64Array.from(blocks, (block) => Number(block !== left));
    const counts = lengths.map((_, run) => Float64Array.from(own(multiplicities, run)).reduce((a, b) => a + b));
    return mbar({ reducedEnergies, counts, multiplicities, guess: whole.freeEnergies });
  });
  const versions = [whole, ...partial];
  const shared = weakestLink(whole.shared);
  const isSolved = isLinked && partial.every(({ freeEnergies }) => freeEnergies.every(Number.isFinite));
  const message = isSolved
    ? `Some runs share only ${shared.toPrecision(2)} samples with the rest, so their errors may be far too small. Add runs between them.`
    : "Some runs do not overlap with the rest, so nothing can be said of them together. Add runs between them.";
  const poor: Warning[] = isSolved && shared >= trustedSamples ? [] : [{ code: "poor-overlap", message }];
  return {
    versions: isSolved ? versions : [],
    warnings: [...poor, ...correlationWarnings(lengths.map((_, run) => own(reducedEnergies[run], run)))],
  };
}

export interface Normalized {
  logTotal: number;
  /** They add up to 1. */
  weights: Float64Array;
  /** The total over the heaviest. */
  effectiveSamples: number;
}

export function normalizedWeights(length: number, logWeightAt: (sample: number) => number): Normalized {
  const weights = new Float64Array(length);
  let [largest, total] = [Number.NEGATIVE_INFINITY, 0];
  for (let n = 0; n < length; n++) {
    weights[n] = logWeightAt(n);
    largest = Math.max(largest, weights[n]);
  }
  for (let n = 0; n < length; n++) {
    weights[n] = Math.exp(weights[n] - largest);
    total += weights[n];
  }
  return {
    logTotal: largest + Math.log(total),
    weights: weights.map((weight) => weight / total),
    effectiveSamples: total,
  };
}
