// Events, pause, stop and abort; workers and several runs at once; the system handle.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { describe, expect, test } from "vitest";
import { createSystem, InputError, resume, run } from "../dist/index.js";
import { codesOf, launch, libraryUrl, numbersOf, scratch, withSystem } from "./support/harness.js";

const model = { type: "edwards-anderson", size: [6, 6, 6] };
const small = { model, method: { type: "population-annealing", temperature: 1 }, until: { blocks: 8 }, seed: 1 };
const endless = { ...small, until: { blocks: 1e9 } };
/** Its one block would take days, so these tests end only if the control reaches inside it. */
const oneEndlessBlock = {
  model: { ...model, size: [32, 32, 32] },
  method: { type: "relaxation", temperature: 1, sweeps: 1e9 },
  seed: 1,
};

async function firstEvent(simulation, matches) {
  for await (const event of simulation) if (matches(event)) return event;
}

test("events go through the stages, and end with the result's own estimate", async () => {
  const simulation = run({
    ...small,
    method: { type: "replica-exchange", temperature: 1.5 },
    until: { error: { energy: 1e-3 } },
  });
  const events = [];
  for await (const event of simulation) events.push(event);
  const progress = events.filter((event) => event.type === "progress");
  expect([...new Set(progress.map((event) => event.stage))]).toEqual(["tuning", "equilibrating", "sampling"]);
  expect(progress.every(({ fraction }) => fraction >= 0 && fraction <= 1)).toBe(true);
  const result = await simulation.result;
  expect(events.at(-1)).toEqual({
    type: "estimate",
    blocks: result.provenance.blocks,
    values: result.values,
    tables: result.tables,
  });
  expect(result.provenance.blocks).toBeGreaterThanOrEqual(16);
  expect(result.tables.thermodynamics[0].energy.error).toBeLessThanOrEqual(1e-3);
});

test("stop finishes with the blocks there are", async () => {
  const simulation = run(endless);
  await firstEvent(simulation, (event) => event.type === "estimate");
  simulation.stop();
  const result = await simulation.result;
  expect(result.provenance.endedBy).toBe("stop");
  expect(numbersOf(await run(result.job).result)).toEqual(numbersOf(result));
});

test.each(["stop", "seconds"])("%s inside the first block gives an empty result and says so", async (ending) => {
  const simulation = run({ ...oneEndlessBlock, until: ending === "seconds" ? { seconds: 0.5 } : undefined });
  await firstEvent(simulation, (event) => event.work > 0);
  if (ending === "stop") simulation.stop();
  const result = await simulation.result;
  expect([result.tables, codesOf(result), result.provenance.endedBy]).toEqual([{}, ["few-blocks"], ending]);
});

test("pause rests the threads and the clock, and leaves no trace", async () => {
  const paused = run({ ...oneEndlessBlock, until: { seconds: 1e6 } });
  const before = await firstEvent(paused, (event) => event.work > 0);
  paused.pause();
  await sleep(500);
  const usage = process.cpuUsage();
  await sleep(1500);
  expect(process.cpuUsage(usage).user).toBeLessThan(300_000);
  paused.stop();
  expect((await paused.result).performance.seconds - before.seconds).toBeLessThan(1.5);

  const simulation = run(small);
  simulation.pause();
  await sleep(100);
  simulation.resume();
  expect(numbersOf(await simulation.result)).toEqual(numbersOf(await run(small).result));
});

test("abort rejects with its reason, from inside a block or a pause, and saves first", async () => {
  const out = scratch();
  const controller = new AbortController();
  const simulation = run(oneEndlessBlock, { out, signal: controller.signal });
  await firstEvent(simulation, (event) => event.work > 0);
  simulation.pause();
  controller.abort(new Error("enough"));
  await expect(simulation.result).rejects.toThrow("enough");
  await expect(firstEvent(simulation, () => false)).rejects.toThrow("enough");
  expect(existsSync(join(out, "result.json"))).toBe(false);
  expect((await resume(out, { until: { seconds: 1e-3 } }).result).performance.work).toBeGreaterThan(0);
  await expect(run(small, { signal: AbortSignal.abort() }).result).rejects.toMatchObject({ name: "AbortError" });
});

