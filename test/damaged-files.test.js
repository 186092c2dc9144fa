// Whatever is done to a file, it gives finite numbers or an InputError that names it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readResult } from "../dist/formats/result-file.js";
import { InputError, run } from "../dist/index.js";
import { hasScan, scanPoints } from "../dist/job/scan.js";
import { parseJob } from "../dist/job/schema.js";
import { buildModel } from "../dist/models/index.js";
import { damaged, damagedBytes } from "./support/damage.js";
import { scratch } from "./support/harness.js";
import { library } from "./support/residues.js";
import { dcdSample, fileName, readAllFrames, textSamples } from "./support/sample-files.js";

/** More runs find rarer faults. */
const numRuns = Number(process.env.ERGODIC_TEST_RUNS ?? 150);

function isAllFinite(value) {
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value !== "object" || value === null) return true;
  return (ArrayBuffer.isView(value) ? value : value instanceof Map ? [...value.values()] : Object.values(value)).every(
    isAllFinite,
  );
}

const changesOf = (text) =>
  fc.oneof(
    { weight: 6, arbitrary: damaged([text]).map((each) => Buffer.from(each)) },
    { weight: 4, arbitrary: damagedBytes(Buffer.from(text)) },
    { weight: 1, arbitrary: damagedBytes(Buffer.from(`\ufeff${text}`, "utf16le")) },
    { weight: 1, arbitrary: damagedBytes(gzipSync(text)) },
  );

/** Both outcomes must occur, or the changes would be too slight or too gross to test anything. */
async function expectSoundOrRefused(files, read, blamed = fileName) {
  const outcomes = new Set();
  const property = fc.asyncProperty(files, (bytes) =>
    read(bytes).then(
      (value) => {
        outcomes.add("read");
        return isAllFinite(value);
      },
      (error) => {
        outcomes.add("refused");
        if (!(error instanceof InputError && error.message.match(blamed))) throw error;
      },
    ),
  );
  await fc.assert(property, { seed: 1, numRuns });
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
}

const isJob = (name) => name === "YAML" || name === "JSON";

test.each(Object.keys(textSamples).filter((name) => !isJob(name)))("%s", (name) => {
  const [text, read] = textSamples[name];
  // A topology has one angle of its box, and marks the others as unknown.
  const known = (value) => (name === "AMBER topology" ? { ...value, box: value.box?.slice(0, 3) } : value);
  return expectSoundOrRefused(changesOf(text), (bytes) => read(bytes).then(known));
});

test.each(Object.keys(textSamples).filter(isJob))("a job as %s", (name) => {
  const [text, read] = textSamples[name];
  const jobsIn = (job) => (hasScan(job) ? scanPoints(job).map((point) => point.job) : [job]).map(parseJob);
  // The command puts the file before a fault in a key.
  const inFile = (error) => Promise.reject(Object.assign(error, { message: `${fileName}: ${error.message}` }));
  return expectSoundOrRefused(changesOf(text), (bytes) =>
    read(bytes).then((job) => Promise.resolve(job).then(jobsIn).catch(inFile)),
  );
});

test("DCD", () => expectSoundOrRefused(damagedBytes(dcdSample), readAllFrames));

test("powers that overflow are refused", async () => {
  const { model } = parseJob({ model: crystal("Si", "stillinger-weber"), method: { type: "evaluate" } });
  const text = textOf("Stillinger-Weber").replace(" 4 0 0", " 4000 0 0");
  await expect(buildModel(model, async () => Buffer.from(text))).rejects.toThrow(/εAB σ\^p is beyond/);
});

test("a DCD frame that is not finite is named", async () => {
  const blown = Buffer.from(dcdSample);
  blown.writeFloatLE(Number.NaN, blown.length - 8);
  await expect(readAllFrames(blown)).rejects.toThrow(/frame 1 has numbers that are not finite/);
});

test("a result", async () => {
  const folder = scratch();
  const job = { model: { type: "ising", size: [2] }, method: { type: "exact", temperature: 1 }, seed: 1 };
  const { performance, ...result } = await run(job, { threads: 1 }).result;
  await expectSoundOrRefused(
    changesOf(JSON.stringify({ ...result, performance: { seconds: 1 } }, null, 1)),
    (bytes) => {
      writeFileSync(join(folder, "result.json"), bytes);
      return readResult(folder).then(({ values, tables }) => [values, tables]);
    },
    "result.json",
  );
});

const textOf = (name) => textSamples[name][0];
const crystal = (element, type) => ({
  type: "atoms",
  structure: { lattice: "fcc", cells: 1, latticeConstant: 4, element },
  potential: { type, file: fileName },
});
const fromFile = { type: "atoms", structure: { file: fileName }, potential: { type: "lennard-jones", cutoff: 2 } };

test.each([
  ["an edge list", textOf("edge list"), { type: "spin-graph", file: fileName, convention: "ising" }],
  ["a data file", textOf("LAMMPS data"), fromFile],
  ["a POSCAR", textOf("POSCAR"), fromFile],
  ["an EAM file", textOf("setfl"), crystal("Ni", "eam")],
  ["a Stillinger-Weber file", textOf("Stillinger-Weber"), crystal("Si", "stillinger-weber")],
  ["a topology", textOf("AMBER topology"), { type: "molecule", topology: fileName, coordinates: "AMBER coordinates" }],
  ["coordinates", textOf("AMBER coordinates"), { type: "molecule", topology: "AMBER topology", coordinates: fileName }],
  ["a residue library", library.replace(/#ser.*(?=#nh1)/s, ""), { type: "peptide", sequence: "AG", library: fileName }],
  ["a table of cases", textOf("table of cases"), { type: "logistic-regression", file: fileName }],
])("the kernels get only finite numbers from %s", (_, text, given) => {
  const { model } = parseJob({ model: given, method: { type: "evaluate" } });
  const build = (bytes) => buildModel(model, async (file) => (file === fileName ? bytes : Buffer.from(textOf(file))));
  // What is wrong between a file and the rest of the job is laid to a key, or to the other file.
  const blamed = new RegExp(`${fileName}|model\\.|^AMBER|^The job is too large`);
  return expectSoundOrRefused(
    damaged([text]),
    (changed) => build(Buffer.from(changed)).then(({ native }) => native.settings),
    blamed,
  );
});
