import { join } from "node:path";
import { expect, test } from "vitest";
import { readCheckpoint } from "../dist/formats/checkpoint.js";
import { run } from "../dist/index.js";
import { alloy, atoms, lennardJones, silicon, smallCrystal } from "./support/atom-models.js";
import { box, crystal, eamFile, xyzOf } from "./support/atoms.js";
import { codesOf, ergodic, numbersOf, scratch, withSystem } from "./support/harness.js";

// The large ones have several domains, which threads share.
test.each([
  [
    atoms({ lattice: "fcc", cells: 13, density: 0.85 }),
    { temperature: 2, pressure: 3, timestep: 0.005, equilibrationSteps: 20, steps: 30 },
  ],
  [
    atoms({ lattice: "fcc", cells: 10, latticeConstant: 3.7, composition: { Ni: 1, Al: 1 } }, alloy),
    { temperature: 900, thermostat: "nose-hoover", timestep: 0.004, equilibrationSteps: 0, steps: 30 },
  ],
  [
    atoms({ count: 4000, density: 0.05 }, silicon, { precision: "double" }),
    { temperature: 2500, ensemble: "nve", timestep: 0.001, equilibrationSteps: 5, steps: 20 },
  ],
  [smallCrystal, { temperature: [0.5, 0.7], pressure: [1, 2], thermostat: "velocity-rescaling" }],
])("dynamics %# gives the same bits on 1, 2 and 3 threads, and from its result's job", async (model, method) => {
  const directory = scratch({ "alloy.eam": eamFile });
  const job = { model, method: { type: "dynamics", ...method }, until: { blocks: 2 }, seed: 4 };
  const single = await run(job, { threads: 1, directory }).result;
  expect(numbersOf(await run(job, { threads: 2, directory }).result)).toEqual(numbersOf(single));
  expect(numbersOf(await run(single.job, { threads: 3, directory }).result)).toEqual(numbersOf(single));
});

test("how a system's steps are split changes nothing", async () => {
  const stateAfter = (counts) =>
    withSystem(smallCrystal, { temperature: 1, seed: 1 }, async (system) => {
      for (const steps of counts)
        await Promise.all([system.step({ timestep: 0.005, steps, temperature: 1, pressure: 2 }), system.evaluate()]);
      return system.getState();
    });
  expect(await stateAfter([13, 1, 86])).toEqual(await stateAfter([100]));
});

test("a run that blows up names the step and the cause, and keeps its checkpoint", async () => {
  const job = {
    model: smallCrystal,
    method: { type: "dynamics", ensemble: "nve", temperature: 1, timestep: 0.05, equilibrationSteps: 0, steps: 1e6 },
    seed: 1,
  };
  const folder = scratch({ "job.json": job });
  const { status, stdout, stderr } = await ergodic(["run", "job.json", "--out", "out", "--json"], folder);
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(/blew up at step \d+.*method\.timestep/)]);
  expect((await readCheckpoint(join(folder, "out/checkpoint.bin"), "")).job.seed).toBe(1);
});

test("a cell that nothing holds is a failure, not an endless run", async () => {
  const method = { type: "dynamics", temperature: 3, pressure: -1, timestep: 0.003, equilibrationSteps: 0, steps: 1e6 };
  await expect(run({ model: smallCrystal, method, seed: 1 }).result).rejects.toThrow(
    /cell grew without bound at step \d+.*method\.pressure/,
  );
});

test("a crystal that melts under a barostat for each axis is a failure, not a film", async () => {
  const job = {
    model: atoms({ lattice: "hcp", cells: [3, 2, 2], density: 1 }),
    method: { type: "dynamics", temperature: 1.5, pressure: 2 },
    seed: 1,
  };
  await expect(run(job).result).rejects.toThrow(/lost its shape at step \d+.*method\.barostat/);
});

test("a barostat brings a very dilute start to its pressure", async () => {
  const method = { type: "dynamics", temperature: 1.5, pressure: 5, equilibrationSteps: 30000, steps: 10000 };
  const { tables } = await run({ model: atoms({ count: 32, density: 0.001 }), method, seed: 1 }).result;
  expect(Math.abs(tables.thermodynamics[0].pressure.value - 5)).toBeLessThan(0.5);
});

