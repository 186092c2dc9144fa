// With little memory, files and jobs that need more are refused, and the process lives on.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { atoms, smallCrystal } from "../support/atom-models.js";
import { everyMethod } from "../support/every-method.js";
import { launch, root, scratch } from "../support/harness.js";
import { textSamples } from "../support/sample-files.js";
import { onPath, testUnless } from "../support/tools.js";

const test = testUnless(onPath("prlimit").length > 0 ? undefined : "prlimit is not installed");
const evaluated = (model) => ({ model, method: { type: "evaluate" } });

/** By name, in 600 MB of which Node's heap may have 128. A last small job shows that the limits leave room to work. */
async function expectRefusals(jobs, files = {}) {
  const cwd = scratch({ ...files, "jobs.json": JSON.stringify([...Object.values(jobs), evaluated(smallCrystal)]) });
  const probe = [
    process.execPath,
    "--max-old-space-size=128",
    join(root, "test/support/capped-probe.mjs"),
    "jobs.json",
  ];
  const { status, stdout, stderr } = await launch("prlimit", ["--data=600000000", "--core=0", ...probe], { cwd }).ended;
  const outcomes = stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const names = [...Object.keys(jobs), "a small job"];
  if (process.env.ERGODIC_TEST_SHOW)
    console.log(
      outcomes.map(({ seconds, message }, k) => `${seconds.toFixed(2)} s, ${names[k]}: ${message}`).join("\n"),
    );
  expect(status, `${names[outcomes.length]}: ${stderr}`).toBe(0);
  const refusal = expect.stringMatching(/too large|must be at most|the limit is/);
  expect(
    Object.fromEntries(
      outcomes.map(({ code, message }, k) => [names[k], code === "failed" ? code : (message ?? code)]),
    ),
  ).toEqual({
    ...Object.fromEntries(names.map((name) => [name, refusal])),
    "a small job": "done",
  });
}

test("files", () => {
  const graph = (file) => evaluated({ type: "spin-graph", file, convention: "ising" });
  const crystal = (type, file) => evaluated(atoms(smallCrystal.structure, { type, file }));
  const molecule = (topology, coordinates) => evaluated({ type: "molecule", topology, coordinates });
  const table = (file) => evaluated({ type: "logistic-regression", file });
  const manyAtoms = (name, count, huge, row) => textSamples[name][0].replace(count, huge) + row.repeat(2e6 - 2);
  const structures = {
    data: manyAtoms("LAMMPS data", "2 atoms", "2000000 atoms", "1 1 0 0 0 0\n"),
    dump: manyAtoms("LAMMPS dump", "ATOMS\n2", "ATOMS\n2000000", "1 1 0 0 0\n"),
    xyz: manyAtoms("XYZ", "2", "2000000", "H 0 0 0\n"),
    poscar: manyAtoms("POSCAR", "1 1\n", "1 1999999\n", "0 0 0\n"),
  };
  const jobFiles = {
    "long.yaml": `bonds:\n${"- [1, 2, 3]\n".repeat(1e6)}`,
    "quoted.yaml": `file: "${"a".repeat(1e7)}"`,
    "long.json": `[${"[],".repeat(5e6)}1]`,
    "deep.json": "[".repeat(1e7),
  };
  return expectRefusals(
    {
      ...Object.fromEntries(Object.keys(jobFiles).map((file) => [file, file])),
      ...Object.fromEntries(Object.keys(structures).map((file) => [file, evaluated(atoms({ file }))])),
      "a device without end": graph("/dev/zero"),
      "10 GB in gzip": graph("packed"),
      "an edge list": graph("rows"),
      EAM: crystal("eam", "rows"),
      "Stillinger-Weber": crystal("stillinger-weber", "rows"),
      "a topology": molecule("rows", "rows"),
      coordinates: molecule("topology", "rows"),
      "a residue library": evaluated({ type: "peptide", sequence: "G", library: "rows" }),
      "a table": table("rows"),
      "empty cells": table("commas"),
    },
    {
      ...structures,
      ...jobFiles,
      packed: Buffer.concat(Array(10_000).fill(gzipSync(Buffer.alloc(1e6, 32)))),
      rows: "1 2 3\n".repeat(3e6),
      commas: `1${",".repeat(200)}1\n`.repeat(1e5),
      topology: textSamples["AMBER topology"][0],
    },
  );
});

