// One line for each name that a user's program can depend on.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { parseJob } from "../../dist/job/schema.js";
import { fileNames, setUp } from "../../dist/run/setup.js";
import * as amber from "../../test/support/amber-files.js";
import { library } from "../../test/support/residues.js";
import { branchesOf, checker, exportsOf, keysUnder, membersOf } from "./job-schema.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));
const isOurs = (symbol) => symbol.declarations?.some((each) => !/node_modules/.test(each.getSourceFile().fileName));

/** The members of a type, the choices among its texts, and the same for the arguments and results of its functions. */
function* typeLines(type, path, depth) {
  for (const member of membersOf(checker.getAwaitedType(type) ?? type)) {
    // The warning codes are listed once.
    if (member.isStringLiteral() && !/(warnings\[\]|Event)\.code$/.test(path)) yield `${path} = ${member.value}`;
    if (depth === 0) continue;
    const element = checker.isArrayType(member) && member.getNumberIndexType();
    if (element) yield* typeLines(element, `${path}[]`, depth);
    for (const signature of member.getCallSignatures()) {
      for (const [index, parameter] of signature.parameters.entries()) {
        yield `${path}(${index})`;
        if (!["job", "model"].includes(parameter.name))
          yield* typeLines(checker.getTypeOfSymbol(parameter), `${path}(${index})`, 1);
      }
      yield* typeLines(signature.getReturnType(), `${path}()`, 1);
    }
    for (const property of member.getProperties().filter((each) => isOurs(each) && !each.name.startsWith("__"))) {
      yield `${path}.${property.name}`;
      if (property.name !== "job")
        yield* typeLines(checker.getTypeOfSymbol(property), `${path}.${property.name}`, depth - 1);
    }
  }
}

function* libraryLines() {
  for (const entry of Object.keys(JSON.parse(readFileSync(`${root}package.json`)).exports)) yield `entry ${entry}`;
  for (const alias of exportsOf("lib/index.ts")) {
    const symbol = checker.getAliasedSymbol(alias);
    const isFunction = symbol.flags & ts.SymbolFlags.Function;
    const type = isFunction ? checker.getTypeOfSymbol(symbol) : checker.getDeclaredTypeOfSymbol(symbol);
    yield `export ${alias.name}`;
    if (alias.name !== "Job") yield* typeLines(type, `export ${alias.name}`, 2);
  }
}

function* jobLines(schema) {
  for (const { path, key, property } of keysUnder(schema)) {
    yield `job ${path}`;
    if (key !== "type")
      for (const choice of branchesOf(property).flatMap((branch) => branch.enum ?? [])) yield `job ${path} = ${choice}`;
  }
}

function* commandLines() {
  const help = (...args) =>
    execFileSync(process.execPath, [`${root}dist/cli/main.js`, ...args, "--help"], { encoding: "utf8" });
  for (const [, command] of help()
    .split("Commands:")[1]
    .matchAll(/^ {2}([\w-]+)/gm)) {
    yield `command ${command}`;
    if (command !== "help")
      for (const [, flag] of help(command).matchAll(/^ {2}(--[\w-]+)/gm)) yield `command ${command} ${flag}`;
  }
}

const glass = { type: "edwards-anderson", size: [4, 4] };
const spinModels = [glass, { ...glass, samples: 2 }, { ...glass, couplings: "gaussian" }].concat(
  ["max-cut", "qubo"].map((convention) => ({ type: "spin-graph", bonds: [[0, 1, 1]], convention })),
);
const crystal = {
  type: "atoms",
  structure: { lattice: "fcc", cells: [3, 3, 9], density: 1 },
  potential: { type: "lennard-jones", cutoff: 2.5 },
};
const state = { temperature: 1, pressure: 1 };

const square = { size: [4, 4] };
const diluted = { type: "blume-capel", ...square, crystalField: 1 };
const lattices = [{ type: "potts", ...square, states: 3 }, diluted, { type: "lebwohl-lasher", ...square }];
const temperature = [2, 1];
const flatInAny = ["wang-landau", "multicanonical"];
const weighted = [...flatInAny, "transition-matrix"];
const canonical = ["monte-carlo", "replica-exchange", "population-annealing"];
const pairs = (models, methods) => methods.flatMap((method) => models.map((model) => ({ model, method })));
const each = (types, more) => types.map((type) => ({ type, temperature, ...more }));

