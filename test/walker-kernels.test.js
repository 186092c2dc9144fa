// The tuned moves of walkers against their plain twins, and local energy changes against whole energies.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { walkTask } from "../dist/methods/walks/walk-task.js";
import { addon } from "../dist/native/addon.js";
import { Engine } from "../dist/native/engine.js";
import { atoms } from "./support/atom-models.js";
import { box, crystal, lennardJones, modelOf, pairEnergy } from "./support/atoms.js";
import { randomFrom, randomGraph, withInstructionSet } from "./support/harness.js";
import { built } from "./support/internals.js";
import { potentials, shapes, structureFor } from "./support/potentials.js";

const tuned = addon().instructionSets.filter((name) => name !== "plain");

async function replyOf(model, walk, instructionSet, more) {
  const engine = new Engine(1, instructionSet);
  try {
    const { kind, settings } = walkTask(model, 0, walk, {
      seed: 1,
      stage: 0,
      block: 0,
      part: 0,
      start: "random",
      ...more,
    });
    const task = await (await engine.open(model.native)).open({ kind, settings });
    while (true) {
      const { finished, members } = await task.call("advance");
      if (finished) return members[0];
    }
  } finally {
    engine.close();
  }
}

/** Rough tables, and windows that the walkers leave on every side. */
function walkOn({ walkers }, axes, more) {
  const random = randomFrom(3);
  const deviation = Math.sqrt(walkers.energyVariance);
  const energy = {
    perX: 1,
    perY: walkers.field,
    origin: walkers.meanEnergy - 3 * deviation,
    width: deviation / 4,
    bins: 16,
  };
  const grid = [energy, { perX: 0, perY: 1, origin: -2.5, width: 1.7, bins: 6 }].slice(0, axes);
  const windows = [
    { low: 4, high: 12, below: -0.1, above: 0.4 },
    { low: 1, high: 4, below: 0.2, above: 0.1 },
  ].slice(0, axes);
  const table = Float64Array.from({ length: 2 * 16 * (axes > 1 ? 6 : 1) }, random);
  const ensembles = [0, 1].map((k) => ({
    beta: 0.1 * k,
    fieldBeta: 0.05 * k,
    stepBeta: 1,
    windows,
    table: more.windows ? 0 : k,
    ledger: k,
  }));
  return {
    grid,
    table,
    ensembles,
    width: 8,
    sweeps: 12,
    stride: 3,
    marks: [6, 10],
    targets: [{ beta: 0.5, field: 0 }],
    ...more,
  };
}

describe.each([
  [{ type: "ising", size: [4, 3], field: 0.3 }],
  [{ type: "edwards-anderson", size: [2, 3, 2], couplings: "gaussian" }],
  [randomGraph(11, 0.3, 1), { walkers: "unstable" }],
  [
    { type: "edwards-anderson", size: [4, 2] },
    { walkers: "unstable", tiesAreUnstable: true },
  ],
  [{ type: "potts", size: [2, 5], states: 7 }],
  [{ type: "potts", size: [9], states: 2, boundary: "open" }],
  [{ type: "blume-capel", size: [3, 2, 2], crystalField: 0.7 }],
  [{ type: "lebwohl-lasher", size: [3, 2, 2] }],
  [{ type: "xy", size: [3, 4] }],
])("%j %j", (spec, settings) => {
  test.each([
    [1, { exchanges: true }],
    [1, { ledger: { increment: 0.01, reach: 3 } }],
    [2, { ledger: { increment: 0.01 }, countsCells: true }],
    [2, { windows: { levels: 5, sweeps: 2 } }],
  ])("gives the bits of its plain twin on %i axes with %j", async (axes, more) => {
    const model = await built(spec);
    const expected = await replyOf(model, walkOn(model, axes, more), "plain", settings);
    expect(expected.cells.some((sum) => sum !== 0)).toBe(true);
    for (const name of tuned)
      expect(await replyOf(model, walkOn(model, axes, more), name, settings), name).toEqual(expected);
  });

  test.skipIf(settings)("gives those bits in a canonical ensemble", async () => {
    const method = { type: "ground-state", algorithm: "simulated-annealing", replicas: 32, sweeps: 16 };
    const found = (name) =>
      withInstructionSet(
        name,
        async () => (await run({ model: spec, method, until: { blocks: 1 }, seed: 1 }).result).arrays,
      );
    const expected = await found("plain");
    for (const name of tuned) expect(await found(name), name).toEqual(expected);
  });
});

