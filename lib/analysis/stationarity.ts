// Tests on a table of averages, with a row for each stretch of time and a column for each chain.
import { mean, sum, variance } from "./jackknife.js";

export type TimeTable = readonly (readonly number[])[];

function columnsOf(table: TimeTable): number[][] {
  return table[0].map((_, chain) => table.map((row) => row[chain]));
}

/** The variance of one row's mean, from successive differences, which a slow trend hardly touches. */
function shortTimeVariance(table: TimeTable): number {
  const means = table.map(mean);
  return sum(means.slice(1).map((value, t) => (value - means[t]) ** 2)) / (2 * (means.length - 1));
}

/**
 * How many standard errors the later average lies from the earlier one. The error is the larger of
 * two: the scatter over chains misses noise that they share, and that over time misses slow noise.
 */
export function driftScore(early: TimeTable, late: TimeTable): number {
  const before = columnsOf(early).map(mean);
  const changes = columnsOf(late).map((column, chain) => mean(column) - before[chain]);
  const overChains = variance(changes) / changes.length;
  const overTime = shortTimeVariance(early) / early.length + shortTimeVariance(late) / late.length;
  const rounding = 1e-12 * mean(before.map(Math.abs));
  return Math.abs(mean(changes)) / (Math.sqrt(Math.max(overChains, overTime)) + rounding) || 0;
}

/** The score that the largest of so many tests exceeds by chance in a few runs in a thousand. */
export function driftLimit(tests: number): number {
  return Math.sqrt(2 * Math.log(1000 * tests));
}

/**
 * The variance between chains over what their own fluctuations explain (Fisher's F). It is near 1 if
 * chains forget within a row, and grows without bound if some are stuck apart from the others.
 */
export function persistence(table: TimeTable): number {
  const columns = columnsOf(table);
  const means = columns.map(mean);
  const rounding = (1e-12 * mean(means.map(Math.abs))) ** 2;
  return (table.length * variance(means)) / (mean(columns.map(variance)) + rounding) || 0;
}
