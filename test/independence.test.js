// What must not change a result, and noise that must never be used twice.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { atoms, lennardJones, silicon, smallCrystal } from "./support/atom-models.js";
import { largestGap } from "./support/atoms.js";
import { numbersOf, randomGraph, scratch, withSystem } from "./support/harness.js";

const resultOf = (model, method, options) =>
  run({ model, method, seed: 1, until: { blocks: 1 } }, { threads: 1, ...options }).result;
const langevin = { timestep: 0.005, temperature: 1, thermostat: "langevin" };

test("the skin changes when atoms are sorted, and not which noise each gets", async () => {
  const velocitiesWith = (skin) => {
    const model = atoms(smallCrystal.structure, lennardJones, { skin, precision: "double" });
    return withSystem(model, { temperature: 1, seed: 1, threads: 1 }, async (system) => {
      await system.step({ ...langevin, steps: 60 });
      return (await system.getState()).velocities;
    });
  };
  expect(largestGap(await velocitiesWith(0.02), await velocitiesWith(1))).toBeLessThan(1e-8);
});

test("a system that is put back does not meet the same noise again", () =>
  withSystem(smallCrystal, { temperature: 1, seed: 1, threads: 1 }, async (system) => {
    const { positions, velocities } = await system.getState();
    const after = async () => {
      await system.setState({ positions, velocities });
      await system.step({ ...langevin, steps: 5 });
      return (await system.getState()).velocities;
    };
    expect(largestGap(await after(), await after())).toBeGreaterThan(0.01);
  }));

test("a second replica has noise of its own", async () => {
  const energyWith = async (replicas) => {
    const method = { type: "dynamics", ...langevin, replicas, steps: 40, equilibrationSteps: 0 };
    return (await resultOf(smallCrystal, method)).tables.thermodynamics[0].energy.value;
  };
  expect(Math.abs((await energyWith(2)) - (await energyWith(1)))).toBeGreaterThan(1e-6);
});

test("the order of a graph's entries changes no bit", async () => {
  const graph = randomGraph(12, 0.4, 3);
  const reversed = { ...graph, bonds: graph.bonds.map(([i, j, coupling]) => [j, i, coupling]).reverse() };
  const method = { type: "population-annealing", temperature: 1, population: 128, temperatureSteps: 5 };
  expect(numbersOf(await resultOf(reversed, method))).toEqual(numbersOf(await resultOf(graph, method)));
});

test("silicon has −2ε for each atom, in its cell of two atoms as in eight copies", async () => {
  const cell = "Si\n5.43095\n0 .5 .5\n.5 0 .5\n.5 .5 0\nSi\n2\nDirect\n0 0 0\n.25 .25 .25\n";
  for (const repeat of [1, 2]) {
    const model = atoms({ file: "cell", repeat }, silicon, { precision: "double" });
    const { values } = await resultOf(model, { type: "evaluate" }, { directory: scratch({ cell }) });
    expect(values.totalEnergy.value / values.atomCount.value).toBeCloseTo(-2 * 2.1683, 6);
  }
});