/** A model of the same kind that is far too large. */
function enlarged(model) {
  if (model.size) return { ...model, size: model.size.map(() => Math.round(6e7 ** (1 / model.size.length))) };
  if (model.bonds) return { type: model.type, bonds: [[0, 2e8, 1]] };
  if (model.structure) return { ...model, structure: { lattice: "fcc", cells: 300, density: 0.04 } };
  return { ...model, [model.carbons ? "carbons" : "count"]: 1e9 };
}

test("every method on a huge model", () =>
  expectRefusals(
    Object.fromEntries(
      Object.entries(everyMethod)
        .filter(([, { model }]) => !model.deviations)
        .map(([name, job]) => [name, { ...job, model: enlarged(job.model) }]),
    ),
  ));

test("huge counts on small models", () => {
  const many = (count) => ({ from: 1, to: 2, count });
  const changed = (name, method, model, rest) => {
    const job = everyMethod[name];
    return {
      ...job,
      method: { ...job.method, ...method },
      model: model?.type ? model : { ...job.model, ...model },
      ...rest,
    };
  };
  const glass = { type: "edwards-anderson", size: [4, 4], samples: 1e6 };
  const springs = { type: "oscillators", count: 250_000, dimension: 16 };
  const seeds = { scan: { seed: Array.from({ length: 10_000 }, (_, k) => k) } };
  return expectRefusals({
    population: changed("population-annealing", { population: 1e9 }),
    "replicas of a ladder": changed("replica-exchange", { replicas: 2 ** 20, temperature: many(1000) }),
    "replicas of a quench": changed("ground-state", { replicas: 1e9 }, { size: [32, 32, 32] }),
    "replicas of spheres": changed("monte-carlo", { replicas: 1e6 }),
    "replicas of atoms": changed("dynamics", { replicas: 4096, temperature: many(1000) }),
    walkers: changed("wang-landau", { walkers: 65_536 }, { size: [512, 512] }),
    chains: changed("hmc", { chains: 4096 }, springs),
    "kept draws": changed("bouncy-particle", { keepDraws: 6e7 }),
    "samples of a walk": changed("multicanonical", {}, glass),
    "samples of minima": changed("metastable-states", {}, glass),
    "ensembles of minima": changed("metastable-states", { ensembles: 256 }, { size: [200, 200, 200] }),
    "overlap bins": changed("population-annealing", { overlapBins: 217, temperature: many(10_000) }),
    "radial bins": changed("dynamics", { radialBins: 10_000, temperature: many(100) }),
    "usual radial bins": changed("dynamics", { temperature: many(10_000) }),
    "density bins": changed("langevin", { temperature: many(1000) }, { densityBins: 1000 }),
    times: changed("relaxation", { timesPerOctave: 64, temperature: many(1000) }, { samples: 1 }),
    "temperatures and pressures": changed("free-energy", { temperature: many(10_000), pressure: many(10_000) }),
    pressures: changed("replica-exchange", { temperature: [1, 2], pressure: many(10_000) }, smallCrystal),
    repeats: changed("free-energy", { repeats: 4096, pressure: many(100) }),
    "switching steps": changed("free-energy", { switchingSteps: 1e9 }),
    "scaling steps": changed("free-energy", { scalingSteps: 1e9 }),
    "rows of a scan": changed("relaxation", {}, {}, seeds),
    "states of a scan": { ...evaluated({ type: "ising", size: [1000, 1000] }), ...seeds },
    "points of a scan": changed("exact", {}, {}, { scan: { ...seeds.scan, "until.blocks": [1, 2] } }),
  });
});
