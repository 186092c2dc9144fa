// Every native task on three threads, with pauses and checkpoints, for the sanitizers to watch. They slow the kernels
// down a hundredfold, so the clock ends the runs.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { resume, run } from "../../dist/index.js";
import { atoms, silicon } from "../support/atom-models.js";
import { everyMethod } from "../support/every-method.js";
import { scratch } from "../support/harness.js";
import { stored, storedNames } from "../support/stored-files.js";

const options = { threads: 3, checkpointSeconds: 0.3 };

async function disturb(simulation) {
  await sleep(200);
  simulation.pause();
  await sleep(20);
  simulation.resume();
  await Promise.race([simulation.result, sleep(800)]);
  simulation.stop();
  return simulation.result;
}

const dynamics = { type: "dynamics", temperature: 1, equilibrationSteps: 0, steps: 4 };
const sharedLoops = {
  "domains of pairs": { model: atoms({ lattice: "fcc", cells: 11, density: 0.9 }), method: dynamics },
  "domains of triplets": {
    model: atoms({ lattice: "diamond", cells: 9, latticeConstant: 5.43 }, silicon),
    method: dynamics,
  },
  "one large lattice": {
    model: { type: "ising", size: [128, 128] },
    method: { type: "monte-carlo", temperature: 3, sweeps: 8, equilibrationSweeps: 0 },
  },
};

test.each(Object.entries({ ...everyMethod, ...sharedLoops }))("%s", async (_, job) => {
  const out = scratch();
  const stopped = await disturb(run({ seed: 1, ...job }, { ...options, out }));
  const resumed = await resume(out, { ...options, until: { seconds: 0.001 } }).result;
  expect(resumed.job.model).toEqual(stopped.job.model);
});

// These are past their tuning, which the runs above may not reach the end of.
test.each(storedNames)("the stored run of %s", async (name) => {
  const { performance } = await disturb(resume(scratch({ "checkpoint.bin": stored(name, "checkpoint") }), options));
  expect(performance.work).toBeGreaterThan(0);
});
