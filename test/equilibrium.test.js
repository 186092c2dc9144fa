// Every method on every kind of model against exact answers.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { kaufman, termsOf, thermodynamicsOf } from "./support/exact.js";
import { codesOf, expectAgreement, randomGraph } from "./support/harness.js";

const glass = (size, more) => ({ type: "edwards-anderson", size, ...more });

const ferromagnets = {
  "a ring": { type: "ising", size: [10] },
  "an odd torus in a field": { type: "ising", size: [3, 3], field: 0.3, coupling: 0.5 },
  "a cube of edge 2": { type: "ising", size: [2, 2, 2], coupling: 0.4 },
};
const others = {
  "a frustrated antiferromagnet": { type: "ising", size: [3, 3], coupling: -1 },
  "a bimodal glass": glass([4, 3]),
  "an open Gaussian glass": glass([2, 2, 3], { couplings: "gaussian", boundary: "open" }),
  "a mean-field glass": { type: "sherrington-kirkpatrick", spins: 10 },
  "a graph with fields": randomGraph(11, 0.3, 3),
};
const temperature = [1.4, 3];
const methods = [
  { type: "population-annealing" },
  { type: "population-annealing", resampling: "nearest-integer", update: "heat-bath", temperatureSteps: 12 },
  { type: "replica-exchange" },
  { type: "monte-carlo" },
  { type: "monte-carlo", update: "heat-bath" },
];
const clusterMethods = [
  { type: "monte-carlo", update: "cluster" },
  { type: "population-annealing", update: "cluster" },
];

describe.each(Object.entries({ ...ferromagnets, ...others }))("%s", async (name, model) => {
  const terms = await termsOf(model);
  const exact = temperature.map((each) => thermodynamicsOf(terms, each, model));

  test("exact equals a sum over all states and pairs", async () => {
    const { tables, values } = await run({ model, method: { type: "exact", temperature } }).result;
    expect(values.lowestEnergy.value).toBeCloseTo(Math.min(...exact[0].energies), 10);
    for (const [index, { temperature: _, ...row }] of tables.thermodynamics.entries()) {
      expect(Object.keys(row).length).toBeGreaterThanOrEqual(11);
      for (const [column, cell] of Object.entries(row))
        expect(cell, column).toEqual({ value: expect.closeTo(exact[index].row[column], 9) });
    }
    for (const row of tables.overlapDistribution) {
      expect(row.probability.value).toBeCloseTo(
        exact[temperature.indexOf(row.temperature)].overlapChance(row.overlap),
        10,
      );
    }
  });

  test.each([...methods, ...(name in ferromagnets ? clusterMethods : [])])("%j", async (method) => {
    const result = await run({ model, method: { ...method, temperature }, until: { blocks: 32 }, seed: 11 }).result;
    expect(result.warnings).toEqual([]);
    for (const [index, { temperature: at, ...row }] of result.tables.thermodynamics.entries()) {
      expect(at).toBe(temperature[index]);
      expect(row.energy.error).toBeLessThan(0.003);
      expect("freeEnergy" in row).toBe(method.type === "population-annealing");
      for (const [column, cell] of Object.entries(row))
        expectAgreement(cell, exact[index].row[column], `${column} at ${at}`);
    }
    const middle = result.tables.overlapDistribution[5];
    expectAgreement(middle.probability, exact[0].overlapChance(middle.overlap), "P(q)");
  });
});

test("the comparison would catch a temperature that is 1% off", async () => {
  const model = others["a bimodal glass"];
  const { tables } = await run({
    model,
    method: { type: "monte-carlo", temperature: 3.03 },
    until: { blocks: 32 },
    seed: 11,
  }).result;
  const { row } = thermodynamicsOf(await termsOf(model), 3);
  expect(() => expectAgreement(tables.thermodynamics[0].energy, row.energy, "energy")).toThrow();
});

test.each([
  [[16, 16], { type: "population-annealing" }],
  [[12, 12], { type: "replica-exchange" }],
  [[32, 32], { type: "monte-carlo", update: "cluster", sweeps: 20 }],
  [[9, 7], { type: "monte-carlo" }],
])("the %j ferromagnet by %j agrees with Kaufman's solution", async (size, method) => {
  const job = {
    model: { type: "ising", size },
    method: { ...method, temperature: [2.8, 2.269, 1.9] },
    until: { blocks: 32 },
    seed: 2,
  };
  for (const row of (await run(job).result).tables.thermodynamics) {
    const exact = kaufman(size, row.temperature);
    for (const column of ["energy", "heatCapacity", ...(row.freeEnergy ? ["freeEnergy"] : [])])
      expectAgreement(row[column], exact[column], column, 1e-5);
  }
});

