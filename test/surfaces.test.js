// The energies and gradients of the surfaces on every instruction set, and their minima.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { atoms } from "./support/atom-models.js";
import { codesOf, randomFrom, scratch, withInstructionSet } from "./support/harness.js";
import { beadEnergy, gasEnergy, logisticEnergy, oscillators } from "./support/surfaces.js";

const random = randomFrom(3);
const numbers = (length, scale = 1) => Array.from({ length }, () => scale * (2 * random() - 1));
const resultOf = (model, method, options) => run({ model, method, seed: 1 }, { threads: 1, ...options }).result;

const logarithm = (r) => -Math.log(r);
const gas = (axes, count, keys, confinement, interaction) => ({
  model: { type: "coulomb-gas", count, beta: 1.7, ...keys, start: numbers(axes * count) },
  energyAt: (x) => gasEnergy(x, axes, 1.7, confinement, interaction),
});
const beads = (sequence) => ({
  model: {
    type: "bead-chain",
    sequence,
    start: numbers(3 * sequence.length, 0.35).map((shift, k) => shift + (k % 3 ? 0 : 0.3 * k)),
  },
  energyAt: (x) => beadEnergy(x, sequence),
});
const regression = (count, width, scale) => {
  const rows = Array.from({ length: count }, (_, k) => [...numbers(width, 3), k % 2]);
  return {
    model: { type: "logistic-regression", file: "cases.csv", priorVariance: 7, start: numbers(width + 1, scale) },
    files: { "cases.csv": rows.join("\n") },
    energyAt: (x) => logisticEnergy(x, rows, 7),
  };
};

// Sizes on both sides of the vectors' widths.
const cases = [
  ...[1, 2, 5, 8, 9, 31].map((count) => gas(2, count, { ensemble: "ginibre" }, (r) => r * r, logarithm)),
  gas(1, 13, { ensemble: "hermite" }, (r) => (r * r) / 2, logarithm),
  gas(1, 16, { ensemble: "quartic" }, (r) => r ** 4 / 4, logarithm),
  gas(
    1,
    7,
    { dimension: 1, confinement: "hard-wall" },
    () => 0,
    (r) => -r,
  ),
  gas(
    3,
    19,
    { dimension: 3 },
    (r) => r * r,
    (r) => 1 / r,
  ),
  gas(3, 12, { dimension: 3, interaction: "logarithmic" }, (r) => r * r, logarithm),
  gas(
    2,
    11,
    { dimension: 2, interaction: "riesz", exponent: 0.7 },
    (r) => r * r,
    (r) => r ** -0.7,
  ),
  gas(
    5,
    10,
    { dimension: 5, confinement: [-1, 0.5, 2] },
    (r) => -(r ** 2) + r ** 4 / 2 + 2 * r ** 6,
    (r) => r ** -3,
  ),
  ...["BLNB", "BBBNNNLBL", "BBBBBBNNNLBLBLBNBN"].map(beads),
  regression(2, 1, 1),
  regression(32, 4, 1),
  regression(77, 10, 300),
  { model: { type: "gaussian", deviations: [0.5, 3], start: [1, -2] }, energyAt: ([x, y]) => 2 * x * x + (y * y) / 18 },
  {
    model: { ...oscillators, count: 1, dimension: 2, start: [0.3, -1.1] },
    energyAt: ([x, y]) => x * x + y * y + (x * x + y * y) ** 2 / 2,
  },
];

test.each(cases)(
  "$model.type $model.count gives its energy and gradient, tuned or plain",
  async ({ model, files, energyAt }) => {
    const directory = scratch(files);
    const { start } = model;
    const evaluated = (name) => withInstructionSet(name, () => resultOf(model, { type: "evaluate" }, { directory }));
    const plain = await evaluated("plain");
    const scale = Math.max(...plain.arrays.forces.data.map(Math.abs));
    expect(plain.values.totalEnergy.value / energyAt(start)).toBeCloseTo(1, 11);
    for (const [k, force] of plain.arrays.forces.data.entries())
      expect(
        (energyAt(start.with(k, start[k] - 1e-6)) - energyAt(start.with(k, start[k] + 1e-6))) / 2e-6 / scale,
      ).toBeCloseTo(force / scale, 5);
    for (const name of addon().instructionSets) {
      const { values, arrays } = await evaluated(name);
      expect(values.totalEnergy.value / plain.values.totalEnergy.value, name).toBeCloseTo(1, 11);
      for (const [k, force] of arrays.forces.data.entries())
        expect((force - plain.arrays.forces.data[k]) / scale, name).toBeCloseTo(0, 11);
    }
  },
);