test.each(["nose-hoover", "velocity-rescaling"])("%s heats a system that starts at rest", (thermostat) =>
  withSystem(smallCrystal, { seed: 1 }, async (system) => {
    await system.step({ timestep: 0.005, steps: 2000, temperature: 0.5, thermostat });
    // The mean is 80 and the standard deviation 6.3.
    expect(Math.abs((await system.evaluate()).kineticEnergy - 80)).toBeLessThan(30);
  }),
);

const brief = { type: "dynamics", temperature: 0.01, timestep: 1e-4, equilibrationSteps: 0, steps: 1 };

test.each([
  [1e2, "mixed", []],
  [1e5, "mixed", ["single-precision"]],
  [1e5, "double", []],
])(
  "an atom %d away in %s precision gives the warnings %j, and a cluster no pressure",
  async (distance, precision, codes) => {
    const directory = scratch({
      "in.xyz": `3\nLattice="9 0 0 0 9 0 0 0 9" pbc="F F F"\nA 0 0 0\nA 1.1 0 0\nA 0 0 ${distance}\n`,
    });
    const model = atoms({ file: "in.xyz" }, lennardJones, { precision });
    const [still, moving] = await Promise.all(
      [{ type: "evaluate" }, brief].map((method) => run({ model, method }, { directory }).result),
    );
    expect([codesOf(still), codesOf(moving).filter((code) => code !== "few-blocks")]).toEqual([codes, codes]);
    expect(Object.keys(moving.tables.thermodynamics[0]).filter((name) => /pressure|volume/.test(name))).toEqual([]);
  },
);

test("vacuum in a file does not change which atoms are bonded", async () => {
  const slab = { ...crystal({ cell: box(4.8), cells: [3, 3, 3] }), cell: box(4.8, 4.8, 40) };
  const directory = scratch({ "slab.xyz": xyzOf(slab) });
  const { tables } = await run({ model: atoms({ file: "slab.xyz" }), method: brief }, { directory }).result;
  // That of bulk fcc is 0.5745; the faces lack some bonds.
  expect(tables.thermodynamics[0].steinhardtQ6.value).toBeCloseTo(0.575, 1);
});

test("a system that has blown up says so until it gets a new state", () =>
  withSystem(smallCrystal, { temperature: 1, seed: 1 }, async (system) => {
    const [state, { energy }] = [await system.getState(), await system.evaluate()];
    await expect(system.setState({ positions: [1, 2] })).rejects.toThrow(/324 numbers; got 2/);
    await expect(system.setState({ cell: box(0.1) })).rejects.toThrow(/overlap/);
    await expect(system.step({ timestep: 1, pressure: 1 })).rejects.toThrow(/pressure needs a temperature/);
    await expect(system.step({ timestep: 5 })).rejects.toThrow(/blew up at step 1/);
    await expect(system.evaluate()).rejects.toThrow(/has blown up/);
    await system.setState(state);
    expect((await system.evaluate()).energy).toBe(energy);
    await system.setState({ positions: state.positions.map(() => 1) });
    await expect(system.evaluate()).rejects.toThrow(/not finite/);
  }));

test.each([
  ["cutoff-step", atoms({ lattice: "fcc", cells: 3, density: 1 }, { ...lennardJones, truncation: "tail" })],
  ["outside-table", atoms({ lattice: "fcc", cells: 3, latticeConstant: 2.1, element: "Al" }, alloy)],
  [
    "ignored-input",
    atoms(
      { lattice: "fcc", cells: 3, density: 1, element: "A" },
      { ...lennardJones, epsilon: 1, sigma: 1, pairs: [{ between: ["a", "A"], epsilon: 2, sigma: 1 }] },
    ),
  ],
])("%s is reported", async (code, model) => {
  const method = { type: "dynamics", temperature: 0.1, timestep: 1e-4, equilibrationSteps: 0, steps: 1 };
  expect(
    codesOf(await run({ model, method, seed: 1 }, { directory: scratch({ "alloy.eam": eamFile }) }).result),
  ).toContain(code);
});