test("exact reaches 25 spins and keeps its digits when cold", async () => {
  const { tables, values } = await run({
    model: { type: "ising", size: [5, 5] },
    method: { type: "exact", temperature: [2, 0.2, 1e-6] },
  }).result;
  const [warm, cold, frozen] = tables.thermodynamics;
  expect(warm.freeEnergy.value).toBeCloseTo(kaufman([5, 5], 2).freeEnergy, 11);
  expect(cold.heatCapacity.value / ((64 / 0.04) * Math.exp(-40))).toBeCloseTo(1, 6);
  expect([values.lowestEnergy.value, frozen.energy.value, frozen.heatCapacity.value]).toEqual([-50, -2, 0]);
  expect(frozen.entropy.value).toBeCloseTo(Math.LN2 / 25, 8);
});

describe.each([
  ["bimodal", glass([4, 4], { samples: 24 })],
  ["Gaussian", glass([4, 4], { samples: 70, couplings: "gaussian" })],
])("many %s samples", (_, model) => {
  const solve = (method) =>
    run({ model, method: { ...method, temperature: 1.2 }, until: { blocks: 32 }, seed: 5 }).result;

  test("exact averages each moment over the samples, with the error of a mean", async () => {
    const {
      thermodynamics: [average],
      samples,
    } = (await solve({ type: "exact" })).tables;
    const meanOf = (of) => samples.reduce((sum, row) => sum + of(row), 0) / samples.length;
    const energy = meanOf((row) => row.energy.value);
    expect(average.energy.value).toBeCloseTo(energy, 12);
    expect(average.energy.error).toBeCloseTo(
      Math.sqrt(meanOf((row) => (row.energy.value - energy) ** 2) / (samples.length - 1)),
      12,
    );
    expect(average.overlapBinder.value).toBeCloseTo(
      (3 - meanOf((row) => row.overlapFourth.value) / meanOf((row) => row.overlapSquared.value) ** 2) / 2,
      12,
    );
  });

  test.each(["population-annealing", "replica-exchange", "monte-carlo"])(
    "%s gives each sample's own values",
    async (type) => {
      const [exact, { tables }] = await Promise.all([solve({ type: "exact" }), solve({ type })]);
      expect(tables.samples.map((row) => row.sample)).toEqual(exact.tables.samples.map((row) => row.sample));
      for (const [sample, row] of tables.samples.entries())
        expectAgreement(row.energy, exact.tables.samples[sample].energy.value, `sample ${sample}`);
      for (const column of ["energy", "heatCapacity", "overlapSquared", "correlationLength"]) {
        const [own, wanted] = [tables, exact.tables].map(({ thermodynamics }) => thermodynamics[0][column]);
        // The same samples: only the thermal noise, a small part of the error, tells them apart.
        expect(Math.abs(own.value - wanted.value), column).toBeLessThan(own.error);
        expect(own.error / wanted.error, column).toBeCloseTo(1, 0);
      }
    },
  );
});

test("the 3D glass follows its high-temperature series", async () => {
  const job = {
    model: glass([6, 6, 6], { samples: 64 }),
    method: { type: "population-annealing", temperature: 5 },
    until: { blocks: 4 },
    seed: 1,
  };
  const [{ freeEnergy }] = (await run(job).result).tables.thermodynamics;
  expectAgreement(
    freeEnergy,
    -5 * (Math.LN2 + 3 * Math.log(Math.cosh(0.2)) - 1.5 * Math.tanh(0.2) ** 8),
    "free energy",
  );
});

test.each([
  ["levels", glass([4, 3])],
  ["bins", randomGraph(12, 0.4, 8)],
])("the density of states has the true counts of its %s", async (kind, model) => {
  const result = await run({
    model,
    method: { type: "population-annealing", temperature: 0.8 },
    until: { blocks: 32 },
    seed: 3,
  }).result;
  const { energies } = thermodynamicsOf(await termsOf(model), 1);
  const width = result.values.energyBinWidth?.value ?? 1e-6;
  expect(width > 1e-6).toBe(kind === "bins");
  const rows = result.tables.densityOfStates
    .filter(({ logCount }) => logCount.error < 0.03)
    .filter((_, index) => kind === "levels" || index % 8 === 0);
  expect(rows.length).toBeGreaterThan(5);
  for (const { totalEnergy, logCount } of rows) {
    const count = energies.filter((energy) => Math.abs(energy - totalEnergy) < width / 2).length;
    // Within a fine bin the Boltzmann factor may be 1% from its value at the centre.
    expectAgreement(logCount, Math.log(count), `ln Ω(${totalEnergy})`, kind === "bins" ? 0.01 : 1e-9);
  }
});

