import type { Estimate } from "../result.js";
import { mean } from "./jackknife.js";

/**
 * τ = 1/2 + Σ ρ(t) over positive lags, in steps, from independent series of equal length whose true
 * mean is zero. Knowing the mean matters: a series that is stuck then shows as a long time, where
 * subtracting its own mean would hide it. The sum is cut by Geyer's initial monotone sequence (1992),
 * and the error is that of Madras and Sokal (1988).
 */
export function autocorrelationTime(series: readonly Float64Array[]): Required<Estimate> & { window: number } {
  const length = series[0].length;
  const covariance = (lag: number): number => {
    let total = 0;
    for (const each of series) for (let t = lag; t < length; t++) total += each[t] * each[t - lag];
    return total / (length - lag);
  };
  const scale = covariance(0);
  if (scale === 0) return { value: 0.5, error: 0, window: 0 };
  let time = -0.5;
  let lag = 0;
  for (let previous = Number.POSITIVE_INFINITY; lag + 1 < length / 2; lag += 2) {
    previous = Math.min(previous, (covariance(lag) + covariance(lag + 1)) / scale);
    if (previous <= 0) break;
    time += previous;
  }
  const value = Math.max(time, 0.5);
  return { value, error: value * Math.sqrt((2 * (2 * lag + 1)) / (length * series.length)), window: lag };
}

/** By how much their correlation enlarges the variance of the mean of long series, whose true mean is unknown. */
export function windowedInflation(series: readonly ArrayLike<number>[]): number {
  const all = series.flatMap((each) => Array.from(each));
  const center = mean(all);
  const { value, window } = autocorrelationTime(series.map((each) => Float64Array.from(each, (x) => x - center)));
  // The last factor undoes the bias from subtracting the data's own mean.
  return 2 * value * (1 + (2 * Math.max(window - 2, 0)) / all.length);
}

/**
 * By how much correlation between successive blocks enlarges the variance of their mean, found from
 * many short series with unknown means: (1 + ρ)/(1 − ρ) for the average correlation ρ at lag 1.
 */
export function serialInflation(
  seriesCount: number,
  length: number,
  at: (series: number, step: number) => number,
): number {
  let correlations = 0;
  let counted = 0;
  for (let series = 0; series < seriesCount && length >= 4; series++) {
    let center = 0;
    for (let t = 0; t < length; t++) center += at(series, t) / length;
    let squares = 0;
    let products = 0;
    for (let t = 0, previous = 0; t < length; t++) {
      const deviation = at(series, t) - center;
      squares += deviation * deviation;
      products += deviation * previous;
      previous = deviation;
    }
    if (!(squares > 0)) continue;
    correlations += products / squares;
    counted++;
  }
  if (counted === 0) return 1;
  // Subtracting a series' own mean biases ρ by −(1 + 4ρ)/n.
  const unbiased = (correlations / counted + 1 / length) / Math.max(1 - 4 / length, 0.5);
  const correlation = Math.min(Math.max(unbiased, 0), 0.9);
  return (1 + correlation) / (1 - correlation);
}
