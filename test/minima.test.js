// Metastable states against enumeration. Errors come from 16 blocks, so one of these checks fails by chance in
// under 1% of reseedings.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { brayMoore } from "../dist/methods/minima/bray-moore.js";
import { minimaOf } from "./support/exact.js";
import { codesOf, expectAgreement, randomGraph } from "./support/harness.js";

const resultOf = (model, more) =>
  run({ model, method: { type: "metastable-states", ...more }, seed: 1 }, { threads: 1 }).result;

// One flip of a hub leads from a minimum to a maximum, where a quench cannot be continued upward.
const hubs = {
  type: "spin-graph",
  bonds: Array.from({ length: 11 }, (_, k) => [k + 1, k < 6 ? 0 : 6, k === 5 ? 0.1 : 1 + k / 10]),
  fields: [0.05, ...Array(11).fill(0)],
};
const glass = { type: "edwards-anderson", size: [4, 3], boundary: "open", disorderSeed: 5 };

test.each([
  ["a graph with fields", randomGraph(12, 0.25, 3), "unstable"],
  ["a graph of hubs", hubs, "unstable"],
  ["a ±J glass with its ties", glass, "stable"],
  ["a ±J glass without them", glass, "unstable"],
])("both methods count the minima of %s", async (_, model, ties) => {
  const energies = await minimaOf(model, 12, ties);
  expect(energies.length).toBeGreaterThan(1);
  for (const algorithm of ["flat-unstable", "uniform"]) {
    const { values, tables, warnings, job } = await resultOf(model, {
      algorithm,
      ties,
      sweeps: 2000,
      binWidth: 0.1234567,
    });
    expect(warnings).toEqual([]);
    expectAgreement(values.logCount, Math.log(energies.length), `${algorithm}: count`);
    expectAgreement(
      values.meanTotalEnergy,
      energies.reduce((a, b) => a + b) / energies.length,
      `${algorithm}: energy`,
      1e-6,
    );
    const width = job.method.binWidth;
    for (const { totalEnergy, logCount } of tables.minima)
      expectAgreement(
        logCount,
        Math.log(energies.filter((energy) => Math.abs(energy - totalEnergy) <= width / 2).length),
        `${algorithm}: E = ${totalEnergy}`,
      );
  }
});

test("the two disorder averages are the mean of the logarithm and the logarithm of the mean", async () => {
  const model = { type: "sherrington-kirkpatrick", spins: 10, samples: 8 };
  const counts = await Promise.all(
    Array.from({ length: 8 }, async (_, sample) => (await minimaOf(model, 10, "unstable", sample)).length),
  );
  const { values, tables } = await resultOf(model, { sweeps: 1000 });
  for (const [sample, count] of counts.entries())
    expectAgreement(tables.samples[sample].logCount, Math.log(count), `sample ${sample}`);
  expect(values.logCount.value).toBeCloseTo(
    counts.reduce((sum, count) => sum + Math.log(count) / 8, 0),
    1,
  );
  expect(values.logMeanCount.value).toBeCloseTo(Math.log(counts.reduce((a, b) => a + b) / 8), 1);
  expect(values.logMeanCount.value).toBeGreaterThan(values.logCount.value);
});

test("the spacing of the levels in the tail counts them too", async () => {
  const { values } = await resultOf(
    { type: "edwards-anderson", size: [5, 4], couplings: "gaussian" },
    { algorithm: "uniform", binWidth: 0.1, sweeps: 4000 },
  );
  expectAgreement(
    { ...values.logCountFromSpacing, error: Math.hypot(values.logCountFromSpacing.error, values.logCount.error) },
    values.logCount.value,
    "count",
  );
});

test("a model without minima says so", async () => {
  const result = await resultOf(
    {
      type: "spin-graph",
      bonds: [
        [0, 1, 1],
        [1, 2, 1],
        [0, 2, -1],
      ],
    },
    { sweeps: 100 },
  );
  expect([codesOf(result), result.values.logCount]).toEqual([["rarely-found"], undefined]);
});

test("Bray and Moore's curve has its published values", () => {
  expect([-0.5061, -0.6, -0.4].map((energy) => brayMoore(energy, Number.POSITIVE_INFINITY))).toEqual(
    [0.199228, 0.174161, 0.159994].map((value) => expect.closeTo(value, 5)),
  );
  expect(brayMoore(-0.5061, 6)).toBeCloseTo(0.199228 + 0.5061 ** 4 / 6, 4);
  expect(brayMoore(-0.7, 6)).toBeUndefined();
});
