// What happens to a run when its surroundings fail.
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { methodSchema } from "../../dist/methods/index.js";
import { everyMethod } from "../support/every-method.js";
import {
  ergodic,
  launch,
  libraryUrl,
  numbersOf,
  randomFrom,
  scratch,
  startCommand,
  until,
} from "../support/harness.js";

test("there is a job for every method", () => {
  expect(Object.keys(everyMethod).sort()).toEqual(methodSchema.options.map(({ shape }) => shape.type.value).sort());
});

test.each(Object.entries(everyMethod))("%s gives the same bits after SIGKILL at random moments", async (type, job) => {
  const whole = await run(job).result;
  const folder = scratch({ "job.json": job });
  const random = randomFrom(type.length);
  const checkpoint = join(folder, "out/checkpoint.bin");
  const savedBytes = () => (existsSync(checkpoint) ? readFileSync(checkpoint).subarray(-32).toString("hex") : "");
  for (const action of [
    ["run", "job.json", "--out", "out"],
    ["resume", "out"],
  ]) {
    const before = savedBytes();
    const { child, ended } = startCommand([...action, "--checkpoint-seconds", "0.02", "--quiet"], folder);
    await until(() => child.exitCode !== null || savedBytes() !== before);
    await sleep(500 * random() * whole.performance.seconds);
    child.kill("SIGKILL");
    await ended;
  }
  const { status, stdout } = await ergodic(["resume", "out", "--quiet", "--json", "--threads", "1"], folder);
  expect(status).toBe(0);
  expect(numbersOf(JSON.parse(stdout))).toEqual(numbersOf(whole));
});

const small = {
  model: { type: "ising", size: [4, 4] },
  method: { type: "monte-carlo", temperature: 3, sweeps: 8, equilibrationSweeps: 8 },
  until: { blocks: 2 },
  seed: 1,
};

test.each(["stdout", "stderr"])("a closed %s costs the run nothing", async (pipe) => {
  const folder = scratch({ "job.json": everyMethod.relaxation });
  const { child, ended } = startCommand(["run", "job.json", "--out", "out", "--json"], folder);
  child[pipe].destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/EPIPE/) });
  expect(JSON.parse(readFileSync(join(folder, "out/result.json"), "utf8")).provenance.blocks).toBe(3);
});

test("a folder that cannot be written to is refused before any work", async () => {
  const folder = scratch({ "job.json": small });
  chmodSync(folder, 0o555);
  // Permissions do not hold the superuser back, but this file system does.
  const out = process.getuid() === 0 ? "/sys/out" : "out";
  const ended = await ergodic(["run", "job.json", "--out", out], folder);
  chmodSync(folder, 0o755);
  expect(ended).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/Cannot write to the folder.*Choose another/),
  });
  expect(readdirSync(folder)).toEqual(["job.json"]);
});

test("a stream of events that is left, or never read, does not hold the run up", async () => {
  const job = { ...everyMethod.metropolis, until: { blocks: 40 }, method: { type: "metropolis", steps: 64 } };
  const [left, halfRead] = [run(job, { streamDraws: true }), run(job)];
  for await (const _ of left) break;
  await halfRead[Symbol.asyncIterator]().next();
  expect(numbersOf(await left.result)).toEqual(numbersOf(await halfRead.result));
});

test.runIf(process.platform === "linux")("a thousand runs leave no threads, files or memory behind", async () => {
  const jobs = [
    small,
    everyMethod.evaluate,
    { ...small, method: { type: "nothing" } },
    { model: everyMethod.metropolis.model, method: { type: "minimize" } },
  ];
  const script = `
    import { readdirSync } from "node:fs";
    import { run } from ${JSON.stringify(libraryUrl)};
    const jobs = ${JSON.stringify(jobs)};
    async function after(runs) {
      for (let k = 0; k < runs; k++) await run(jobs[k % jobs.length]).result.catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, 200));
      gc();
      const { heapUsed, external } = process.memoryUsage();
      return { bytes: heapUsed + external, threads: readdirSync("/proc/self/task").length, files: readdirSync("/proc/self/fd").length };
    }
    console.log(JSON.stringify([await after(400), await after(1000)]));`;
  const { stdout, stderr } = await launch(process.execPath, ["--expose-gc", "--input-type=module", "-e", script]).ended;
  expect(stderr).toBe("");
  const [before, after] = JSON.parse(stdout);
  expect([after.threads, after.files]).toEqual([before.threads, before.files]);
  // The compiler's own caches still grow a little.
  expect(after.bytes - before.bytes).toBeLessThan(2 ** 20);
});