/** The search keeps the running sum of the changes, from which it reports the energy of a state. */
async function lowestOf(structure, potential, precision) {
  const [model, options] = modelOf(structure, potential, { precision });
  const temperature = ["eam", "stillinger-weber"].includes(potential.type) ? 1500 : 0.3;
  const method = {
    type: "ground-state",
    algorithm: "tsallis-annealing",
    replicas: 32,
    sweeps: 5,
    stepSize: 0.15,
    temperatureRange: [temperature, temperature],
  };
  const { values, arrays } = await run({ model, method, until: { blocks: 1 }, seed: 1 }, options).result;
  const moved = structure.atoms.map((atom, k) => ({
    ...atom,
    position: [...arrays.positions.data.subarray(3 * k, 3 * k + 3)],
  }));
  return { energy: values.lowestEnergy.value, structure: { ...structure, atoms: moved } };
}

// A potential that grows with the temperature cannot be annealed; walkers.test.js samples it.
describe.each(Object.entries(potentials).filter(([name]) => name !== "Uhlenbeck-Ford"))("moves under %s", (_, own) => {
  test.each(Object.entries(shapes).filter(([, shape]) => !shape.periodic?.includes(false)))(
    "keep the energy in %s",
    async (_, shape) => {
      const start = structureFor(own, shape);
      const { energy, structure } = await lowestOf(start, own.potential, "mixed");
      const expected = own.energyOf(structure, (shape.images ?? 1) + 1);
      expect(Math.abs(energy - expected)).toBeLessThan(2e-5 * (Math.abs(expected) + structure.atoms.length));
      expect(expected).not.toBe(own.energyOf(start, (shape.images ?? 1) + 1));
    },
  );
});

test.each([box(8, 8, 8), [8, 0, 0, 1.5, 8, 0, -1, 2, 8]].map((cell) => [cell]))(
  "the grid of boxes finds every pair in %j",
  async (cell) => {
    const start = crystal({ cell, cells: [5, 5, 5], shake: 0.1 });
    for (const name of ["plain", ...tuned])
      for (const precision of name === "plain" ? ["double"] : ["mixed", "double"]) {
        const { energy, structure } = await withInstructionSet(name, () =>
          lowestOf(start, { type: "lennard-jones", cutoff: 1.4 }, precision),
        );
        expect(energy, `${name}, ${precision}`).toBeCloseTo(
          pairEnergy(structure, 1.4, (r) => lennardJones(r) - lennardJones(1.4)),
          precision === "mixed" ? 2 : 5,
        );
      }
  },
);

test.each(["tail", "shift", "force-shift"])(
  "a cutoff of half the box follows the cell, with %s",
  async (truncation) => {
    const potential = { type: "lennard-jones", cutoff: "half-box", truncation };
    const method = {
      type: "monte-carlo",
      temperature: 2,
      pressure: 1,
      replicas: 2,
      equilibrationSweeps: 400,
      sweeps: 1,
      sweepsPerMeasurement: 1,
    };
    // A single measurement of each of two chains.
    const job = { model: atoms({ count: 30, density: 0.9 }, potential), method, until: { blocks: 1 }, seed: 1 };
    const { tables, arrays } = await run(job).result;
    const { cell, positions } = arrays;
    const moved = Array.from({ length: 30 }, (_, k) => ({
      name: "A",
      position: [...positions.data.subarray(3 * k, 3 * k + 3)],
    }));
    const [model, options] = modelOf({ cell: [...cell.data], periodic: [true, true, true], atoms: moved }, potential, {
      precision: "double",
    });
    const { values } = await run({ model, method: { type: "evaluate" } }, options).result;
    expect(values.totalVolume.value).toBeGreaterThan(1.3 * (30 / 0.9));
    // The error of two values is half their difference, so the first is one error from their mean.
    const { energy, pressure } = tables.thermodynamics[0];
    expect(Math.abs(values.energy.value - energy.value)).toBeCloseTo(energy.error, 4);
    expect(Math.abs(values.virialPressure.value + 60 / values.totalVolume.value - pressure.value)).toBeCloseTo(
      pressure.error,
      4,
    );
  },
);