test("adaptive steps keep the overlap, and a tuned ladder its swap rate", async () => {
  const model = glass([6, 6, 6]);
  const annealed = await run({
    model,
    method: { type: "population-annealing", temperature: 1.5, histogramOverlap: 0.7 },
    seed: 1,
  }).result;
  for (const row of annealed.tables.annealing.slice(4, -2)) expect(row.histogramOverlap.value).toBeCloseTo(0.7, 1);
  const exchanged = await run({ model, method: { type: "replica-exchange", temperature: 1, swapRate: 0.5 }, seed: 1 })
    .result;
  for (const row of exchanged.tables.exchange) expect(Math.abs(row.swapRate.value - 0.53)).toBeLessThan(0.08);
  expect(exchanged.values.roundTrips.value).toBeGreaterThan(1024 * exchanged.tables.exchange.length);
  expect([...codesOf(annealed), ...codesOf(exchanged)]).toEqual([]);
});

describe("relaxation", () => {
  // After a heat-bath update ⟨s⟩ = γ (⟨left⟩ + ⟨right⟩)/2 with γ = tanh 2β (Glauber 1963), one colour after the other.
  test.each([4, 512])("follows Glauber's solution on a ring, with %i replicas", async (replicas) => {
    const method = { type: "relaxation", temperature: 1.2, sweeps: 6, replicas, update: "heat-bath" };
    const { tables } = await run({
      model: { type: "ising", size: [2000], start: "ordered" },
      method,
      until: { blocks: 32 },
      seed: 1,
    }).result;
    const gamma = Math.tanh(2 / 1.2);
    expect(tables.relaxation.map((row) => row.sweeps)).toEqual([1, 2, 4, 6]);
    for (const { sweeps, magnetization } of tables.relaxation)
      expectAgreement(magnetization, (gamma ** (2 * sweeps - 1) + gamma ** (2 * sweeps)) / 2, `m(${sweeps})`);
  });

  test("shows a glass ageing, and says that the end is not equilibrium", async () => {
    const result = await run({
      model: glass([8, 8, 8], { samples: 512 }),
      method: { type: "relaxation", temperature: 1.1, sweeps: 128 },
      seed: 1,
    }).result;
    const [early, late] = [result.tables.relaxation[3], result.tables.relaxation.at(-1)];
    expect(late.energy.value).toBeLessThan(early.energy.value - 10 * early.energy.error);
    expect(late.correlationLength.value).toBeGreaterThan(
      early.correlationLength.value + 5 * early.correlationLength.error,
    );
    expect(codesOf(result)).toEqual(["not-equilibrated"]);
  });
});

// Two spins that a huge coupling locks together, beside ordinary ones.
test.each(["population-annealing", "replica-exchange"])(
  "%s keeps the heat capacity's digits beside an energy of 1e7",
  async (type) => {
    const model = {
      type: "spin-graph",
      bonds: [
        [0, 1, 1e7],
        [2, 3, 1],
        [3, 4, -1],
        [2, 4, 1],
      ],
    };
    const [exact, { tables }] = await Promise.all(
      ["exact", type].map(
        (each) => run({ model, method: { type: each, temperature: 2 }, until: { blocks: 32 }, seed: 1 }).result,
      ),
    );
    expectAgreement(
      tables.thermodynamics[0].heatCapacity,
      exact.tables.thermodynamics[0].heatCapacity.value,
      "heat capacity",
    );
    expect(tables.thermodynamics[0].heatCapacity.error).toBeLessThan(0.002);
  },
);

test("the density of states stays right when the run goes far colder than its bins resolve", async () => {
  const model = glass([4, 4], { couplings: "gaussian", disorderSeed: 2 });
  const { tables } = await run({
    model,
    method: { type: "population-annealing", temperature: 1e-6 },
    until: { blocks: 32 },
    seed: 1,
  }).result;
  expectAgreement(tables.densityOfStates[0].logCount, Math.LN2, "the two ground states", 0.01);
  expect(tables.thermodynamics[0].heatCapacity.value).toBeLessThan(1e-9);
});
