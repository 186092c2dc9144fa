// What other programs make of Ergodic's files: NumPy and pandas, an editor's validator, and a terminal.
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { run } from "../dist/index.js";
import { smallCrystal } from "./support/atom-models.js";
import { command, launch, root, scratch } from "./support/harness.js";
import { onPath, testUnless } from "./support/tools.js";

const python = [...onPath("python3"), "/usr/bin/python3"].find(
  (path) => spawnSync(path, ["-c", "import numpy, pandas"]).status === 0,
);

testUnless(python ? undefined : "no Python has NumPy and pandas")(
  "NumPy and pandas read the outputs as they are",
  async () => {
    const out = scratch();
    const scan = { model: [smallCrystal, { type: "ising", size: [2, 3] }] };
    const { tables, arrays } = await run({ method: { type: "evaluate" }, scan, seed: 1 }, { out }).result;
    const script = `
import json, numpy, pandas
table = pandas.read_csv("scan.csv", float_precision="round_trip")
arrays = numpy.load("arrays.npz")
print(json.dumps({
  "models": [json.loads(cell) for cell in table["model"]],
  "energies": table["energy"].tolist(),
  "missing": table["atomCount"].isna().tolist(),
  "types": sorted({str(kind) for kind in table.dtypes[1:]}),
  "positions": arrays["positions.0"][5].tolist(),
  "state": arrays["state.1"].tolist(),
  "flattened": pandas.json_normalize(json.load(open("result.json", encoding="utf-8"))["tables"]["scan"])["energy.value"].tolist(),
}))`;
    const energies = tables.scan.map(({ energy }) => energy.value);
    expect(JSON.parse(execFileSync(python, ["-c", script], { cwd: out, encoding: "utf8" }))).toEqual({
      models: scan.model,
      energies,
      missing: [false, true],
      types: ["float64"],
      positions: [...arrays["positions.0"].data.subarray(15, 18)],
      state: [...arrays["state.1"].data],
      flattened: energies,
    });
  },
);

test("the JSON Schema takes the examples, and refuses a wrong key or value", async () => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(join(root, "job.schema.json"), "utf8")));
  for (const file of readdirSync(join(root, "examples")).filter((name) => name.endsWith(".yaml")))
    expect(isValid(parse(readFileSync(join(root, "examples", file), "utf8"))), file).toBe(true);
  const job = {
    $schema: "job.schema.json",
    model: { type: "ising", size: [4] },
    method: { type: "exact", temperature: 1 },
  };
  expect([isValid(job), (await run(job).result).values.lowestEnergy]).toEqual([true, { value: -4 }]);
  expect(isValid({ ...job, method: { ...job.method, population: 64 } })).toBe(false);
  expect(isValid({ ...job, model: { type: "ising", size: [1] } })).toBe(false);
});

testUnless(process.platform === "linux" && onPath("script").length > 0 ? undefined : "script is not installed")(
  "a terminal gets a bar with the stage, the rate and the time left, and a log plain lines",
  async () => {
    const job = {
      model: { type: "ising", size: [16, 16] },
      method: { type: "relaxation", temperature: 5, sweeps: 999 },
      until: { seconds: 1.5 },
    };
    const cwd = scratch({ "job.json": job });
    const line = `stty cols 120; "${process.execPath}" "${command}" run job.json`;
    const { stdout } = await launch("script", ["-qec", line, "/dev/null"], { cwd }).ended;
    expect(stdout).toMatch(/sampling +█+░+ \d+% .*e\+\d+ spin flips\/s, [\d.]+ s left/);
    const { stderr } = await launch(process.execPath, [command, "run", "job.json"], { cwd }).ended;
    expect([/^sampling \d+%, \d+ blocks?, /.test(stderr), stderr.includes("\u001b"), stderr.includes("\r")]).toEqual([
      true,
      false,
      false,
    ]);
  },
);