test("more runs at once than Node has pool threads neither mix nor starve the event loop", async () => {
  const busy = Array.from({ length: 5 }, () => run(oneEndlessBlock, { threads: 1 }));
  const results = await Promise.all(
    [1, 2, 1].map((seed) => run({ ...small, until: { blocks: 2 }, seed }, { out: scratch() }).result),
  );
  for (const simulation of busy) simulation.stop();
  await Promise.all(busy.map((simulation) => simulation.result));
  expect(numbersOf(results[2])).toEqual(numbersOf(results[0]));
  expect(numbersOf(results[1])).not.toEqual(numbersOf(results[0]));
});

describe("worker threads", () => {
  const source = `
    const { parentPort, workerData } = require("node:worker_threads");
    import(${JSON.stringify(libraryUrl)}).then(async ({ run }) => {
      const simulation = run(workerData);
      for await (const event of simulation) if (workerData.method.sweeps && event.work > 0) parentPort.postMessage("busy");
      parentPort.postMessage(await simulation.result);
    });`;
  const start = (job) => new Worker(source, { eval: true, workerData: job });
  const messageOf = (worker) => new Promise((resolve, reject) => worker.once("message", resolve).once("error", reject));

  test("give the main thread's result", async () => {
    const results = await Promise.all([messageOf(start(small)), messageOf(start(small)), run(small).result]);
    for (const result of results) expect(numbersOf(result)).toEqual(numbersOf(results[2]));
  });

  test("can be terminated in mid-run", async () => {
    for (let round = 0; round < 3; round++) {
      const worker = start(oneEndlessBlock);
      expect(await messageOf(worker)).toBe("busy");
      expect(await worker.terminate()).toBe(1);
    }
  });
});

test.each([
  ["an unclosed system", `await createSystem(${JSON.stringify(model)});`],
  ["process.exit in mid-run", `run(${JSON.stringify(oneEndlessBlock)}); setTimeout(() => process.exit(0), 500);`],
  ["a failure that nobody awaits", "run({});"],
])("a script ends cleanly despite %s", async (_, body) => {
  const script = `import { createSystem, run } from ${JSON.stringify(libraryUrl)}; ${body}`;
  expect(await launch(process.execPath, ["--input-type=module", "-e", script]).ended).toMatchObject({
    status: 0,
    stderr: "",
  });
});

describe("createSystem", () => {
  test.each([1, 70])("gives back the state that was set, with %i samples", (samples) =>
    withSystem(
      { type: "edwards-anderson", size: [3, 3], couplings: "gaussian", samples },
      { replicas: 3 },
      async (system) => {
        const state = Int8Array.from({ length: samples * 3 * 9 }, (_, index) => ((index * index) % 7 < 3 ? 1 : -1));
        await system.setState(state);
        expect(await system.getState()).toEqual(state);
      },
    ),
  );

  test("takes calls in order, however the sweeps are split", async () => {
    const stateAfter = (counts) =>
      withSystem(model, { replicas: 8, seed: 1 }, (system) => {
        for (const sweeps of counts) system.sweep({ temperature: 1, sweeps });
        return system.getState();
      });
    expect(await stateAfter([3, 0, 4])).toEqual(await stateAfter([7]));
  });

  test("refuses bad calls, and any after close", async () => {
    const system = await createSystem(model);
    await expect(system.setState([1, -1])).rejects.toThrow(/216 spins.*got 2/);
    await expect(system.setState(Array(216).fill(0.5))).rejects.toThrow(/entry 0 is 0.5/);
    await expect(system.sweep({ temperature: 0 })).rejects.toBeInstanceOf(InputError);
    await expect(system.bonds(1)).rejects.toThrow(/at most 0/);
    const sweeping = system.sweep({ temperature: 1, sweeps: 1e12 });
    await sleep(50);
    system.close();
    system.close();
    await expect(sweeping).rejects.toThrow(/closed/);
    await expect(system.energies()).rejects.toThrow(/closed/);
  });
});
