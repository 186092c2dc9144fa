// Whether chains agree, and what their draws are worth (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).
import type Fft from "fft.js";
import { fourierTransform } from "../libraries.js";
import { mean, rowsOf, variance } from "./jackknife.js";

/** Of equal length. */
type Chains = readonly Float64Array[];

export interface Convergence {
  /** The larger of the split R-hats of the ranks, and of the ranks of the distance from the median. */
  rhat: number;
  /** The effective sample size of the ranks, and the smaller of those of the 5% and 95% quantiles. */
  ess: number;
  tailEss: number;
}

/** By Newton's method on Φ(z) = 1/2 + φ(z)(z + z³/3 + z⁵/15 + …), which cannot overshoot from the middle. */
function normalQuantile(probability: number, nearer: number): number {
  for (let z = nearer; ; ) {
    let series = 0;
    for (let term = z, odd = 3; Math.abs(term) > 1e-17 * Math.abs(series); term *= (z * z) / odd, odd += 2)
      series += term;
    const change = (probability - 0.5) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2) - series;
    z += change;
    if (Math.abs(change) < 1e-6) return z;
  }
}

/** Keeps what series of one length share. */
export class ConvergenceJudge {
  private readonly half: number;
  /** Blom's normal scores, by twice the rank from 0. */
  private readonly scores: Float64Array;
  private readonly fft: Fft;

  /** @param length of each chain, which is split in two; at least 8 */
  constructor(chains: number, length: number) {
    this.half = length >> 1;
    const count = 2 * chains * this.half;
    this.scores = new Float64Array(2 * count - 1);
    for (let k = count; k < this.scores.length; k++) {
      this.scores[k] = normalQuantile((k / 2 + 5 / 8) / (count + 1 / 4), this.scores[k - 1]);
      this.scores[2 * count - 2 - k] = -this.scores[k];
    }
    this.fft = new (fourierTransform())(2 ** Math.ceil(Math.log2(2 * this.half)));
  }

  /** Chains that never move have an infinite R-hat. */
  judge(chains: Chains): Convergence {
    const { half } = this;
    const halves = chains.flatMap((chain) => [chain.subarray(0, half), chain.subarray(chain.length - half)]);
    const sorted = pooled(halves).sort();
    if (sorted[0] === sorted[sorted.length - 1]) return { rhat: Number.POSITIVE_INFINITY, ess: 1, tailEss: 1 };
    const ranks = this.normalized(halves, sorted);
    const median = quantile(sorted, 0.5);
    const folded = halves.map((each) => each.map((value) => Math.abs(value - median)));
    const tails = [0.05, 0.95].map((share) => {
      const limit = quantile(sorted, share);
      return this.effectiveSize(halves.map((each) => each.map((value) => Number(value <= limit))));
    });
    return {
      rhat: Math.max(splitRhat(ranks), splitRhat(this.normalized(folded, pooled(folded).sort())) || 0),
      ess: this.effectiveSize(ranks),
      tailEss: Math.min(...tails),
    };
  }

  private normalized(halves: Chains, sorted: Float64Array): Chains {
    return halves.map((each) => each.map((value) => this.scores[doubledRank(sorted, value)]));
  }

  /** By lag, averaged over the chains. */
  private autocovariances(chains: Chains): Float64Array {
    const { fft, half } = this;
    const [spectrum, power, back] = rowsOf(3, 2 * fft.size);
    const padded = new Float64Array(fft.size);
    for (const chain of chains) {
      const center = mean(chain);
      for (let t = 0; t < half; t++) padded[t] = chain[t] - center;
      fft.realTransform(spectrum, padded);
      for (let k = 0; k <= fft.size; k += 2) power[k] += spectrum[k] ** 2 + spectrum[k + 1] ** 2;
    }
    fft.completeSpectrum(power);
    fft.inverseTransform(back, power);
    return Float64Array.from({ length: half }, (_, lag) => back[2 * lag] / (half * chains.length));
  }

  /** Sums pairs of autocorrelations while they are positive, and makes them fall (Geyer 1992). */
  private effectiveSize(chains: Chains): number {
    const { half } = this;
    const count = half * chains.length;
    const covariances = this.autocovariances(chains);
    const within = (covariances[0] * half) / (half - 1);
    const total = covariances[0] + variance(chains.map(mean));
    if (!(total > 1e-15)) return count;
    const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - covariances[lag]) / total);
    let [time, lag] = [-1, 0];
    for (let least = Number.POSITIVE_INFINITY; lag < half - 4; lag += 2) {
      least = Math.min(least, correlation(lag) + correlation(lag + 1));
      if (least <= 0) break;
      time += 2 * least;
    }
    // Antithetic chains are worth more than their length, but not without bound.
    return count / Math.max(time + Math.max(correlation(lag), 0), 1 / Math.log10(count));
  }
}

export function pooled(chains: Chains): Float64Array {
  const all = new Float64Array(chains.reduce((total, chain) => total + chain.length, 0));
  chains.reduce((first, chain) => {
    all.set(chain, first);
    return first + chain.length;
  }, 0);
  return all;
}

export function quantile(sorted: Float64Array, share: number): number {
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

/** The first and last place of the value, added. */
export function doubledRank(sorted: Float64Array, value: number): number {
  const countBefore = (includesTies: boolean): number => {
    let low = 0;
    for (let high = sorted.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < value || (includesTies && sorted[middle] === value)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const first = countBefore(false);
  return sorted[first + 1] === value ? first + countBefore(true) - 1 : 2 * first;
}

/** Of chains that are split already. */
export function splitRhat(chains: Chains): number {
  const { length } = chains[0];
  return Math.sqrt((length - 1) / length + variance(chains.map(mean)) / mean(chains.map(variance)));
}
