// Runs of atoms: repeatability, trajectories, files, bad input and blow-ups.
import { existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readCheckpoint } from "../dist/formats/checkpoint.js";
import { resume, run } from "../dist/index.js";
import { box, crystal, eamFile, largestGap, xyzOf } from "./support/atoms.js";
import { codesOf, ergodic, numbersOf, scratch, startCommand, until, withSystem } from "./support/harness.js";

const lennardJones = { type: "lennard-jones", cutoff: 2.5 };
const atoms = (structure, potential = lennardJones, more = {}) => ({ type: "atoms", structure, potential, ...more });
const smallCrystal = atoms({ lattice: "fcc", cells: 3, density: 1 });
const silicon = { type: "stillinger-weber", preset: "silicon" };
const alloy = { type: "eam", file: "alloy.eam" };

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

test.each([
  [
    "run.xyz",
    atoms({ lattice: "fcc", cells: 6, density: 0.9 }),
    { temperature: 1, pressure: 2, timestep: 0.005, steps: 9000 },
  ],
  [
    "run.dump",
    atoms({ lattice: "diamond", cells: 4, latticeConstant: 5.43 }, silicon),
    { temperature: 800, thermostat: "nose-hoover", timestep: 0.001, steps: 9000 },
  ],
])("after kills, %s has every frame once, and the result its bits", async (file, model, method) => {
  const job = {
    model,
    method: {
      type: "dynamics",
      ...method,
      equilibrationSteps: 100,
      trajectory: { file, every: 450, velocities: true },
    },
    until: { blocks: 3 },
    seed: 2,
  };
  const [broken, straight] = [scratch({ "job.json": job }), scratch()];
  const savedWork = () =>
    readCheckpoint(join(broken, "out/checkpoint.bin"), "").then(
      ({ snapshots, work }) => (Object.keys(snapshots).length > 0 ? work : 0),
      () => 0,
    );
  const written = () => (existsSync(join(broken, file)) ? readFileSync(join(broken, file)).length : 0);
  for (const action of [
    ["run", "job.json", "--out", "out"],
    ["resume", "out"],
  ]) {
    const before = await savedWork();
    const { child, ended } = startCommand([...action, "--checkpoint-seconds", "0.15", "--quiet"], broken);
    await until(async () => child.exitCode !== null || (await savedWork()) > before);
    // A frame that the checkpoint does not know of must not stay.
    const length = written();
    await until(() => child.exitCode !== null || written() > length);
    child.kill("SIGKILL");
    expect((await ended).signal).toBe("SIGKILL");
  }
  expect(numbersOf(await resume(join(broken, "out")).result)).toEqual(
    numbersOf(await run(job, { directory: straight }).result),
  );
  const text = readFileSync(join(broken, file), "utf8");
  expect(text === readFileSync(join(straight, file), "utf8")).toBe(true);
  expect([...text.matchAll(/(?:Step=|TIMESTEP\n)(\d+)/g)].map(([, step]) => Number(step))).toEqual(
    Array.from({ length: 61 }, (_, frame) => 450 * frame),
  );
});

describe("files", () => {
  const method = {
    type: "dynamics",
    temperature: 0.5,
    timestep: 0.005,
    equilibrationSteps: 0,
    steps: 200,
    trajectory: "frames/run.xyz",
  };

  test("the last frame and the saved structures read back as the result's configuration", async () => {
    const start = { ...crystal({ cell: [4.8, 0, 0, 1, 4.8, 0, 0, -2, 4.8], cells: [3, 3, 3] }) };
    const directory = scratch({ "start.xyz": xyzOf(start).replace("pbc", 'Origin="1 2 3" pbc') });
    const { arrays } = await run(
      { model: atoms({ file: "start.xyz" }), method, seed: 1 },
      { directory, out: join(directory, "out") },
    ).result;
    for (const file of ["frames/run.xyz", "out/structure.xyz", "out/structure.data"]) {
      const again = await run({ model: atoms({ file }), method: { type: "evaluate" } }, { directory }).result;
      expect(largestGap(again.arrays.positions.data, arrays.positions.data), file).toBeLessThan(1e-7);
      expect(largestGap(again.arrays.cell.data, start.cell), file).toBeLessThan(1e-7);
    }
  });

  test("a trajectory is never overwritten, ends with its run, and goes on when that is extended", async () => {
    const directory = scratch();
    const job = {
      model: smallCrystal,
      method: { ...method, temperature: [0.5, 0.6] },
      until: { error: { energy: 1 } },
      seed: 1,
    };
    const frames = () => readFileSync(join(directory, "frames/run-T0.6.xyz"), "utf8").match(/Step=/g).length;
    await run(job, { directory, out: join(directory, "out") }).result;
    expect([readdirSync(join(directory, "frames")), frames()]).toEqual([["run-T0.5.xyz", "run-T0.6.xyz"], 33]);
    await expect(run(job, { directory }).result).rejects.toThrow(/run-T0\.5\.xyz is already there/);
    await resume(join(directory, "out"), { until: { blocks: 18 } }).result;
    expect(frames()).toBe(37);
    truncateSync(join(directory, "frames/run-T0.5.xyz"), 100);
    await expect(resume(join(directory, "out"), { until: { blocks: 19 } }).result).rejects.toThrow(
      /has 100 bytes, but the run had written/,
    );
  });

  test("what a file holds and the model ignores earns a warning, and an unused type needs no element", async () => {
    const data =
      "x\n\n2 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nMasses\n\n1 1\n2 1\n\nAtoms # charge\n\n1 2 0.5 0 0 0\n2 2 -0.5 2.5 0 0\n";
    const directory = scratch({ "in.data": data, "alloy.eam": eamFile });
    const { warnings } = await run(
      { model: atoms({ file: "in.data", elements: ["Au", "Al"] }, alloy), method: { type: "evaluate" } },
      { directory },
    ).result;
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/charge/),
      expect.stringMatching(/Al the mass 1, but 27 is used/),
    ]);
  });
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
    /cannot be "exact" for a model of atoms\. Its methods are dynamics, minimize, evaluate/,
    { type: "exact", temperature: 1 },
  ],
  [{ type: "ising", size: [4] }, /cannot be "dynamics" for a model of spins/, hot],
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
