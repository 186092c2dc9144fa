// Oclgrind runs every kernel on small inputs, and finds no race and no stray access.
import { expect } from "vitest";
import { alloy, atoms, silicon } from "../support/atom-models.js";
import { eamFile } from "../support/atoms.js";
import { hostKernels, oclgrindTest } from "../support/devices.js";
import { launch, libraryUrl, randomGraph, scratch } from "../support/harness.js";
import { circulant, glass } from "../support/spin-systems.js";

const relaxation = (update) => ({ type: "relaxation", temperature: 2, sweeps: 1, update });
const annealing = { type: "population-annealing", temperature: 2, temperatureSteps: 3, sweepsPerStep: 1 };
const lattices = [[6], [3, 4], [2, 2, 4], [2, 2, 2, 2]];
const spinJobs = [
  ...["metropolis", "heat-bath"].flatMap((update) => [
    ...lattices.map((size) => [glass(size), { ...relaxation(update), replicas: 1024 }]),
    ...lattices.map((size) => [glass(size, { samples: 64 }), relaxation(update)]),
    ...[1, 2, 3, 4].map((reach) => [circulant(11, reach), relaxation(update)]),
  ]),
  [glass([4, 4]), { ...annealing, population: 4200, resampling: "nearest-integer" }],
  [glass([6, 6], { couplings: "gaussian", field: 0.1 }), { ...annealing, population: 130 }],
  [glass([3, 3], { couplings: "gaussian", samples: 20 }), relaxation("heat-bath")],
  [
    glass([4, 4]),
    { type: "replica-exchange", temperature: [3, 2.5, 2], sweeps: 8, equilibrationSweeps: 4, replicas: 64 },
  ],
  [randomGraph(8, 0.4, 1), { type: "ground-state", replicas: 64, sweeps: 8 }],
];

const dynamics = (more) => ({
  type: "dynamics",
  equilibrationSteps: 0,
  steps: 4,
  stepsPerStructure: 4,
  replicas: 2,
  ...more,
});
// Fewer segments than steps leave a step without sums.
const unmeasured = { steps: 80, stepsPerStructure: 0, replicas: 1 };
const atomJobs = (precision) =>
  [
    [
      { lattice: "fcc", cells: [1, 2, 5], density: 0.6 },
      { type: "lennard-jones", cutoff: 1.5, truncation: "force-shift" },
      1,
      0.004,
    ],
    [{ lattice: "fcc", cells: 1, latticeConstant: 4.4, element: "Al" }, alloy, 500, 0.002],
    [{ lattice: "diamond", cells: 1, latticeConstant: 5.43 }, silicon, 2000, 0.002],
  ].flatMap(([structure, potential, temperature, timestep]) =>
    [{ pressure: 1, thermostat: "nose-hoover" }, unmeasured].map((more) => [
      atoms(structure, potential, { precision }),
      dynamics({ temperature, timestep, ...more }),
    ]),
  );
// The pilot run that finds the time step is long, so it gets two atoms.
const pilot = (precision) => [
  atoms({ lattice: "bcc", cells: 1, density: 0.05 }, { type: "lennard-jones", cutoff: 1.2 }, { precision }),
  dynamics({ temperature: 1, replicas: 1 }),
];

// The terms that methods add are too deep in their jobs to reach here in good time.
const softCrystal = (precision) =>
  atoms(
    { lattice: "fcc", cells: [1, 1, 3], density: 0.6 },
    { type: "uhlenbeck-ford", p: 9, sigma: 0.4 },
    { precision },
  );
const distUrl = (file) => JSON.stringify(new URL(`../../dist/${file}`, import.meta.url).href);
const termsScript = `
  import { buildModel, modelSchema } from ${distUrl("models/index.js")};
  import { densityWaveTerm, springTerm, variantOf } from ${distUrl("models/terms.js")};
  import { chooseDevices } from ${distUrl("native/devices.js")};
  import { Engine } from ${distUrl("native/engine.js")};
  import { placeModel } from ${distUrl("run/placement.js")};
  if (process.argv[2]) {
    const model = await buildModel(modelSchema.parse(JSON.parse(process.argv[2])));
    const terms = [springTerm(model.positions, new Float64Array(12).fill(2)), densityWaveTerm([2, 0, 0], 3, 1)];
    const engine = new Engine(1, "baseline");
    const [workplace] = await placeModel(engine, model, await chooseDevices("opencl"));
    const variant = await workplace.open(variantOf(model, 1, undefined, terms));
    const system = await variant.open({ kind: "atom-system", settings: { seed: 1, stage: 0, block: 0, part: 0 } });
    const conditions = { temperature: 1, timestep: 0.01, thermostat: "langevin", thermostatTime: 1, barostat: "none" };
    await system.call("step", { ...conditions, steps: 3 });
    await system.call("evaluate");
    engine.close();
  }
`;

const script = `
  import { run } from ${JSON.stringify(libraryUrl)};
  for (const [model, method] of JSON.parse(process.argv[1]))
    await run({ model, method, seed: 1, until: { blocks: 1 } }, { device: "opencl", threads: 1 }).result;
`;

oclgrindTest.each([
  ["spins", spinJobs],
  ["atoms in mixed precision", [...atomJobs("mixed"), pilot("mixed")], softCrystal("mixed")],
  ["atoms in double precision", [...atomJobs("double"), pilot("double")], softCrystal("double")],
])("%s", async (what, jobs, model) => {
  // Optimising and inlining would bring in LLVM intrinsics that Oclgrind lacks.
  const asWritten = "-cl-opt-disable -Dalways_inline=noinline";
  const checks = ["--data-races", "--uniform-writes", "--check-api", "--inst-counts", "--build-options", asWritten];
  const { status, stdout, stderr } = await launch(
    "oclgrind",
    [
      ...checks,
      process.execPath,
      "--input-type=module",
      "-e",
      script + termsScript,
      JSON.stringify(jobs),
      JSON.stringify(model) ?? "",
    ],
    { cwd: scratch({ "alloy.eam": eamFile }), env: { ERGODIC_GROUP_SIZE: "8" } },
  ).ended;
  expect({ status, stderr: stderr.slice(0, 3000) }).toEqual({ status: 0, stderr: "" });

  // The kernels of atoms, and no others, start with the system's constants.
  const kernels = await hostKernels();
  const isOfAtoms = (name) => kernels.get(name)[0].size === kernels.get("driftAtoms")[0].size;
  const ran = new Set([...stdout.matchAll(/executed for kernel '(\w+)'/g)].map(([, name]) => name));
  expect([...kernels.keys()].filter((name) => isOfAtoms(name) === (what !== "spins") && !ran.has(name))).toEqual([]);
});
