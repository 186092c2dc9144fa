// Densities of states from independent runs, kept as logarithms.
import type { Estimate } from "../result.js";
import { ratioEstimate } from "./jackknife.js";

/** ln of the counts of consecutive energy levels, summed over runs; −∞ where none was seen. */
export interface LevelCounts {
  firstLevel: number;
  logCounts: Float64Array;
}

function logCountAt({ firstLevel, logCounts }: LevelCounts, level: number): number {
  return logCounts[level - firstLevel] ?? Number.NEGATIVE_INFINITY;
}

export function addLevelCounts(first: LevelCounts, second: LevelCounts): LevelCounts {
  const firstLevel = Math.min(first.firstLevel, second.firstLevel);
  const end = Math.max(first.firstLevel + first.logCounts.length, second.firstLevel + second.logCounts.length);
  const logCounts = new Float64Array(end - firstLevel).map((_, index) => {
    const [a, b] = [logCountAt(first, firstLevel + index), logCountAt(second, firstLevel + index)];
    return a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
  });
  return { firstLevel, logCounts };
}

/** ln of the mean count of each level that was seen, given how many runs each bin sums. */
export function* meanLogCounts(
  bins: readonly LevelCounts[],
  runs: readonly number[],
): Generator<{ level: number; logCount: Estimate }> {
  const end = Math.max(...bins.map((bin) => bin.firstLevel + bin.logCounts.length));
  for (let level = Math.min(...bins.map((bin) => bin.firstLevel)); level < end; level++) {
    const logs = bins.map((bin) => logCountAt(bin, level));
    const largest = Math.max(...logs);
    if (largest === Number.NEGATIVE_INFINITY) continue;
    const { value, error = Number.NaN } = ratioEstimate(
      logs.map((each) => Math.exp(each - largest)),
      runs,
    );
    yield { level, logCount: { value: largest + Math.log(value), error: error / value } };
  }
}