const walkJobs = [
  ...pairs([glass, crystal, ...lattices], each([...weighted, ...canonical, "microcanonical", "tsallis"])),
  ...pairs([{ ...glass, samples: 2 }], each([...weighted, "tsallis"])),
  ...pairs([crystal], each([...weighted, ...canonical, "microcanonical", "tsallis"], { radialBins: 8 })),
  ...pairs([crystal], each([...canonical, "multithermal"], { pressure: 1, radialBins: 8 })),
  ...pairs([crystal], each(canonical.slice(1), { sampler: "dynamics" })),
  ...pairs(
    [crystal],
    [{ multibaric: true }, { flatIn: "energy" }, { flatIn: "crystallinity" }].flatMap((more) =>
      each(["multithermal"], { pressure: 1, ...more }),
    ),
  ),
  ...pairs(
    [glass],
    [
      ...each(flatInAny, { flatIn: "magnetization" }),
      ...each(flatInAny, { flatIn: "overlap", reference: Array(16).fill(1) }),
    ],
  ),
  ...pairs([glass], each(flatInAny, { flatIn: ["energy", "magnetization"] })),
  ...pairs(
    [diluted],
    [
      ...each(flatInAny, { flatIn: "occupancy", crystalField: 2 }),
      ...each(["microcanonical", "transition-matrix"], { crystalField: 2 }),
    ],
  ),
  ...pairs([diluted], each(flatInAny, { flatIn: ["energy", "occupancy"], crystalField: 2 })),
  ...pairs([glass, { ...glass, samples: 2 }], [{ type: "metastable-states", algorithm: "uniform" }]),
  ...pairs([crystal, ...lattices], [{ type: "ground-state" }]),
  ...pairs(lattices, [{ type: "evaluate" }, { type: "relaxation", temperature: 1, sweeps: 4 }]),
];

const gas = { type: "coulomb-gas", ensemble: "hermite", count: 4, beta: 2 };
const surfaces = [gas, { ...gas, ensemble: "ginibre" }, { type: "alkane", carbons: 5 }];
const samplers = [
  { type: "hmc", temperature: 1, variant: "extra-chance" },
  ...each(["metropolis", "bouncy-particle"], { temperature: 1, extraChances: 1 }),
  { type: "langevin", temperature: 1 },
];
const surfaceJobs = [
  ...pairs([crystal, ...surfaces], samplers),
  ...pairs(surfaces, each([...weighted, ...canonical, "microcanonical", "tsallis"])),
  ...pairs(surfaces, [{ type: "evaluate" }, { type: "minimize" }, { type: "ground-state" }]),
  { model: gas, method: { type: "tridiagonal" } },
];

const fcc = { type: "hard-spheres", dimension: 3, packingFraction: 0.55, count: 108, lattice: "fcc" };
const wells = { type: "square-well", count: 4, range: 1.5, wallRadius: 2 };
const dryIce = { type: "rigid-molecules", molecule: "epm-co2", count: 32, density: 0.02, lattice: "pa3" };
const springs = { type: "oscillators", count: 1, dimension: 3 };
const densities = { solid: [0.02, 0.021, 0.022], liquid: [0.015, 0.016, 0.017], vapor: [1e-4] };
const bodyJobs = [
  ...pairs([fcc], [{ type: "monte-carlo" }, { type: "transition", between: ["fcc", "fluid"] }]),
  ...pairs(
    [fcc],
    ["solid", "fluid"].map((phase) => ({ type: "free-energy", phase, sizes: [108, 256] })),
  ),
  ...pairs([wells, dryIce], each([...weighted, ...canonical, "microcanonical", "tsallis"])),
  ...pairs([glass, crystal, ...lattices, ...surfaces, wells, springs], each(["dos-partitioning"])),
  ...pairs(
    [dryIce],
    [{ cage: true, cageRoute: "both" }, { densities }].flatMap((more) => each(["dos-partitioning"], more)),
  ),
  ...pairs([wells, springs], each(["dos-perturbation"], { energies: 1 })),
  ...pairs([crystal], each(["dos-perturbation"], { energies: 1, smallestCoupling: 1e-9 })),
];