test.each(["unit", "dense"])(
  "the samplers' tuned arithmetic follows the plain one under a %s metric",
  async (metric) => {
    const model = { type: "gaussian", deviations: Array.from({ length: 43 }, (_, k) => 1 + k / 50) };
    const method = {
      type: "hmc",
      variant: "generalized",
      metric,
      stepSize: 0.2,
      leapfrogSteps: 3,
      equilibrationSteps: 25,
      steps: 2,
    };
    // Tuning feeds rounding back, but chains with the same noise draw together again.
    const lastOn = async (name) =>
      (await withInstructionSet(name, () => resultOf(model, method))).arrays.positions.data;
    const plain = await lastOn("plain");
    for (const name of addon().instructionSets)
      for (const [k, value] of (await lastOn(name)).entries())
        expect(Math.abs(value - plain[k]), name).toBeLessThan(0.02);
  },
);

test.each([
  ["farthest", -0.853123],
  ["chemical", -0.931694],
  ["none", 0],
])("all-trans nonane with %s dispersion has the energy of an independent program", async (dispersion, energy) => {
  const { values } = await resultOf({ type: "alkane", carbons: 9, dispersion }, { type: "evaluate" });
  expect(values.totalEnergy.value).toBeCloseTo(energy, 6);
});

test("the Hermite gas is at rest on the zeros of a Hermite polynomial", async () => {
  const result = await resultOf({ type: "coulomb-gas", ensemble: "hermite", count: 3, beta: 2 }, { type: "minimize" });
  // He₃ has zeros at 0 and ±√3, and x = zero × √(β/2N).
  for (const [k, x] of result.arrays.positions.data.entries()) expect(x).toBeCloseTo(k - 1, 6);
  expect(result.warnings).toEqual([]);
  expect(codesOf(await resultOf({ type: "alkane", carbons: 9 }, { type: "minimize", steps: 2 }))).toEqual([
    "target-not-reached",
  ]);
});

test("basin hopping finds the barrel of the 46-bead chain, where minimize stays", async () => {
  const model = { type: "bead-chain", sequence: "BBBBBBBBB NNN LBLBLBLB NNN BBBBBBBBB NNN LBLBLBLBLBL" };
  const { values, arrays, warnings } = await run({ model, method: { type: "ground-state", target: -49.263 }, seed: 2 })
    .result;
  expect([values.lowestEnergy.value, warnings]).toEqual([expect.closeTo(-49.2635, 4), []]);
  const polished = await resultOf({ ...model, start: [...arrays.positions.data] }, { type: "minimize" });
  expect([polished.values.totalEnergy.value, polished.warnings]).toEqual([
    expect.closeTo(values.lowestEnergy.value, 5),
    [],
  ]);
});

test("basin hopping finds the icosahedron of 13 atoms", async () => {
  const lines = Array.from(
    { length: 13 },
    (_, k) => `Ar ${1.1 * (k % 3)} ${1.1 * (Math.floor(k / 3) % 3)} ${1.1 * Math.floor(k / 9)}`,
  );
  const directory = scratch({ "cluster.xyz": `13\n\n${lines.join("\n")}\n` });
  const model = atoms(
    { file: "cluster.xyz", periodic: [false, false, false] },
    { type: "lennard-jones", cutoff: 6, truncation: "cut" },
  );
  const { values } = await resultOf(
    model,
    { type: "ground-state", algorithm: "basin-hopping", sweeps: 20 },
    { directory },
  );
  expect(values.lowestEnergy.value).toBeCloseTo(-44.326801, 5);
});
