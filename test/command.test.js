// The command and the files that it writes.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { estimateText } from "../dist/formats/numbers.js";
import { run } from "../dist/index.js";
import { command, ergodic, launch, numbersOf, root, scratch, startCommand, until } from "./support/harness.js";

const job = {
  model: { type: "ising", size: [4, 4] },
  method: { type: "population-annealing", temperature: [3, 2] },
  seed: 1,
};
const yaml =
  "model:\n  type: ising\n  size: [4, 4]\nmethod:\n  type: population-annealing\n  temperature: [3, 2]\nseed: 1\n";
const endless = { ...job, until: { blocks: 1e9 } };
const read = (...path) => readFileSync(join(...path), "utf8");

test.each([
  ["YAML", yaml],
  ["YAML in UTF-16 with CRLF", Buffer.from(`\ufeff${yaml.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["JSON with a BOM and tabs", `\ufeff${JSON.stringify(job, null, "\t")}`],
])("--json prints the library's result and nothing else, from %s", async (_, contents) => {
  const { status, stdout, stderr } = await ergodic(["run", "job", "--json"], scratch({ job: contents }));
  expect([status, stderr]).toEqual([0, expect.stringContaining("sampling")]);
  expect(numbersOf(JSON.parse(stdout))).toEqual(numbersOf(await run(job).result));
});

test("flags reach the run, and the table is readable", async () => {
  const { stdout, stderr } = await ergodic(
    ["run", "job.yaml", "--seed", "42", "--threads", "3", "--quiet"],
    scratch({ "job.yaml": yaml }),
    { ERGODIC_SIMD: "baseline" },
  );
  expect(stdout).toMatch(/seed 42[\s\S]*temperature +energy[\s\S]* 3 +-1\.0\d+\(\d+\)[\s\S]*3 threads \(baseline\)/);
  expect(stderr).toBe("");
});

test.each([
  [{ value: -1.69823, error: 0.00031 }, "-1.6982(3)"],
  [{ value: 0.5234, error: 0.132 }, "0.52(13)"],
  [{ value: 0.99996, error: 0.00098 }, "1.0000(10)"],
  [{ value: 12345, error: 270 }, "12300(300)"],
  [{ value: 3.21e-9, error: 4e-11 }, "3.21(4)e-9"],
  [{ value: -916 }, "-916"],
  [{ value: 1, error: 0 }, "1(0)"],
])("%j is shown as %s", (estimate, text) => {
  expect(estimateText(estimate)).toBe(text);
});

describe("--out", () => {
  test("holds the result, a CSV for each table, and a checkpoint", async () => {
    const folder = scratch({ "job.json": job });
    await ergodic(["run", "job.json", "--out", "a/b"], folder);
    const result = JSON.parse(read(folder, "a/b/result.json"));
    const tables = Object.keys(result.tables).map((name) => `${name}.csv`);
    expect(readdirSync(join(folder, "a/b")).sort()).toEqual(
      [...tables, "arrays.npz", "checkpoint.bin", "checkpoint.previous.bin", "report.html", "result.json"].sort(),
    );
    const [header, first] = read(folder, "a/b/thermodynamics.csv")
      .split("\n")
      .map((line) => line.split(","));
    const { energy } = result.tables.thermodynamics[0];
    expect([header.slice(0, 3), first.slice(0, 3).map(Number)]).toEqual([
      ["temperature", "energy", "energyError"],
      [3, energy.value, energy.error],
    ]);
    expect(result).toMatchObject({
      format: 1,
      job: { method: { population: expect.any(Number), sweepsPerStep: 10 } },
      performance: { unit: "spin flips" },
    });
    for (const [name, rows] of Object.entries(result.tables))
      for (const column in rows[0]) expect(result.units).toHaveProperty([`tables.${name}.${column}`]);
  });

  test("has arrays in NumPy's format, and paths follow the job file", async () => {
    const folder = scratch({
      "g.txt": "1 2 1\n2 3 -1\n3 3 1\n",
      "job.json": {
        model: { type: "spin-graph", file: "g.txt", convention: "ising" },
        method: { type: "ground-state" },
      },
    });
    await ergodic(["run", join(folder, "job.json"), "--out", join(folder, "out")], root);
    const npy = Buffer.from(unzipSync(readFileSync(join(folder, "out/arrays.npz")))["state.npy"]);
    const start = 10 + npy.readUInt16LE(8);
    expect(npy.toString("latin1", 0, start)).toMatch(
      /^\x93NUMPY.{4}\{'descr': '\|i1', 'fortran_order': False, 'shape': \(3,\), \} *\n$/s,
    );
    expect([start % 64, ...new Int8Array(npy.subarray(start))]).toEqual([0, -1, -1, 1]);

    writeFileSync(join(folder, "g.txt"), "1 2 5\n");
    const { values, warnings } = JSON.parse(
      (await ergodic(["resume", "out", "--json", "--until-blocks", "13"], folder)).stdout,
    );
    expect([values.lowestEnergy.value, warnings[0].code]).toEqual([-3, "input-changed"]);
  });

  test("never overwrites another run, finished or under way", async () => {
    const folder = scratch({ "job.json": job, "endless.json": endless });
    await ergodic(["run", "job.json", "--out", "done"], folder);
    const before = read(folder, "done/result.json");
    expect(await ergodic(["run", "job.json", "--out", "done"], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("ergodic resume done"),
    });
    expect(read(folder, "done/result.json")).toBe(before);

    const { child, output, ended } = startCommand(["run", "endless.json", "--out", "busy"], folder);
    await until(() => output.stderr.includes("sampling"));
    expect(await ergodic(["resume", "busy"], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`process ${child.pid}`),
    });
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining("ergodic resume busy") });
    expect((await ergodic(["resume", "busy", "--until-error", "energy=1"], folder)).status).toBe(0);
  });

  test.each([
    ["truncated", (path) => truncateSync(path, 1000)],
    ["empty", (path) => truncateSync(path, 0)],
    [
      "altered",
      (path) =>
        writeFileSync(
          path,
          readFileSync(path).map((byte, index, all) => (index === all.length >> 1 ? byte ^ 1 : byte)),
        ),
    ],
  ])("a checkpoint that is %s gives way to the one before, and two such are refused", async (_, damage) => {
    const folder = scratch({ "job.json": job });
    await ergodic(["run", "job.json", "--out", "out"], folder);
    const before = JSON.parse(read(folder, "out/result.json"));
    damage(join(folder, "out/checkpoint.bin"));
    const damaged = readFileSync(join(folder, "out/checkpoint.bin"));
    const resumed = JSON.parse((await ergodic(["resume", "out", "--json"], folder)).stdout);
    expect(numbersOf(resumed)).toEqual(numbersOf(before));
    expect(resumed.warnings[0].code).toBe("damaged-checkpoint");
    expect(readFileSync(join(folder, "out/checkpoint.damaged.bin"))).toEqual(damaged);

    const kept = read(folder, "out/result.json");
    for (const name of ["checkpoint.bin", "checkpoint.previous.bin"]) damage(join(folder, "out", name));
    expect(await ergodic(["resume", "out"], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/previous\.bin is a truncated.*So is.*Restore/),
    });
    expect(read(folder, "out/result.json")).toBe(kept);
  });

  test.runIf(process.platform === "linux")("a full disk is a clear failure, from which the run resumes", async () => {
    const folder = scratch({ "job.json": job });
    mkdirSync(join(folder, "out"));
    symlinkSync("/dev/full", join(folder, "out/.result.json.part"));
    expect(await ergodic(["run", "job.json", "--out", "out"], folder)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Cannot write .*result\.json.*ENOSPC/),
    });
    expect((await ergodic(["resume", "out"], folder)).status).toBe(0);
  });
});

test.each([
  [["run", "job.yaml"], yaml.replace("size", "sise"), /job\.yaml, line 3: model\.sise .* "size"/],
  [
    ["check", "job.yaml"],
    yaml.replace("[3, 2]", "\n    - 3\n    - -2"),
    /job\.yaml, line 8: method\.temperature\[1\] must be above 0/,
  ],
  [["run", "job.yaml"], `${yaml}seed: 2\n`, /job\.yaml, line 8: Map keys must be unique/],
  [["run", "job.yaml"], yaml.replace("  size", "\tsize"), /job\.yaml, line \d/],
  [["run", "job.yaml"], `\`\`\`yaml\n${yaml}`, /line 1: ``` is neither YAML nor JSON/],
  [["run", "job.yaml"], "", /job\.yaml: the job is empty/],
  [["run", "job.yaml"], "- 1\n", /The job must be a set of keys/],
  [["run", "absent.yaml"], yaml, /absent\.yaml: there is no such file/],
  [["run", "job.yaml", "--threads", "many"], yaml, /--threads.*Give a number/],
  [["run", "job.yaml", "--seed", "1.5"], yaml, /--seed must be a whole number/],
  [["run", "job.yaml", "--thread", "2"], yaml, /Did you mean --threads/],
  [["run", "job.yaml", "--out", "job.yaml"], yaml, /a file is in its way/],
  [["resume", "."], yaml, /no checkpoint/],
  [["examples", "spin-glas"], yaml, /Did you mean "spin-glass"/],
])("%j exits with 2 and leaves nothing behind", async (args, contents, message) => {
  const folder = scratch({ "job.yaml": contents });
  const { status, stdout, stderr } = await ergodic(args, folder);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(readdirSync(folder)).toEqual(["job.yaml"]);
});

test("check sizes a job without running it", async () => {
  const { status, stdout } = await ergodic(["check", "job.json"], scratch({ "job.json": endless }));
  expect([status, stdout]).toEqual([0, expect.stringMatching(/16 spins[\s\S]*memory +at least \d+ MB/)]);
});

const has = (program) => spawnSync(program, ["--version"]).status === 0;

test.runIf(has("taskset"))("devices counts only the cores of the affinity mask", async () => {
  const [, core] = /Cpus_allowed_list:\s+(\d+)/.exec(read("/proc/self/status"));
  expect((await launch("taskset", ["-c", core, process.execPath, command, "devices"]).ended).stdout).toMatch(
    /threads +1\n/,
  );
});
