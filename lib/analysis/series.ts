// Estimates from successive stretches of one or more trajectories, which are correlated in time.
import type { Estimate } from "../result.js";
import { autocorrelationTime, windowedInflation } from "./autocorrelation.js";
import { addSums, jackknifeVariance, LeaveOneOut, mean, rowsOf, sharesOf, sum, variance } from "./jackknife.js";

export interface SeriesEstimate extends Estimate {
  /** How many independent stretches the data are worth. */
  independent: number;
}

/** Pools successive sums into at most `count` of about equal weight, which is entry `weightAt`. */
export function coarsen(segments: readonly Float64Array[], count: number, weightAt: number): Float64Array[] {
  const total = sum(segments.map((segment) => segment[weightAt]));
  if (total === 0) return [];
  const pooled = rowsOf(count, segments[0].length);
  let before = 0;
  for (const segment of segments) {
    addSums(pooled[Math.min(Math.floor((count * (before + segment[weightAt] / 2)) / total), count - 1)], segment);
    before += segment[weightAt];
  }
  return pooled.filter((segment) => segment[weightAt] > 0);
}

/**
 * The jackknife over all segments, enlarged by the autocorrelation of its own shifts, which are the
 * statistic's fluctuations to first order (Wolff 2004). Trajectories that disagree enlarge it too.
 *
 * @param trajectories equally many segments of sums each
 */
export function seriesEstimates(
  trajectories: readonly Float64Array[][],
  weightAt: number,
  statistic: (sums: Float64Array) => number[],
): SeriesEstimate[] {
  const segments = trajectories.flat();
  const length = trajectories[0].length;
  const { all, allBut } = new LeaveOneOut(segments.length, segments[0].length, addSums).take(segments);
  const shares = sharesOf(segments.map((segment) => segment[weightAt]));
  const partial = allBut.map(statistic);
  return statistic(all).map((value, k) => {
    const shifts = Float64Array.from(partial, (without) => without[k] - value);
    const inflation = windowedInflation(
      trajectories.map((_, index) => shifts.subarray(index * length, (index + 1) * length)),
    );
    return {
      value,
      error: Math.sqrt(inflation * jackknifeVariance(shares, shifts)),
      independent: segments.length / inflation,
    };
  });
}

function centered(values: Float64Array): Float64Array {
  const center = mean(values);
  return values.map((value) => value - center);
}

/** The autocorrelation time of a series in its own steps, and by how many errors its two halves differ. */
export function judgeSeries(values: Float64Array): { time: number; drift: number } {
  const half = Math.floor(values.length / 2);
  const halves = [values.subarray(0, half), values.subarray(values.length - half)];
  const rounding = 1e-12 * Math.abs(mean(values));
  if (half < 4 || !(Math.sqrt(variance(values)) > rounding)) return { time: 0.5, drift: 0 };
  const error = Math.sqrt((2 * autocorrelationTime(halves.map(centered)).value * sum(halves.map(variance))) / half);
  return {
    time: autocorrelationTime([centered(values)]).value,
    drift: Math.abs(mean(halves[1]) - mean(halves[0])) / (error + rounding),
  };
}
