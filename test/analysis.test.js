import { expect, test } from "vitest";
import { autocorrelationTime, serialInflation } from "../dist/analysis/autocorrelation.js";
import { Cell, poolCells } from "../dist/analysis/cells.js";
import { jackknife, meanEstimate, ratioEstimate } from "../dist/analysis/jackknife.js";
import { driftLimit, driftScore, persistence } from "../dist/analysis/stationarity.js";
import { relaxationInflation } from "../dist/analysis/tables.js";
import { listValues } from "../dist/input/fields.js";
import { randomFrom } from "./support/harness.js";

/** Series of unit variance with correlation `memory` between steps, so τ = (1 + memory)/(2 − 2 memory). */
function autoregressive(count, length, memory, seed) {
  const random = randomFrom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return Array.from({ length: count }, () => {
    let value = normal();
    return new Float64Array(length).map(() => {
      value = memory * value + Math.sqrt(1 - memory ** 2) * normal();
      return value;
    });
  });
}

test("the jackknife of a mean is its standard error", () => {
  const values = [3, 1, 4, 1, 5, 9, 2, 6];
  const [estimate] = jackknife(
    values.map((value) => Float64Array.of(value, 1)),
    values.map(() => 1),
    ([total, count]) => [total / count],
  );
  expect(estimate).toEqual({ value: 3.875, error: expect.closeTo(meanEstimate(values).error, 12) });
});

// 2,000 trials pin the mean variance to 1.8%; the bound is five times that.
test("groups of unequal size give an unbiased variance", () => {
  const sizes = [8, 8, 3, 1];
  const variances = autoregressive(2000, 4, 0, 1).map(
    (noise) =>
      ratioEstimate(
        sizes.map((size, group) => Math.sqrt(size) * noise[group]),
        sizes,
      ).error ** 2,
  );
  expect(Math.abs(20 * meanEstimate(variances).value - 1)).toBeLessThan(0.09);
});

test("runs are weighted by partition functions beyond the range of a double", () => {
  const cell = (logScale, energy) => Float64Array.of(logScale, 1, 0, 1, energy, 0);
  const pooled = cell(5000, 1);
  poolCells(pooled, cell(5000 + Math.log(3), 5));
  poolCells(pooled, cell(-5000, 100));
  expect([pooled[Cell.energy] / pooled[Cell.weight], pooled[Cell.runs]]).toEqual([expect.closeTo(4, 9), 3]);
});

test.each([0, 0.5, 0.9])("the autocorrelation time of memory %f is recovered", (memory) => {
  const { value, error } = autocorrelationTime(autoregressive(64, 1000, memory, 2));
  expect(Math.abs(value - (1 + memory) / (2 - 2 * memory))).toBeLessThan(5 * error);
  expect(error / value).toBeLessThan(0.1);
});

test("a stuck series shows as a time near its length", () => {
  expect(autocorrelationTime([new Float64Array(100).fill(2)]).value).toBeGreaterThan(45);
});

test.each([
  [0, 1],
  [0.4, 7 / 3],
])("short series of memory %f inflate a variance by %f", (memory, inflation) => {
  const series = autoregressive(2000, 32, memory, 3);
  expect(serialInflation(2000, 32, (index, step) => 7 + series[index][step]) / inflation).toBeCloseTo(1, 1);
});

test("drift and stuck chains are told from noise", () => {
  const [early, late] = [4, 5].map((seed) => autoregressive(8, 32, 0, seed));
  expect(driftScore(early, late)).toBeLessThan(driftLimit(1));
  expect(
    driftScore(
      early,
      late.map((row) => row.map((value) => value + 1)),
    ),
  ).toBeGreaterThan(driftLimit(1));
  expect(persistence(early)).toBeLessThan(3);
  expect(persistence(early.map((row) => row.map((value, chain) => value + (chain === 0 ? 20 : 0))))).toBeGreaterThan(
    10,
  );
});

test.each([
  ["linear", 0.1, 0.4, [0.1, 0.2, 0.3, 0.4]],
  ["geometric", 8, 1, [8, 4, 2, 1]],
  ["inverse", 1, 0.2, [1, 0.5, 0.33333333333333, 0.25, 0.2]],
])("temperatures with %s spacing", (spacing, from, to, expected) => {
  expect(listValues({ from, to, count: expected.length, spacing })).toEqual(expected);
});

test.each([0.05, 0.5, 2])("a relaxation time of %f groups inflates a variance by its sum of correlations", (time) => {
  const steps = 1000;
  const sumOver = (reach, weightOf) =>
    Array.from({ length: 2 * reach + 1 }, (_, k) => Math.abs(k - reach)).reduce(
      (total, lag) => total + weightOf(lag) * Math.exp(-lag / steps / time),
      0,
    );
  const [ofAll, ofOneGroup] = [sumOver(40 * steps, () => 1), sumOver(steps, (lag) => 1 - lag / steps)];
  expect(relaxationInflation(time)).toBeCloseTo(ofAll / ofOneGroup, 3);
});
