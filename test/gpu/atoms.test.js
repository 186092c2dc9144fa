// A device's forces and trajectories against the CPU's, and against themselves.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { run } from "../../dist/index.js";
import { alloy, atoms, lennardJones, silicon, smallCrystal } from "../support/atom-models.js";
import { box, eamFile, largestGap, modelOf } from "../support/atoms.js";
import { device, deviceTest, withGroupSize } from "../support/devices.js";
import { codesOf, expectAgreement, numbersOf, scratch, withSystem } from "../support/harness.js";
import { runWithBreaks } from "../support/interruptions.js";
import { potentials, shapes, structureFor, tilted } from "../support/potentials.js";

const largest = (list) => list.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const allShapes = {
  ...shapes,
  "a cell of many bins": { cell: tilted.map((value) => 3 * value), cells: [9, 6, 9] },
  "a long wire": { cell: box(2, 40, 1), cells: [2, 40, 1], periodic: [false, true, false] },
};

describe.each(Object.entries(potentials))("%s", (_, entry) => {
  deviceTest.each(Object.entries(allShapes))("has the CPU's forces in %s, the same in any group", async (_, shape) => {
    const evaluate = (precision, where) => {
      const [model, options] = modelOf(structureFor(entry, shape), entry.potential, { precision });
      return withSystem(model, { ...options, device: where }, (system) => system.evaluate());
    };
    const exact = await evaluate("double", "cpu");
    for (const [precision, tolerance] of [
      ["double", 1e-9],
      ["mixed", 2e-5],
    ]) {
      const found = await evaluate(precision, device);
      expect(largestGap(found.forces, exact.forces)).toBeLessThan(tolerance * Math.max(largest(exact.forces), 1));
      expect(Math.abs(found.energy - exact.energy)).toBeLessThan(tolerance * Math.abs(exact.energy));
      if (exact.stress)
        expect(largestGap(found.stress, exact.stress)).toBeLessThan(10 * tolerance * largest(exact.stress));
      for (const size of [7, 256]) expect(await withGroupSize(size, () => evaluate(precision, device))).toEqual(found);
    }
  });
});

const dynamics = (more) => ({ type: "dynamics", equilibrationSteps: 0, steps: 48, stepsPerStructure: 16, ...more });
const hot = { temperature: 1.5, timestep: 0.004 };
const metal = { lattice: "fcc", cells: 3, latticeConstant: 3.7, element: "Al" };
const runs = {
  "no bath": [smallCrystal, dynamics(hot), { ensemble: "nve" }],
  Langevin: [smallCrystal, dynamics({ ...hot, radialRange: 4.5, radialBins: 1500 })],
  "Nosé-Hoover": [smallCrystal, dynamics({ ...hot, thermostat: "nose-hoover" })],
  "rescaling at several states": [
    atoms({ count: 90, density: 0.7 }, { ...lennardJones, truncation: "tail" }),
    dynamics({ ...hot, thermostat: "velocity-rescaling", temperature: [1, 2], pressure: [1, 3], replicas: 2 }),
  ],
  "a barostat for each axis": [
    atoms(metal, alloy),
    dynamics({ temperature: 500, timestep: 0.002, pressure: 1000, barostat: "per-axis" }),
  ],
  "a tuned time step": [
    atoms({ lattice: "diamond", cells: 2, latticeConstant: 5.43 }, silicon),
    dynamics({ temperature: 900 }),
  ],
};

/** Every number in a result, by its path. */
function flatten(value, path = "", into = new Map()) {
  if (typeof value === "number") into.set(path, value);
  else
    for (const [key, each] of Object.entries(value ?? {}))
      if (typeof each !== "string") flatten(each, `${path}.${key}`, into);
  return into;
}

