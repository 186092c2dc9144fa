// Over many seeds, error bars must cover exact answers about 68% and 95% of the time.
//
// With 15 to 31 degrees of freedom the true rates are 67% and 94%. Over 250 seeds their counts have
// deviations of 3% and 1.5%, and the bounds lie 3.7 deviations or more away: one false alarm in
// about 150 reseedings of this file.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { kaufman, termsOf, thermodynamicsOf } from "../support/exact.js";
import { randomGraph } from "../support/harness.js";

const seeds = 250;

async function expectCoverage(jobOf, exact, rowOf = (tables) => tables.thermodynamics[0]) {
  const scores = Object.fromEntries(Object.keys(exact).map((column) => [column, []]));
  let warned = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const { tables, warnings } = await run({ ...jobOf(seed), seed }, { threads: 1 }).result;
    const row = rowOf(tables);
    warned += Number(warnings.length > 0);
    for (const column in exact) scores[column].push((row[column].value - exact[column]) / row[column].error);
  }
  for (const [column, list] of Object.entries(scores)) {
    const within = (limit) => list.filter((score) => Math.abs(score) <= limit).length / seeds;
    expect(Math.abs(within(1) - 0.67), `${column} within one error: ${within(1)}`).toBeLessThan(0.115);
    expect(within(2), `${column} within two errors`).toBeGreaterThan(0.88);
    expect(within(2), `${column} within two errors`).toBeLessThan(0.997);
    expect(Math.abs(list.reduce((a, b) => a + b) / seeds), `bias of ${column}`).toBeLessThan(0.28);
  }
  return warned / seeds;
}

const ferromagnet = { type: "ising", size: [6, 6] };
const { freeEnergy, energy, heatCapacity } = kaufman([6, 6], 2.3);

test.each([
  [{ type: "population-annealing", population: 1024 }, { blocks: 16 }, { freeEnergy, energy, heatCapacity }],
  [
    { type: "population-annealing", population: 512, resampling: "nearest-integer" },
    { error: { energy: 0.003 } },
    { freeEnergy, energy },
  ],
  [{ type: "replica-exchange", sweeps: 64 }, { blocks: 8 }, { energy, heatCapacity }],
  [{ type: "monte-carlo", sweeps: 40 }, { error: { energy: 0.002 } }, { energy, heatCapacity }],
])("%j until %j", async (method, until, exact) => {
  const warned = await expectCoverage(
    () => ({ model: ferromagnet, method: { ...method, temperature: 2.3 }, until }),
    exact,
  );
  expect(warned).toBeLessThan(0.05);
});

test("overlaps of a glass with real couplings", async () => {
  const model = randomGraph(10, 0.4, 5);
  const { overlapSquared, linkOverlap, entropy } = thermodynamicsOf(await termsOf(model), 0.7).row;
  const method = { type: "population-annealing", temperature: 0.7, population: 512 };
  expect(await expectCoverage(() => ({ model, method }), { overlapSquared, linkOverlap, entropy })).toBeLessThan(0.05);
});

// Every sample of a long ±J ring is the ferromagnet in another gauge, so all the error is thermal, and
// much of it is common to the samples, which share their noise. The scatter of samples alone misses it.
test("disorder averages with shared noise", async () => {
  const model = (disorderSeed) => ({ type: "edwards-anderson", size: [64], samples: 128, disorderSeed });
  const method = { type: "relaxation", temperature: 2, sweeps: 32, replicas: 1, update: "heat-bath" };
  await expectCoverage((seed) => ({ model: model(seed), method }), { energy: -Math.tanh(0.5) });
});

test("each sample's own error, from correlated blocks", async () => {
  const model = { type: "edwards-anderson", size: [4, 3], samples: 8, couplings: "gaussian" };
  const { energy: exact } = thermodynamicsOf(await termsOf(model, 3), 1.5).row;
  const method = {
    type: "monte-carlo",
    temperature: 1.5,
    equilibrationSweeps: 100,
    sweeps: 6,
    sweepsPerMeasurement: 1,
    overlapBins: 0,
  };
  await expectCoverage(
    () => ({ model, method, until: { blocks: 48 } }),
    { energy: exact },
    (tables) => tables.samples[3],
  );
});
