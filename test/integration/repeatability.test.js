// A seed fixes the result, whatever the threads and whatever happens on the way.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readCheckpoint } from "../../dist/formats/checkpoint.js";
import { resume, run } from "../../dist/index.js";
import { ergodic, numbersOf, randomGraph, scratch, startCommand, until } from "../support/harness.js";

const glass = (edge, more) => ({ type: "edwards-anderson", size: [edge, edge, edge], ...more });

describe.each([
  [glass(4), { type: "population-annealing", temperature: [2, 0.7] }, { error: { energy: 2.5e-4 } }],
  [
    glass(4, { samples: 9 }),
    { type: "population-annealing", temperature: 1, resampling: "nearest-integer" },
    { blocks: 3 },
  ],
  [glass(4, { samples: 600 }), { type: "replica-exchange", temperature: 1.2 }, { blocks: 5 }],
  [randomGraph(30, 0.2, 1), { type: "replica-exchange", temperature: [1, 0.5] }, { blocks: 70 }],
  [{ type: "ising", size: [8, 8] }, { type: "monte-carlo", temperature: [2, 3], update: "cluster" }, { blocks: 6 }],
  [glass(6, { samples: 40 }), { type: "relaxation", temperature: 1, sweeps: 50 }, undefined],
  [glass(6, { couplings: "gaussian" }), { type: "ground-state" }, { blocks: 4 }],
  [randomGraph(21, 0.2, 1), { type: "exact", temperature: 1 }, undefined],
])("$1.type on $0.type", (model, method, until) => {
  const job = { model, method, until, seed: 7 };

  test("1, 2 and 3 threads give the same bits, as does the result's own job", async () => {
    const single = await run(job, { threads: 1 }).result;
    for (const threads of [2, 3]) expect(numbersOf(await run(job, { threads }).result)).toEqual(numbersOf(single));
    expect(numbersOf(await run(single.job).result)).toEqual(numbersOf(single));
  });
});

test("another seed gives other noise on the same disorder, and a drawn seed is recorded", async () => {
  const job = { model: glass(4), method: { type: "population-annealing", temperature: 0.5 }, until: { blocks: 2 } };
  const [first, second] = await Promise.all([run(job).result, run(job).result]);
  expect(first.job.seed).not.toBe(second.job.seed);
  expect(first.tables.thermodynamics).not.toEqual(second.tables.thermodynamics);
  expect(first.values.lowestEnergy).toEqual(second.values.lowestEnergy);
  expect(numbersOf(await run({ ...job, seed: first.job.seed }).result)).toEqual(numbersOf(first));
});

test("a run ended by the clock records the blocks that repeat it", async () => {
  const timed = await run({
    model: glass(4),
    method: { type: "monte-carlo", temperature: 2 },
    until: { seconds: 1.5 },
    seed: 1,
  }).result;
  expect(timed.provenance.endedBy).toBe("seconds");
  expect(timed.job.until).toEqual({ blocks: timed.provenance.blocks });
  expect(numbersOf(await run(timed.job).result)).toEqual(numbersOf(timed));
});

test.each(["population-annealing", "replica-exchange"])(
  "a finished %s run, extended, equals a longer one",
  async (type) => {
    const out = scratch();
    const job = { model: glass(4), method: { type, temperature: 1 }, seed: 1 };
    const short = await run({ ...job, until: { error: { energy: 1 } } }, { out, threads: 3 }).result;
    expect(numbersOf(await resume(out).result)).toEqual(numbersOf(short));
    const extended = await resume(out, { until: { blocks: 70 }, threads: 1 }).result;
    expect(numbersOf(extended)).toEqual(numbersOf(await run({ ...job, until: { blocks: 70 } }).result));
  },
);

// Blocks are long, so that checkpoints fall inside them.
const longJobs = {
  "population-annealing": {
    model: glass(8),
    method: { temperature: 0.7, population: 30000, sweepsPerStep: 25, resampling: "nearest-integer" },
    until: { blocks: 3 },
  },
  "replica-exchange": {
    model: glass(8, { samples: 520 }),
    method: { temperature: 1.2, equilibrationSweeps: 8000, sweeps: 9000 },
    until: { blocks: 3 },
  },
  relaxation: {
    model: glass(12, { couplings: "gaussian" }),
    method: { temperature: 1, sweeps: 30000 },
    until: { blocks: 3 },
  },
  "ground-state": { model: glass(10), method: { sweeps: 120000 }, until: { blocks: 3 } },
  exact: { model: randomGraph(27, 0.1, 2), method: { temperature: [1, 2, 3] } },
};

test.each(Object.entries(longJobs))(
  "%s resumes to the same bits after SIGKILL, SIGTERM and SIGKILL",
  async (type, { method, ...rest }) => {
    const job = { ...rest, method: { type, ...method }, seed: 9 };
    const folder = scratch({ "job.json": job });
    const checkpoint = join(folder, "out/checkpoint.bin");
    // The work done, if the checkpoint has caught a task in mid-block.
    const savedWork = () =>
      readCheckpoint(checkpoint, "").then(
        ({ snapshots, work }) => (Object.keys(snapshots).length > 0 ? work : 0),
        () => 0,
      );
    for (const [round, signal] of ["SIGKILL", "SIGTERM", "SIGKILL"].entries()) {
      const before = await savedWork();
      const action = round === 0 ? ["run", "job.json", "--out", "out"] : ["resume", "out"];
      const { child, ended } = startCommand(
        [...action, "--checkpoint-seconds", "0.05", "--threads", `${1 + (round % 2)}`, "--quiet"],
        folder,
      );
      await until(async () => child.exitCode !== null || (await savedWork()) > before);
      child.kill(signal);
      expect(await ended).toMatchObject(signal === "SIGTERM" ? { status: 143 } : { signal });
    }
    expect((await ergodic(["resume", "out", "--quiet"], folder)).status).toBe(0);
    const resumed = JSON.parse(readFileSync(join(folder, "out/result.json"), "utf8"));
    expect(numbersOf(resumed)).toEqual(numbersOf(await run(job).result));
  },
);