describe.each(Object.entries(runs))("dynamics with %s", (_, [model, method, more]) => {
  const resultOf = (changes, where) =>
    run(
      { model: { ...model, ...changes }, method: { ...method, ...more }, seed: 4 },
      { device: where, directory: scratch({ "alloy.eam": eamFile }) },
    ).result;

  // The noise is the same up to single-precision rounding, and the run is too short for chaos to tell.
  deviceTest("follows the CPU's trajectory", async () => {
    const [wanted, found] = [
      await resultOf({ precision: "double" }, "cpu"),
      await resultOf({ precision: "double" }, device),
    ];
    expect(found.job).toEqual(wanted.job);
    const numbers = flatten(numbersOf(found));
    for (const [path, value] of flatten(numbersOf(wanted))) {
      // A pair at the edge of a bin may fall on either side.
      const tolerance = path.includes("pairCorrelation") ? 0.1 : 2e-3;
      if (!path.endsWith(".error"))
        expect(Math.abs(numbers.get(path) - value), path).toBeLessThanOrEqual(tolerance * (Math.abs(value) + 1));
    }
  });

  deviceTest("repeats exactly in any group, and with any skin", async () => {
    const first = numbersOf(await resultOf({}, device));
    for (const size of [7, 256])
      expect(numbersOf(await withGroupSize(size, () => resultOf({}, device)))).toEqual(first);
    expect(numbersOf(await resultOf({ skin: 0.02 }, device))).toEqual(first);
  });
});

deviceTest("a replica is the same alone or in a batch", async () => {
  const rowsOf = async (temperature) =>
    (await run({ model: smallCrystal, method: dynamics({ ...hot, temperature }), seed: 2 }, { device }).result).tables
      .thermodynamics;
  expect((await rowsOf([1.5, 0.5, 1]))[0]).toEqual((await rowsOf(1.5))[0]);
});

// The neighbours of an atom grow tenfold, so the device halts and takes up again many times.
deviceTest.each([
  ["Lennard-Jones", atoms({ count: 256, density: 0.05 }), { temperature: 1.5, pressure: 5, timestep: 0.003 }],
  [
    "Stillinger-Weber",
    atoms({ lattice: "diamond", cells: 2, latticeConstant: 5.43 }, silicon),
    { temperature: 4000, pressure: 600_000, timestep: 0.0005 },
  ],
])("%s lists that overflow change no bit", async (_, model, state) => {
  const stepped = (strides) =>
    withSystem(model, { device, seed: 1, temperature: state.temperature }, async (system) => {
      for (const steps of strides) await system.step({ ...state, steps });
      return { ...(await system.getState()), ...(await system.evaluate()) };
    });
  const atOnce = await stepped([1500]);
  expect(atOnce).toEqual(await stepped(Array(500).fill(3)));
  const exact = await withSystem({ ...model, precision: "double" }, { seed: 1 }, async (system) => {
    expect(atOnce.cell[0]).toBeLessThan(0.92 * (await system.getState()).cell[0]);
    await system.setState({ positions: atOnce.positions, cell: atOnce.cell });
    return system.evaluate();
  });
  expect(largestGap(atOnce.forces, exact.forces)).toBeLessThan(1e-4 * largest(exact.forces));
});

deviceTest("atoms far out along an open edge meet no false images", async () => {
  const [model, options] = modelOf(structureFor(potentials["Lennard-Jones"], shapes["a cluster"]), lennardJones);
  const evaluate = (where) =>
    withSystem(model, { ...options, device: where }, async (system) => {
      const { positions } = await system.getState();
      const energies = [];
      for (let away = 8; away < 40; away += 0.7) {
        await system.setState({ positions: positions.map((value, k) => value + (k % 3 === 0 && k < 48 ? away : 0)) });
        energies.push((await system.evaluate()).energy);
      }
      return energies;
    });
  expect(largestGap(await evaluate(device), await evaluate("cpu"))).toBeLessThan(1e-3);
});

deviceTest("energy and momentum are conserved", async () => {
  const model = atoms({ lattice: "fcc", cells: 4, density: 0.85 }, { ...lennardJones, truncation: "force-shift" });
  const method = {
    type: "dynamics",
    ensemble: "nve",
    temperature: 1.4,
    timestep: 0.004,
    steps: 3000,
    equilibrationSteps: 200,
  };
  const { values, arrays } = await run({ model, method, seed: 1 }, { device }).result;
  expect(Math.abs(values.energyDrift.value)).toBeLessThan(3e-5);
  expect(Math.abs(arrays.velocities.data.reduce((total, value) => total + value))).toBeLessThan(1e-9);
});

