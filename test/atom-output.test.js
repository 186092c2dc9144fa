// Trajectories and saved structures, through kills, moves and clashes of names.
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readCheckpoint } from "../dist/formats/checkpoint.js";
import { resume, run } from "../dist/index.js";
import { alloy, atoms, lennardJones, silicon, smallCrystal } from "./support/atom-models.js";
import { crystal, eamFile, largestGap, xyzOf } from "./support/atoms.js";
import { numbersOf, scratch, startCommand, until } from "./support/harness.js";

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

const inFolder = (directory, seed, more = {}) =>
  run({ model: smallCrystal, method: { ...method, ...more }, seed }, { directory, out: join(directory, `out${seed}`) });
const framesIn = (directory) => readFileSync(join(directory, "frames/run.xyz"), "utf8").match(/Step=/g).length;
const extend = (folder, blocks) => resume(folder, { until: { blocks } }).result;

test("resuming leaves another run's trajectory of the same name alone", async () => {
  const directory = scratch();
  await inFolder(directory, 1).result;
  renameSync(join(directory, "frames"), join(directory, "aside"));
  await expect(extend(join(directory, "out1"), 2)).rejects.toThrow(/run\.xyz is missing/);
  await inFolder(directory, 2, { steps: 1000 }).result;
  await expect(extend(join(directory, "out1"), 2)).rejects.toThrow(/not the file that this run wrote/);
  expect(framesIn(directory)).toBe(11);
});

test("a run that had written no frame also knows its own file from another", async () => {
  const directory = scratch();
  const stopped = inFolder(directory, 1, { equilibrationSteps: 1e9 });
  stopped.stop();
  await stopped.result;
  renameSync(join(directory, "frames/run.xyz"), join(directory, "aside.xyz"));
  writeFileSync(join(directory, "frames/run.xyz"), "another's");
  await expect(extend(join(directory, "out1"), 1)).rejects.toThrow(/not the file that this run wrote/);
});

test("a trajectory follows its folder when they are copied together, and stays when they are not", async () => {
  const [directory, copy, alone] = [scratch(), scratch(), scratch()];
  await inFolder(directory, 1).result;
  cpSync(directory, copy, { recursive: true });
  renameSync(join(directory, "out1"), join(alone, "out"));
  await extend(join(alone, "out"), 4);
  await extend(join(copy, "out1"), 2);
  expect([framesIn(directory), framesIn(copy)]).toEqual([9, 5]);
});

test.each([
  ["out1/structure.xyz", /one of the run's own output files/],
  ["run.xyz.gz", /cannot be a \.gz file/],
  ["run.xtc", /cannot be a \.xtc file/],
  ["run.pdb", /cannot be a \.pdb file/],
])("a trajectory named %s is refused", (trajectory, message) =>
  expect(inFolder(scratch(), 1, { trajectory }).result).rejects.toThrow(message),
);

test("a written data file keeps its open edges and the numbers of its types", async () => {
  const data =
    "x\n\n2 atoms\n3 atom types\n0 3 xlo xhi\n0 3 ylo yhi\n0 3 zlo zhi\n\nAtoms # atomic\n\n1 2 0 0 0.1\n2 3 0 0 1.3\n";
  const directory = scratch({ "in.data": data });
  const potential = { ...lennardJones, epsilon: 1, sigma: 1, pairs: [{ between: [2, 3], epsilon: 2, sigma: 1 }] };
  const energyOf = async (structure, out) =>
    (
      await run(
        { model: atoms(structure, potential, { precision: "double" }), method: { type: "evaluate" } },
        { directory, out },
      ).result
    ).values.totalEnergy.value;
  const expected = 8 * (1.2 ** -12 - 1.2 ** -6 - 2.5 ** -12 + 2.5 ** -6);
  expect(await energyOf({ file: "in.data", periodic: [true, true, false] }, join(directory, "out"))).toBeCloseTo(
    expected,
    10,
  );
  expect(await energyOf({ file: "out/structure.data" })).toBeCloseTo(expected, 10);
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
