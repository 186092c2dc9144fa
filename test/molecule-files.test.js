// AMBER files in, PDB, DCD and restart files out, and what is refused.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readDcd } from "../dist/formats/dcd.js";
import { run } from "../dist/index.js";
import { codesOf, scratch } from "./support/harness.js";
import {
  coordinatesText,
  modelOf,
  peptide,
  sectionsOf,
  shaken,
  systemOf,
  topologyText,
  waters,
} from "./support/molecules.js";

const evaluate = (model, options) => run({ model, method: { type: "evaluate" } }, options).result;
const alone = shaken(systemOf([peptide()], { charmm: true }));
const boxed = systemOf([peptide(), ...waters(4, 3.2, [peptide()])], { box: [16, 16.5, 17, 100, 80, 109] });
const [top, crd] = [topologyText(sectionsOf(alone)), coordinatesText(alone)];

const withSections = (more) => ({ top: topologyText({ ...sectionsOf(alone), ...more }) });
const section = (...cells) => ({ format: "10I8", each: 10, cells: cells.map((cell) => String(cell).padStart(8)) });
function withEntry(flag, index, value) {
  const own = sectionsOf(alone)[flag];
  return withSections({
    [flag]: { ...own, cells: own.cells.with(index, String(value).padStart(own.cells[0].length)) },
  });
}

test.each([
  ["Windows line ends and padding", { top: top.replaceAll("\n", "   \r\n"), crd: crd.replaceAll("\n", "\r\n") }],
  ["gzip and UTF-16", { top: gzipSync(top), crd: Buffer.from(`\ufeff${crd}`, "utf16le") }],
  ["single spaces, no title and no last line end", { crd: crd.replace("made up", "").replace(/ +/g, " ").trimEnd() }],
  ["numbers that touch", { crd: coordinatesText({ positions: alone.positions.map((at) => at.map((x) => x - 500)) }) }],
  ["the maps of ff19SB", { top: top.replaceAll("CHARMM_CMAP", "CMAP") }],
  ["an improper in radians", withEntry("CHARMM_IMPROPER_PHASE", 0, "1.74532925E-01")],
  [
    "sections that hold no energy",
    withSections({ IPOL: section(0), RESIDUE_NUMBER: section(4, 5, 6), HBOND_ACOEF: section(0) }),
  ],
])("files with %s give the same energy", async (_, texts) => {
  const [clean, changed] = [await evaluate(modelOf(alone)), await evaluate(modelOf(alone, {}, texts))];
  expect(changed.values.totalEnergy.value).toBeCloseTo(clean.values.totalEnergy.value, 4);
  expect(changed.warnings).toEqual([]);
});

test.each([
  [withSections({ LENNARD_JONES_CCOEF: section(1) }), /line \d+: LENNARD_JONES_CCOEF holds the r⁻⁴ term/],
  [withSections({ AMOEBA_FORCEFIELD: section(1) }), /AMOEBA force field, which Ergodic lacks/],
  [withSections({ IPOL: section(1) }), /induced dipoles/],
  [withSections({ HBOND_ACOEF: section(7) }), /10-12 hydrogen bonds/],
  [withSections({ NEW_TERM: section(1) }), /NEW_TERM is a section that Ergodic does not know/],
  [withEntry("POINTERS", 30, 1), /extra points/],
  [withEntry("MASS", 2, 0), /atom 3 without a mass/],
  [withEntry("BONDS_WITHOUT_HYDROGEN", 0, 999), /BONDS_WITHOUT_HYDROGEN has 999 .* as term 1/],
  [withEntry("CHARGE", 1, "NaN"), /line \d+: in CHARGE, "NaN" is not a number/],
  [withEntry("SCEE_SCALE_FACTOR", 0, 0), /SCEE_SCALE_FACTOR is 0 for type 1/],
  [{ top: top.slice(0, top.length / 2) }, /cut short/],
  [{ top: crd }, /not an AMBER topology/],
  [{ crd: top }, /line 2: expected the number of atoms/],
  [{ crd: "" }, /ends before the number of atoms/],
  [{ crd: crd.slice(0, -4) }, /cut short/],
  [{ crd: crd.replace(/-?\d\.\d{7}/, "*********") }, /line 3: .* written as stars/],
  [{ crd: coordinatesText(boxed) }, /atoms, and the topology has 19/],
  [{ crd: Buffer.from("CDF\x02\0\0\0\0") }, /NetCDF/],
  [
    { crd: coordinatesText({ positions: alone.positions.map((at) => at.map((x) => 10 * x)) }) },
    /are bonded, but 1\d\.\d Å apart/,
  ],
  [{ crd: coordinatesText({ positions: alone.positions.with(1, alone.positions[0]) }) }, /overlap/],
])("fault %# of a file is refused", async (texts, message) => {
  await expect(evaluate(modelOf(alone, {}, texts))).rejects.toMatchObject({
    code: "invalid-file",
    message: expect.stringMatching(message),
  });
});

const dynamics = { type: "dynamics", temperature: 300 };

