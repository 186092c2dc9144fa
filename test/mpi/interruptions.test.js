// Runs that are stopped or killed on some ranks, and go on on others.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { readCheckpoint } from "../../dist/formats/checkpoint.js";
import { ergodic, numbersOf, scratch, startCommand, until } from "../support/harness.js";
import { onRanks, rankTest, resultIn, startRanks } from "../support/ranks.js";

const glass = (edge, samples = 1) => ({ type: "edwards-anderson", size: [edge, edge, edge], samples });
const chains = { equilibrationSweeps: 0, sweepsPerMeasurement: 50 };

// Each takes a few seconds, in blocks that are long enough to be saved in the middle.
const jobs = {
  "whole tasks": [glass(8, 1600), { type: "monte-carlo", temperature: 1.5, replicas: 4, sweeps: 20_000, ...chains }],
  "one population": [
    glass(8),
    {
      type: "population-annealing",
      temperature: [2, 1],
      population: 20_000,
      sweepsPerStep: 100,
      temperatureSteps: 60,
      resampling: "nearest-integer",
    },
  ],
  "one lattice": [glass(32, 2), { type: "replica-exchange", temperature: 2, ladder: [2.01], sweeps: 2000, ...chains }],
  "one ladder": [
    { type: "potts", size: [32, 32], states: 3 },
    { type: "replica-exchange", temperature: 1, ladder: [1.01, 1.02], replicas: 64, sweeps: 12_000, ...chains },
  ],
};

const flagsFor = (name, count) => [
  ...["--json", "--quiet", "--mpi", "--checkpoint-seconds", "0.2"],
  ...["--ranks-per-task", name === "whole tasks" ? "1" : String(count)],
];

const savedWork = (folder) =>
  readCheckpoint(join(folder, "out/checkpoint.bin"), "").then(
    ({ work }) => work,
    () => 0,
  );

async function afterProgress(started, folder) {
  const before = await savedWork(folder);
  await until(async () => started.hasEnded?.() || (await savedWork(folder)) > before);
}

rankTest.each(Object.keys(jobs))(
  "%s: 2 ranks are killed, 3 are warned, one process is stopped, and 2 finish",
  async (name) => {
    const [model, method] = jobs[name];
    const folder = scratch({ "job.json": { model, method, seed: 2, until: { blocks: 4 } } });
    const unbroken = resultIn(await ergodic(["run", "job.json", "--json"], folder));

    const first = startRanks(2, ["run", "job.json", "--out", "out", ...flagsFor(name, 2)], folder);
    await afterProgress(first, folder);
    first.pidOf(0);
    process.kill(first.pidOf(1), "SIGKILL");
    expect((await first.ended).status).not.toBe(0);
    await until(() => !existsSync(`/proc/${first.pidOf(0)}/fd/1`));

    const second = startRanks(3, ["resume", "out", ...flagsFor(name, 3)], folder);
    await afterProgress(second, folder);
    process.kill(second.pidOf(2), "SIGUSR1");
    const warned = await second.ended;
    expect([warned.status, warned.stderr.match(/Interrupted, and saved/g)?.length]).toEqual([138, 1]);

    const third = startCommand(["resume", "out", "--threads", "1", "--checkpoint-seconds", "0.1"], folder);
    await afterProgress(third, folder);
    third.child.kill("SIGUSR1");
    expect((await third.ended).status).toBe(138);

    expect(numbersOf(resultIn(await onRanks(2, ["resume", "out", ...flagsFor(name, 2)], folder)))).toEqual(
      numbersOf(unbroken),
    );
  },
);

rankTest("SIGTERM to every rank saves a scan, whose points go on", async () => {
  const [model, method] = jobs["whole tasks"];
  const job = {
    model,
    method: { ...method, sweeps: 5000 },
    scan: { "model.disorderSeed": [1, 2, 3] },
    seed: 2,
    until: { blocks: 4 },
  };
  const folder = scratch({ "job.json": job });
  const unbroken = resultIn(await ergodic(["run", "job.json", "--json"], folder));
  const started = startRanks(2, ["run", "job.json", "--out", "out", "--mpi"], folder);
  await until(() => existsSync(join(folder, "out/points/1/checkpoint.bin")));
  await sleep(300);
  for (const rank of [0, 1]) process.kill(started.pidOf(rank), "SIGTERM");
  expect((await started.ended).status).toBe(143);
  expect(statSync(join(folder, "out/points/1/checkpoint.bin")).size).toBeGreaterThan(2 ** 16);
  expect(numbersOf(resultIn(await onRanks(3, ["resume", "out", "--mpi", "--json"], folder)))).toEqual(
    numbersOf(unbroken),
  );
});

rankTest("the clock ends a team's run with the blocks that are whole", async () => {
  const [model, method] = jobs["one lattice"];
  const folder = scratch({ "job.json": { model, method: { ...method, sweeps: 50 }, until: { seconds: 2 } } });
  const result = resultIn(await onRanks(2, ["run", "job.json", "--json", "--mpi"], folder));
  expect(result.provenance.endedBy).toBe("seconds");
  const again = scratch({ "job.json": result.job });
  expect(numbersOf(resultIn(await ergodic(["run", "job.json", "--json"], again)))).toEqual(numbersOf(result));
});

rankTest("a rank that keeps stalling changes no bit", async () => {
  const [model, method] = jobs["whole tasks"];
  const folder = scratch({ "job.json": { model, method, seed: 2, until: { blocks: 2 } } });
  const started = startRanks(2, ["run", "job.json", "--json", "--mpi"], folder);
  await until(() => started.output.stderr.includes("sampling"));
  const signal = (name) => existsSync(`/proc/${started.pidOf(1)}`) && process.kill(started.pidOf(1), name);
  while (!started.hasEnded()) {
    signal("SIGSTOP");
    await sleep(90);
    signal("SIGCONT");
    await sleep(10);
  }
  const result = resultIn(await started.ended);
  expect(numbersOf(result)).toEqual(numbersOf(resultIn(await ergodic(["run", "job.json", "--json"], folder))));
});

rankTest("points that the clock ends while their team is still opening them leave no rank waiting", async () => {
  const scan = { "model.size": Array.from({ length: 16 }, (_, k) => Array(3).fill(32 + 4 * k)) };
  const method = { type: "monte-carlo", temperature: 2, ...chains };
  const folder = scratch({
    "job.json": { model: { type: "edwards-anderson" }, method, scan, until: { seconds: 0.05 } },
  });
  const result = resultIn(await onRanks(3, ["run", "job.json", "--json", "--mpi", "--ranks-per-task", "3"], folder));
  expect(result.provenance.endedBy).toBe("seconds");
});
