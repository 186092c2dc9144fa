// A device gives the CPU's very bits, whatever the size of its groups.
import { describe, expect } from "vitest";
import { run } from "../../dist/index.js";
import { device, deviceTest, withGroupSize } from "../support/devices.js";
import { numbersOf, randomGraph, withSystem } from "../support/harness.js";
import { runWithBreaks } from "../support/interruptions.js";
import { circulant, glass, historyOf, systems } from "../support/spin-systems.js";

const annealing = (more) => ({
  type: "population-annealing",
  temperature: [2, 1],
  population: 700,
  temperatureSteps: 6,
  sweepsPerStep: 2,
  ...more,
});
const exchange = (more) => ({
  type: "replica-exchange",
  temperature: [2.5, 2, 1.6, 1.3],
  sweeps: 24,
  equilibrationSweeps: 16,
  ...more,
});

const jobs = {
  "annealing a cube": [glass([4, 4, 6]), annealing()],
  "annealing that is tuned": [
    { type: "ising", size: [6, 6] },
    { type: "population-annealing", temperature: 2.5 },
  ],
  "annealing with a size that wanders": [
    glass([5, 7], { samples: 2 }),
    annealing({ resampling: "nearest-integer", population: 1024, temperatureSteps: 20 }),
  ],
  "annealing a population with three levels of sums": [
    glass([3, 4]),
    annealing({ population: 300_000, temperatureSteps: 3 }),
  ],
  "annealing a graph": [randomGraph(40, 0.2, 2), annealing({ update: "heat-bath" })],
  "annealing Gaussian couplings": [glass([4, 4], { couplings: "gaussian" }), annealing()],
  "exchange of replicas": [glass([4, 4, 4]), exchange({ replicas: 1088 })],
  "exchange of samples": [glass([6, 4, 6], { samples: 530 }), exchange()],
  "exchange of Gaussian samples": [glass([4, 4], { couplings: "gaussian", samples: 70, field: 0.2 }), exchange()],
  "exchange on a graph": [randomGraph(20, 0.3, 3), exchange()],
  "chains with open edges": [
    { type: "ising", size: [5, 6], boundary: "open" },
    { type: "monte-carlo", temperature: [3, 2], sweeps: 20, equilibrationSweeps: 10 },
  ],
  relaxation: [glass([8, 8, 12], { samples: 40 }), { type: "relaxation", temperature: 1, sweeps: 20 }],
  "a ground state": [circulant(60, 2), { type: "ground-state" }],
  "a ground state of real couplings": [randomGraph(24, 0.3, 4), { type: "ground-state" }],
  "an evaluation": [{ type: "ising", size: [4, 6], start: "ordered" }, { type: "evaluate" }],
};

const onCpu = new Map();
async function expected(name, compute) {
  if (!onCpu.has(name)) onCpu.set(name, await compute());
  return onCpu.get(name);
}

describe.each([32, 7, 256])("in groups of %i", (size) => {
  deviceTest.each(Object.entries(systems))("sweeps of %s", async (name, [model, replicas]) => {
    expect(await withGroupSize(size, () => historyOf(model, { replicas, device }))).toEqual(
      await expected(name, () => historyOf(model, { replicas })),
    );
  });

  deviceTest.each(Object.entries(jobs))("%s", async (name, [model, method]) => {
    const job = { model, method, seed: 3, until: { blocks: 2 } };
    const found = await withGroupSize(size, () => run(job, { device }).result);
    const wanted = await expected(name, () => run(job).result);
    expect(found.provenance.device).toMatch(/^(cuda|opencl):\d/);
    expect(Object.keys(found.values).length + Object.keys(found.tables).length).toBeGreaterThan(0);
    expect(numbersOf(found)).toEqual(numbersOf(wanted));
    expect([found.job, found.warnings]).toEqual([wanted.job, wanted.warnings]);
  });
});

deviceTest("a state that is set is the state that is read", () =>
  withSystem(glass([5, 4]), { replicas: 600, device }, async (system) => {
    const state = Int8Array.from({ length: 20 * 600 }, (_, k) => ((k * k) % 7 < 3 ? 1 : -1));
    await system.setState(state);
    expect(await system.getState()).toEqual(state);
  }),
);

deviceTest.each([
  ["annealing", glass([6, 6, 6]), annealing({ population: 5000, temperatureSteps: 1000 })],
  ["exchange", glass([6, 6, 6]), exchange({ replicas: 1024, sweeps: 8000 })],
])(
  "%s that is broken off again and again, on the device and the CPU in turn, ends the same",
  async (_, model, method) => {
    const job = { model, method, seed: 3, until: { blocks: 3 } };
    const { result, breaks } = await runWithBreaks(job, ["cpu", device, device, "cpu", device, device]);
    expect(breaks).toBeGreaterThan(0);
    expect(numbersOf(result)).toEqual(numbersOf(await run(job).result));
  },
);