const fcc = { lattice: "fcc", cells: 2, latticeConstant: 3.6 };
const cluster = { file: "pair.xyz", periodic: [false, false, false] };
const hot = { type: "dynamics", temperature: 1 };

test.each([
  [atoms({ ...fcc, element: "Au" }, alloy), /has Au, but alloy\.eam has Ni, Al/],
  [atoms(fcc, alloy), /which element atom type 1 is.*model\.structure\.elements/],
  [
    atoms({ file: "overlap.xyz", box: [9, 9, 9] }),
    /overlap\.xyz, line 5: this atom overlaps the one at overlap\.xyz, line 3; they are 0\.020/,
  ],
  [atoms({ file: "pair.xyz" }), /model\.structure\.box is missing, and pair\.xyz has no cell/],
  [atoms({ ...fcc, density: 1 }), /latticeConstant or model\.structure\.density must be given, but not both/],
  [atoms({ ...fcc, count: 5 }), /model\.structure\.count does not go with model\.structure\.lattice/],
  [atoms({ lattice: "fcc", cells: 3, density: 8.96, element: "Ni" }, alloy), /a density counts atoms, not mass/],
  [atoms({ ...fcc, cells: 4000 }), /model\.structure\.cells is too large/],
  [atoms({}), /needs a lattice/],
  [atoms(fcc, { ...lennardJones, cutoff: 5000 }), /cutoff of 5000 is too large/],
  [atoms(fcc, { ...lennardJones, sigma: 3.4 }), /cutoff is 2\.5, inside the core/],
  [atoms(fcc, { ...lennardJones, units: "metal" }), /epsilon is missing/],
  [atoms(fcc, { ...lennardJones, units: "metal", epsilon: 0.01, sigma: 2 }), /model\.masses must give the mass of 1/],
  [
    atoms(
      { ...fcc, composition: { A: 1, B: 1 } },
      { ...lennardJones, pairs: [{ between: ["A", "A"], epsilon: 1, sigma: 1 }] },
    ),
    /no entry between B and B/,
  ],
  [atoms({ ...fcc, element: "Ar" }, lennardJones, { masses: { Arr: 40 } }), /model\.masses\.Arr .* "Ar"/],
  [atoms(cluster, { ...lennardJones, truncation: "tail" }), /cannot be "tail" with an open edge/],
  [atoms(fcc, { type: "stillinger-weber" }), /file or model\.potential\.preset/],
  [
    smallCrystal,
    /cannot be "exact" for this model of atoms\. Its methods are .*dynamics, minimize, evaluate/,
    { type: "exact", temperature: 1 },
  ],
  [{ type: "ising", size: [4] }, /cannot be "dynamics" for this model of spins/, hot],
  [atoms(cluster), /method\.pressure cannot be held, because the structure has an open edge/, { ...hot, pressure: 1 }],
  [atoms(cluster), /cannot be "nose-hoover" for a cluster/, { ...hot, thermostat: "nose-hoover" }],
  [smallCrystal, /method\.pressure does not go with ensemble "nve"/, { ...hot, ensemble: "nve", pressure: 1 }],
  [smallCrystal, /method\.barostat needs method\.pressure/, { ...hot, barostat: "z" }],
  [
    smallCrystal,
    /thermostatTime must be at least 5 time steps/,
    { ...hot, timestep: 0.01, thermostat: "nose-hoover", thermostatTime: 0.01 },
  ],
  [atoms({ lattice: "sc", cells: 1, density: 1 }), /has one atom/, hot],
])("bad input %# is refused with %s", async (model, message, method = { type: "evaluate" }) => {
  const directory = scratch({
    "alloy.eam": eamFile,
    "pair.xyz": "2\n\nAr 0 0 0\nAr 1.1 0 0\n",
    "overlap.xyz": "3\n\nAr 0.01 0 0\nAr 3 0 0\nAr 8.99 0 9\n",
  });
  await expect(run({ model, method }, { directory }).result).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
