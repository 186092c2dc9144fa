import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { allStates, energyOf, termsOf } from "./support/exact.js";
import { codesOf, randomFrom, randomGraph } from "./support/harness.js";

const search = (model, method, until) =>
  run({ model, method: { type: "ground-state", ...method }, until, seed: 1 }).result;

test.each(
  [1e-6, 1, 1e7].flatMap((scale) => [
    [scale, "population-annealing"],
    [scale, "simulated-annealing"],
  ]),
)("couplings of size %f are solved by %s", async (scale, algorithm) => {
  const { bonds, fields } = randomGraph(22, 0.3, 4);
  const model = {
    type: "spin-graph",
    bonds: bonds.map(([i, j, coupling]) => [i, j, scale * coupling]),
    fields: fields.map((field) => scale * field),
  };
  const exact = await run({ model, method: { type: "exact", temperature: scale } }).result;
  const { values, arrays, warnings } = await search(model, { algorithm }, { blocks: 3 });
  expect(values.lowestEnergy.value / scale).toBeCloseTo(exact.values.lowestEnergy.value / scale, 9);
  expect(energyOf(model, arrays.state.data) / scale).toBeCloseTo(values.lowestEnergy.value / scale, 9);
  expect(values.attempts.value).toBe(3 * 256);
  expect(values.timesFound.value).toBeGreaterThan(20);
  expect(values.timesFound.value).toBeLessThanOrEqual(values.attempts.value);
  expect(warnings).toEqual([]);
});

test("a planted cut is found, and the run stops there", async () => {
  const random = randomFrom(1);
  const side = Array.from({ length: 300 }, () => random() < 0.5);
  const bonds = randomGraph(300, 0.03, 2).bonds.map(([i, j]) => [i, j, side[i] === side[j] ? -2 : 3]);
  const best = 3 * bonds.filter((bond) => bond[2] > 0).length;
  const model = { type: "spin-graph", convention: "max-cut", bonds };
  const { values, arrays, provenance } = await search(model, { target: best }, { seconds: 200 });
  expect(values.cut).toEqual({ value: best });
  expect([...arrays.state.data].map((spin) => (spin === arrays.state.data[0]) === side[0])).toEqual(side);
  expect(provenance).toMatchObject({ endedBy: "target", blocks: 1 });
  expect(codesOf(await search(model, { target: best + 1 }, { blocks: 4 }))).toEqual(["target-not-reached"]);
});

test.each([true, false])("a QUBO with maximize %s gives its optimum in zeros and ones", async (maximize) => {
  const { bonds, fields } = randomGraph(10, 0.5, 6);
  const entries = [...bonds, ...fields.map((field, i) => [i, i, field])];
  const objective = (x) => entries.reduce((sum, [i, j, weight]) => sum + weight * x[i] * x[j], 0);
  const best = Math[maximize ? "max" : "min"](
    ...allStates(10).map((spins) => objective(spins.map((spin) => (spin + 1) / 2))),
  );
  const { values, arrays, provenance } = await search(
    { type: "spin-graph", convention: "qubo", bonds, fields, maximize },
    { target: best },
  );
  expect(values.objective.value).toBeCloseTo(best, 12);
  expect(objective(arrays.state.data)).toBeCloseTo(best, 12);
  expect(values.lowestEnergy.value).toBeCloseTo(maximize ? -best : best, 12);
  expect(provenance.endedBy).toBe("target");
});

test("each disorder sample gets its own ground state", async () => {
  const model = { type: "edwards-anderson", size: [4, 3], couplings: "gaussian", samples: 3 };
  const { tables, arrays } = await search(model, {}, { blocks: 2 });
  expect(arrays.state.shape).toEqual([3, 12]);
  for (const { sample, lowestEnergy } of tables.samples) {
    const terms = await termsOf(model, sample);
    expect(lowestEnergy.value).toBeCloseTo(Math.min(...allStates(12).map((spins) => energyOf(terms, spins))), 10);
    expect(energyOf(terms, arrays.state.data.subarray(12 * sample))).toBeCloseTo(lowestEnergy.value, 10);
  }
});

test("evaluate gives the energy of the starting state", async () => {
  const evaluate = async (model) => (await run({ model, method: { type: "evaluate" } }).result).values;
  expect((await evaluate({ type: "ising", size: [3, 4], field: 0.5, start: "ordered" })).totalEnergy).toEqual({
    value: -30,
  });
  const triangle = {
    type: "spin-graph",
    convention: "max-cut",
    bonds: [
      [0, 1, 2],
      [1, 2, 3],
      [0, 2, 5],
    ],
    start: [1, -1, 1],
  };
  expect(await evaluate(triangle)).toMatchObject({ totalEnergy: { value: 0 }, cut: { value: 5 } });
});
