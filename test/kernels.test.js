// Every tuned kernel against its plain twin, bit for bit, on every instruction set of this CPU.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { energyOf, termsOf } from "./support/exact.js";
import { numbersOf, randomGraph, withInstructionSet, withSystem } from "./support/harness.js";
import { glass, historyOf, systems } from "./support/spin-systems.js";

const tuned = addon().instructionSets.filter((name) => name !== "plain");

describe.each(Object.entries(systems))("%s", (_, [model, replicas]) => {
  const history = (instructionSet, threads) =>
    withInstructionSet(instructionSet, () => historyOf(model, { replicas, threads }));

  test("sweeps and energies equal the plain kernels'", async () => {
    const plain = await history("plain", 1);
    expect(plain[0]).not.toEqual(plain[2]);
    for (const [index, instructionSet] of tuned.entries())
      expect(await history(instructionSet, 1 + index), instructionSet).toEqual(plain);
  });

  test("the energy is that of the state and the couplings", () =>
    withSystem(model, { replicas, seed: 6 }, async (system) => {
      await system.sweep({ temperature: 1.5, sweeps: 2 });
      const [state, energies] = [await system.getState(), await system.energies()];
      const last = energies.length - 1;
      expect(energies[0]).toBeCloseTo(energyOf(await termsOf(model), state), 9);
      expect(energies[last]).toBeCloseTo(
        energyOf(await termsOf(model, system.samples - 1), state.subarray(last * system.spins)),
        9,
      );
    }));
});

const annealing = { type: "population-annealing", temperature: [2, 0.8], sweepsPerStep: 2, temperatureSteps: 6 };
const exchange = {
  type: "replica-exchange",
  temperature: [2, 1],
  ladder: [1.5],
  equilibrationSweeps: 8,
  sweeps: 12,
  sweepsPerSwap: 2,
  sweepsPerMeasurement: 3,
};

test.each([
  ["resampling across tiles", glass([4, 4, 3]), { ...annealing, population: 1100, resampling: "nearest-integer" }],
  ["resampling within a tile", randomGraph(40, 0.1, 2), { ...annealing, population: 200 }],
  ["exchanges of replicas", { type: "ising", size: [6, 6] }, { ...exchange, replicas: 192 }],
  ["exchanges of samples", glass([4, 4, 4], { samples: 100 }), exchange],
  [
    "exchanges of Gaussian samples",
    glass([4, 4], { samples: 20, couplings: "gaussian" }),
    { ...exchange, replicas: 4 },
  ],
])("%s give the plain kernels' tables", async (_, model, method) => {
  const result = (instructionSet) =>
    withInstructionSet(instructionSet, () => run({ model, method, until: { blocks: 3 }, seed: 3 }).result);
  const plain = await result("plain");
  expect(plain.provenance.instructionSet).toBe("plain");
  for (const instructionSet of tuned) {
    const own = await result(instructionSet);
    expect(own.provenance.instructionSet).toBe(instructionSet);
    expect(numbersOf(own), instructionSet).toEqual(numbersOf(plain));
  }
});

test("one large tile gives the same bits when threads share it", async () => {
  const energies = (threads) =>
    withSystem({ type: "ising", size: [200, 200] }, { replicas: 64, seed: 1, threads }, async (system) => {
      for (let call = 0; call < 5; call++) await system.sweep({ temperature: 2.3, sweeps: 3 });
      return system.energies();
    });
  expect(await energies(3)).toEqual(await energies(1));
});