test.each([
  [alone, { solvent: "explicit" }, dynamics, /no box. For a droplet, give model.wallRadius/],
  [alone, { cutoff: 9 }, dynamics, /model.cutoff is for a periodic box/],
  [alone, { dielectric: 4 }, dynamics, /model.dielectric is for the Born models/],
  [alone, { ramachandranResidues: [1] }, dynamics, /does not have both φ and ψ. Choose from 2/],
  [alone, {}, { ...dynamics, pressure: 1 }, /no periodic box/],
  [alone, {}, { ...dynamics, radialBins: 10 }, /method.radialBins is for atoms without bonds/],
  [alone, {}, { ...dynamics, trajectory: { file: "run.dcd", velocities: true } }, /do not fit the format "dcd"/],
  [boxed, { cutoff: 9 }, dynamics, /at most half the box/],
  [boxed, {}, { type: "hmc" }, /model.constraints hold some bonds rigid/],
  [boxed, {}, { type: "monte-carlo", temperature: 300 }, /model.constraints hold some bonds rigid/],
])("job %# is refused", async (system, keys, method, message) => {
  await expect(run({ model: modelOf(system, keys), method }).result).rejects.toMatchObject({
    code: "invalid-job",
    message: expect.stringMatching(message),
  });
});

test("what the files have and the model leaves out is named", async () => {
  const moving = coordinatesText({ positions: alone.positions.map(() => [0, 0, 0]) })
    .split("\n")
    .slice(2)
    .join("\n");
  expect(codesOf(await evaluate(modelOf(alone, {}, { crd: crd + moving })))).toEqual(["ignored-input"]);
  expect(codesOf(await evaluate(modelOf(boxed, { solvent: "vacuum" })))).toEqual(["ignored-input"]);
});

const brief = { ...dynamics, steps: 20, equilibrationSteps: 0, replicas: 1 };

test("a DCD file has CHARMM's layout and every frame, and it and the restart file give the last state back", async () => {
  const [directory, model] = [scratch(), modelOf(boxed)];
  const method = { ...brief, trajectory: { file: "run.dcd", every: 10 } };
  const { arrays, job } = await run({ model, method, seed: 1 }, { directory, out: join(directory, "out") }).result;
  const bytes = readFileSync(join(directory, "run.dcd"));
  const atoms = boxed.atoms.length;
  expect([bytes.toString("latin1", 4, 8), ...[0, 8, 12, 16, 20, 48, 268].map((at) => bytes.readInt32LE(at))]).toEqual([
    "CORD",
    84,
    3,
    0,
    10,
    20,
    1,
    atoms,
  ]);
  expect(bytes.readFloatLE(44) * 0.04888821).toBeCloseTo(job.method.timestep, 8);
  expect(bytes.length).toBe(276 + 3 * (56 + 3 * (8 + 4 * atoms)));
  expect(bytes.readDoubleLE(288)).toBeCloseTo(Math.cos((109 * Math.PI) / 180), 12);
  const last = readDcd(bytes, "run.dcd").frameAt(2);
  expect(last.box).toEqual(boxed.box.map((value) => expect.closeTo(value, 9)));
  expect([...last.positions]).toEqual([...arrays.positions.data].map(Math.fround));
  expect(() => readDcd(bytes.subarray(0, -9), "run.dcd")).toThrow(/cut short/);

  const [fromDcd, fromRestart] = await Promise.all(
    ["run.dcd", "out/structure.rst7"].map((file) => evaluate({ ...model, coordinates: join(directory, file) })),
  );
  expect([...fromRestart.arrays.positions.data]).toEqual([...arrays.positions.data].map((x) => expect.closeTo(x, 6)));
  expect(fromDcd.values.totalEnergy.value).toBeCloseTo(fromRestart.values.totalEnergy.value, 1);
});

test("PDB files keep to their columns", async () => {
  const directory = scratch();
  const method = { ...brief, trajectory: { file: "run.pdb", every: 10 } };
  await run(
    { model: modelOf(boxed, { constraints: "none" }), method, seed: 1 },
    { directory, out: join(directory, "out") },
  ).result;
  const [models, last] = ["run.pdb", "out/structure.pdb"].map((file) =>
    readFileSync(join(directory, file), "utf8").split("\n"),
  );
  expect(models.slice(0, 3)).toEqual([
    "CRYST1   16.000   16.500   17.000 100.00  80.00 109.00 P 1           1",
    "MODEL        1",
    "ATOM      1  CH3 ACE     1       0.000   0.000   0.000  1.00  0.00           C",
  ]);
  expect(models.filter((line) => line === "ENDMDL")).toHaveLength(3);
  const atomsOf = (lines) => lines.filter((line) => line.startsWith("ATOM"));
  expect(atomsOf(last)).toEqual(atomsOf(models).slice(-boxed.atoms.length));
  expect(last.slice(20, 22)).toEqual(["TER", expect.stringMatching(/^ATOM {5}20 {2}O {3}WAT {5}4 /)]);
});