deviceTest("a nearly ideal gas has the volume (N + 1) kT/P", async () => {
  const model = atoms({ count: 20, density: 1e-5 });
  const method = { type: "dynamics", temperature: 2, pressure: 2e-5, timestep: 0.005, equilibrationSteps: 1000 };
  const { tables } = await run({ model, method: { ...method, steps: 8000, replicas: 32 }, seed: 1 }, { device }).result;
  expectAgreement(tables.thermodynamics[0].volume, (21 / 20) * 1e5, "volume", 3);
  expectAgreement(tables.thermodynamics[0].kineticTemperature, 2, "temperature");
  expect(tables.thermodynamics[0].volume.error).toBeLessThan(900);
});

describe("a run that is broken off", () => {
  const job = {
    model: atoms({ lattice: "fcc", cells: 4, density: 1 }),
    method: dynamics({
      temperature: [0.5, 0.7],
      pressure: 2,
      timestep: 0.004,
      equilibrationSteps: 500,
      steps: 2000,
      replicas: 2,
    }),
    seed: 5,
  };

  deviceTest("ends with the same bits and the same trajectory", async () => {
    const filmed = { ...job, method: { ...job.method, trajectory: { file: "film.xyz", every: 250 } } };
    const [whole, broken] = [scratch(), scratch()];
    const wanted = await run(filmed, { device, directory: whole }).result;
    const { result, breaks } = await runWithBreaks(filmed, Array(8).fill(device), { directory: broken });
    expect(breaks).toBeGreaterThan(0);
    expect(numbersOf(result)).toEqual(numbersOf(wanted));
    const films = (folder) => readdirSync(folder).map((file) => readFileSync(join(folder, file), "utf8"));
    expect(films(whole)).toHaveLength(2);
    expect(films(broken)).toEqual(films(whole));
  });

  deviceTest("can move between the CPU and a device", async () => {
    const long = { ...job, method: { ...job.method, steps: 20_000, stepsPerStructure: 0 } };
    const { result, breaks } = await runWithBreaks(long, [device, "cpu", device, "cpu", device, device, "cpu"]);
    expect(breaks).toBeGreaterThan(2);
    const wanted = await run({ ...long, seed: 6 }).result;
    for (const [row, found] of result.tables.thermodynamics.entries())
      for (const column of ["energy", "volume"]) {
        const other = wanted.tables.thermodynamics[row][column];
        expectAgreement({ ...found[column], error: Math.hypot(found[column].error, other.error) }, other.value, column);
      }
    expect(result.tables.displacement.at(-1).meanSquareDisplacement.value).toBeLessThan(0.1);
  });
});

deviceTest.each([
  [{ temperature: 50, timestep: 0.05 }, /blew up at step \d+, where an atom moved.*lower method\.timestep/],
  [{ temperature: 2, pressure: -50, timestep: 0.004 }, /cell grew without bound at step \d+/],
  [{ temperature: 3, pressure: 0.2, barostat: "per-axis", timestep: 0.003 }, /cell lost its shape at step \d+/],
])("a fault gets the CPU's message: %j", async (state, message) => {
  const job = { model: smallCrystal, method: dynamics({ ...state, steps: 50_000, stepsPerStructure: 0 }), seed: 1 };
  await expect(run(job, { device }).result).rejects.toThrow(message);
});

deviceTest("forces beyond the fixed point are refused, and a new state mends the system", () =>
  withSystem(smallCrystal, { device }, async (system) => {
    const { positions } = await system.getState();
    const before = await system.evaluate();
    await system.setState({ positions: positions.map((value, k) => (k < 3 ? positions[k + 3] + 0.125 : value)) });
    await expect(system.evaluate()).rejects.toThrow(/do not fit the fixed-point sums/);
    await system.setState({ positions });
    expect(await system.evaluate()).toEqual(before);
  }),
);

deviceTest("a density beyond the EAM table is warned of", async () => {
  const job = { model: atoms({ ...metal, latticeConstant: 2.2 }, alloy), method: { type: "evaluate" } };
  const directory = scratch({ "alloy.eam": eamFile });
  const codes = codesOf(await run(job, { directory }).result);
  expect(codes).not.toEqual([]);
  expect(codesOf(await run(job, { directory, device }).result)).toEqual(codes);
});
