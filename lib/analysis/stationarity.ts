// Tests on a table of averages, with a row for each stretch of time and a column for each chain.
import { mean, sum, variance } from "./jackknife.js";

export type TimeTable = readonly Float64Array[];

/** Each chain's average over time. */
function chainMeans(table: TimeTable): Float64Array {
  const means = new Float64Array(table[0].length);
  for (const row of table) for (let chain = 0; chain < means.length; chain++) means[chain] += row[chain] / table.length;
  return means;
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
  const before = chainMeans(early);
  const changes = chainMeans(late).map((after, chain) => after - before[chain]);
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
  const means = chainMeans(table);
  const scatter =
    sum(table.map((row) => mean(row.map((value, chain) => (value - means[chain]) ** 2)))) / (table.length - 1);
  const rounding = (1e-12 * mean(means.map(Math.abs))) ** 2;
  return (table.length * variance(means)) / (scatter + rounding) || 0;
}