const folder = mkdtempSync(join(tmpdir(), "ergodic-surface-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const glycine = amber.systemOf([amber.peptide()], { charmm: true, box: [20, 20, 20, 90, 90, 90] });
const boxed = { type: "molecule", topology: join(folder, "top"), coordinates: join(folder, "crd") };
writeFileSync(boxed.topology, amber.topologyText(amber.sectionsOf(glycine)));
writeFileSync(boxed.coordinates, amber.coordinatesText(glycine));
const residues = join(folder, "library");
writeFileSync(residues, library);
const peptide = { type: "peptide", sequence: "G", library: residues, reference: [0, 0], probeRadius: 1.4 };
const peptideJobs = pairs(
  [peptide],
  [
    ...samplers,
    ...each([...weighted, ...canonical, "microcanonical", "tsallis", "dos-partitioning"]),
    ...["evaluate", "minimize", "ground-state"].map((type) => ({ type })),
    ...[
      [0, 0],
      [
        [0, 0],
        [90, 90],
      ],
    ].flatMap((reference) => each(flatInAny, { flatIn: "overlap", reference })),
  ],
);
const moleculeJobs = pairs(
  [boxed, { ...boxed, solvent: "obc2", surfaceTension: 0.005, wallRadius: 9 }],
  [{ type: "evaluate" }, { type: "minimize" }, ...each([...weighted, ...canonical, "dynamics", "tsallis"])],
);

/** Between them, these have every value, column and file of each method. */
const revealingJobs = [
  ...["population-annealing", "replica-exchange", "monte-carlo", "exact"].map((type) => ({
    type,
    temperature: [2, 1],
  })),
  { type: "relaxation", temperature: 1, sweeps: 4 },
  { type: "ground-state" },
  { type: "evaluate" },
]
  .flatMap((method) => spinModels.map((model) => ({ model, method })))
  .concat(
    [
      { type: "evaluate" },
      { type: "minimize" },
      { type: "dynamics", ...state },
      { type: "dynamics", temperature: 1, ensemble: "nve" },
      ...[state, { temperature: 1 }].map((each) => ({
        type: "free-energy",
        phase: "fluid",
        sizes: [100, 900],
        ...each,
      })),
      ...[1, [1, 2]].map((pressure) => ({ type: "transition", between: ["fcc", "fluid"], bracket: [1, 2], pressure })),
      ...[
        { solveFor: "pressure" },
        { solveFor: "temperature" },
        { pressure: [1, 2] },
        { solveFor: "temperature", pressure: [1, 2] },
      ].map((more) => ({ type: "interface-pinning", ...state, ...more })),
    ].map((method) => ({ model: crystal, method })),
    ...walkJobs,
    ...surfaceJobs,
    ...bodyJobs,
    ...moleculeJobs,
    ...peptideJobs,
    {
      model: { ...crystal, potential: { type: "uhlenbeck-ford", p: 1, sigma: 1 } },
      method: { type: "virial-coefficients", order: 3, fittedOrder: 5 },
    },
  );

async function resultLines(schema) {
  const lines = [];
  for (const job of revealingJobs) {
    const { protocol } = await setUp(parseJob(job), { checkpoints: false });
    lines.push(...Object.keys(protocol.units).map((path) => `result ${job.method.type} ${path}`));
    lines.push(...fileNames(protocol).map((file) => `file ${job.method.type} ${file}`));
  }
  for (const { properties } of branchesOf(schema.properties.method))
    if (!revealingJobs.some(({ method }) => method.type === properties.type.const))
      throw new Error(`Add a job for ${properties.type.const} to scripts/generated/surface.mjs.`);
  return lines;
}

export async function surfaceLines(schema) {
  return [...libraryLines(), ...jobLines(schema), ...commandLines(), ...(await resultLines(schema))];
}
