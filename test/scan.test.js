import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resume, run } from "../dist/index.js";
import { smallCrystal } from "./support/atom-models.js";
import { codesOf, ergodic, numbersOf, scratch } from "./support/harness.js";
import { runWithBreaks } from "./support/interruptions.js";

const base = {
  model: { type: "ising" },
  method: {
    type: "population-annealing",
    temperature: [3, 2],
    population: 512,
    sweepsPerStep: 5,
    temperatureSteps: 10,
  },
  seed: 4,
};
const scan = {
  "model.size": [
    [4, 4],
    [4, 6],
  ],
  "model.field": [0, 0.5],
};

test("every combination gives the rows of its own job, with the scanned keys in front", async () => {
  const combined = await run({ ...base, scan }).result;
  const alone = await run({ ...base, model: { type: "ising", size: [4, 6], field: 0 } }).result;
  const cells = { "model.size": "[4,6]", "model.field": 0 };
  expect(combined.tables.thermodynamics.slice(4, 6)).toEqual(
    alone.tables.thermodynamics.map((row) => ({ ...cells, ...row })),
  );
  expect(combined.tables.scan.map((row) => row.lowestEnergy.value)).toEqual([-32, -40, -48, -60]);
  expect(combined.tables.scan[2]).toEqual({ ...cells, ...alone.values });
  expect([combined.values, combined.arrays["finalState.2"]]).toEqual([{}, alone.arrays.finalState]);
  expect(combined.units["tables.scan.lowestEnergy"]).toBe("coupling");
  expect(numbersOf(await run(combined.job).result)).toEqual(numbersOf(combined));
});

test("a scan that is broken off again and again ends the same", async () => {
  const job = { ...base, method: { ...base.method, sweepsPerStep: 500 }, scan };
  const { result, breaks } = await runWithBreaks(job, Array(7).fill("cpu"));
  expect(breaks).toBeGreaterThan(2);
  expect(numbersOf(result)).toEqual(numbersOf(await run(job).result));
});

test("a stopped scan says so, and goes on in another place without its input files", async () => {
  const directory = scratch({ "a.txt": "0 1 1\n1 2 1\n", "b.txt": "0 1 1\n1 2 -2\n" });
  const job = {
    ...base,
    model: { type: "spin-graph", convention: "ising" },
    scan: { "model.file": ["a.txt", "b.txt"] },
  };
  const simulation = run(job, { directory, out: join(directory, "first") });
  simulation.stop();
  expect((await simulation.result).warnings.at(-1).message).toMatch(/stopped after 1 of its 2 points/);
  const wanted = await run({ ...job, until: { blocks: 20 } }, { directory }).result;
  rmSync(join(directory, "b.txt"));
  renameSync(join(directory, "first"), join(directory, "second"));
  await expect(resume(join(directory, "second"), { until: { error: { nothing: 1 } } }).result).rejects.toThrow(
    /until\.error\.nothing/,
  );
  const found = await resume(join(directory, "second"), { until: { blocks: 20 } }).result;
  expect([numbersOf(found), codesOf(found)]).toEqual([numbersOf(wanted), []]);
  expect(found.provenance.inputs.map(({ file }) => file)).toEqual(["a.txt", "b.txt"]);
});

test("a warning and a failure name their point", async () => {
  const method = { type: "dynamics", ensemble: "nve", temperature: 1, equilibrationSteps: 0, steps: 200 };
  const jobWith = (timestep) => ({
    model: smallCrystal,
    method,
    seed: 1,
    scan: { "method.timestep": [0.001, timestep] },
  });
  expect((await run(jobWith(0.002)).result).warnings[0].message).toMatch(/^With method\.timestep = 0\.001: /);
  await expect(run(jobWith(0.5)).result).rejects.toThrow(/^With method\.timestep = 0\.5: The run blew up/);
});

test("scanned texts stay text in a spreadsheet", async () => {
  const names = ["=1+1.txt", 'a,"b".txt', "-x.txt"];
  const out = join(scratch(), "out");
  const directory = scratch(Object.fromEntries(names.map((name) => [name, "0 1 1\n"])));
  const job = {
    model: { type: "spin-graph", convention: "ising", start: "ordered" },
    method: { type: "evaluate" },
    scan: { "model.file": names },
  };
  await run(job, { directory, out }).result;
  const lines = readFileSync(join(out, "scan.csv"), "utf8").split("\n");
  expect(lines.slice(1, 4).map((line) => line.split(",-1,")[0])).toEqual(["'=1+1.txt", '"a,""b"".txt"', "'-x.txt"]);
});

test.each([
  ["model.size: [[4], [1]]", /line 4: With model\.size = \[1\]: model\.size\[0\] must be at least 2/],
  ["model.sise: [[4]]", /line 4: .*model\.sise is not a known key\. Did you mean "size"/],
  ["size: [[4]]", /line 4: scan "size" must start with a part of the job/],
  ["model.size: 4", /line 4: scan\.model\.size must be a list/],
  ["model.size: []", /at least 1 entry/],
  ["model.type.name: [a]", /leads into a value that has no "name"/],
  ["{}", /scan is empty/],
])("the scan %s is refused before anything runs", async (line, message) => {
  const folder = scratch({ "job.yaml": `model: { type: ising }\nmethod: { type: evaluate }\nscan:\n  ${line}\n` });
  const { status, stderr } = await ergodic(["run", "job.yaml", "--out", "out"], folder);
  expect([status, stderr, existsSync(join(folder, "out"))]).toEqual([2, expect.stringMatching(message), false]);
});

test("a scanned until cannot be replaced", async () => {
  const out = scratch();
  await run({ ...base, scan: { ...scan, "until.blocks": [1] } }, { out }).result;
  await expect(resume(out, { until: { blocks: 3 } }).result).rejects.toThrow(/scans until/);
});

test("points cannot share a trajectory", async () => {
  const job = {
    model: smallCrystal,
    method: { type: "dynamics", temperature: 1, trajectory: "run.xyz" },
    scan: { seed: [1, 2] },
  };
  await expect(run(job, { directory: scratch() }).result).rejects.toThrow(/would be run\.xyz at several points/);
});
