// The CUDA host, driven through the command against the stand-in driver of test/stand-in.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { run } from "../../dist/index.js";
import { silicon, smallCrystal } from "../support/atom-models.js";
import { cudaBuild, standInTest } from "../support/devices.js";
import { ergodic, numbersOf, randomGraph, scratch } from "../support/harness.js";
import { glass } from "../support/spin-systems.js";

const standIn = { LD_LIBRARY_PATH: join(cudaBuild, "stand-in"), STAND_IN_REPORT: "report.json" };

async function onStandIn(job, env = {}, flags = ["--device", "cuda"]) {
  const folder = scratch({ "job.json": job });
  const ended = await ergodic(["run", "job.json", "--json", "--quiet", ...flags], folder, { ...standIn, ...env });
  const counts = JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
  expect(counts.violations).toBe(0);
  return { ...ended, counts, result: ended.status === 0 ? JSON.parse(ended.stdout) : undefined };
}

const annealing = (more, blocks = 2) => ({
  model: glass([4, 4, 4]),
  method: {
    type: "population-annealing",
    temperature: 1,
    population: 600,
    temperatureSteps: 5,
    sweepsPerStep: 2,
    ...more,
  },
  seed: 2,
  until: { blocks },
});
const dynamics = (more, model = smallCrystal) => ({
  model,
  method: { type: "dynamics", temperature: 1, pressure: 2, timestep: 0.002, equilibrationSteps: 0, steps: 64, ...more },
  seed: 2,
});
const exchange = { type: "replica-exchange", temperature: [2, 1.5, 1], sweeps: 16, equilibrationSweeps: 8 };

// The stand-in claims the size of a large GPU, so these also take the paths of small populations on one.
standInTest.each([
  ["annealing", annealing(), "cpu"],
  ["annealing of many replicas", annealing({ population: 120_000, temperatureSteps: 2 }, 1), "cpu"],
  ["annealing of real couplings", { ...annealing(), model: glass([8, 8, 5], { couplings: "gaussian" }) }, "cpu"],
  ["exchange of samples", { ...annealing(), model: glass([4, 4], { samples: 40 }), method: exchange }, "cpu"],
  ["a ground state", { ...annealing(), model: randomGraph(20, 0.3, 1), method: { type: "ground-state" } }, "cpu"],
  ["dynamics", dynamics({ replicas: 3 }), "opencl"],
  [
    "dynamics in double precision",
    dynamics(
      {},
      {
        ...smallCrystal,
        structure: { lattice: "diamond", cells: 2, latticeConstant: 5.43 },
        potential: silicon,
        precision: "double",
      },
    ),
    "opencl",
  ],
])("%s gives the same bits, and everything is given back", async (_, job, twin) => {
  const { result, counts, stderr } = await onStandIn(job);
  expect(result?.provenance, stderr).toMatchObject({ device: "cuda:0", deviceName: "Stand-in sm_80" });
  expect(numbersOf(result)).toEqual(numbersOf(await run(job, { device: twin }).result));
  expect(counts.leaks).toBe(0);
  expect(counts.cuCtxPopCurrent).toBe(counts.cuCtxPushCurrent);
});

standInTest.each([
  ["blocks", annealing({ temperatureSteps: 60 }, 8)],
  ["replicas", dynamics({ replicas: 6, steps: 400 })],
])("GPUs of one make share the %s, to the same bits", async (_, job) => {
  const { result, counts } = await onStandIn(job, { STAND_IN_DEVICES: "70,80,90,80" }, [
    "--device",
    "cuda",
    "--threads",
    "1",
  ]);
  expect(result.provenance.device).toBe("cuda:1,3");
  expect(Math.min(counts["launches on 1"], counts["launches on 3"])).toBeGreaterThan(counts.cuLaunchKernel / 5);
  expect(counts["launches on 1"] + counts["launches on 3"]).toBe(counts.cuLaunchKernel);
  expect(numbersOf(result)).toEqual(numbersOf((await onStandIn(job)).result));
});

/** What a longer job adds to the counts. */
async function extraCounts(shorter, longer) {
  const [first, second] = [await onStandIn(shorter), await onStandIn(longer)];
  return (name) => second.counts[name] - first.counts[name];
}

standInTest("a step of annealing moves a few numbers over the bus, whatever the population", async () => {
  const job = (temperatureSteps) => annealing({ population: 20_000, temperatureSteps, sweepsPerStep: 1 }, 1);
  const extra = await extraCounts(job(20), job(120));
  expect(extra("bytesMoved") / 100).toBeLessThan(400);
  expect(extra("cuMemAlloc")).toBeLessThan(10);
});

standInTest("a step of dynamics needs no transfer or wait, and all replicas share its launches", async () => {
  const job = (steps) =>
    dynamics({ steps, replicas: 5 }, { ...smallCrystal, structure: { lattice: "fcc", cells: 2, density: 1 } });
  const extra = await extraCounts(job(500), job(4500));
  expect(extra("driftAtoms")).toBe(4000);
  for (const name of ["cuStreamSynchronize", "cuMemcpyDtoHAsync", "cuMemcpyHtoDAsync"])
    expect(extra(name)).toBeLessThan(80);
});

standInTest("devices lists each GPU, and why any cannot be used", async () => {
  const { stdout } = await ergodic(["devices"], scratch(), { ...standIn, STAND_IN_DEVICES: "70,80,90" });
  expect(stdout).toMatch(/cuda:0 {2}Stand-in sm_70\n.*42\.9 GB\n {2}unusable +its compute capability is 7\.0/);
  expect(stdout).toMatch(/--device cuda:1, or --device cuda\n(.*\n){2}.*--device cuda:2\n/);
});

standInTest.each([
  [{ STAND_IN_DEVICES: "" }, "cuda", /sees no GPU; check CUDA_VISIBLE_DEVICES/],
  [{ STAND_IN_DEVICES: "70" }, "cuda", /for cuda:0 \(Stand-in sm_70\), its compute capability is 7\.0/],
  [{ STAND_IN_DEVICES: "80,90" }, "cuda:0,1", /different makes/],
  [{}, "cuda:1", /there is no cuda:1; the last is cuda:0/],
  [{ STAND_IN_FAULT: "cuInit 1 803" }, "cuda", /failed in cuInit with CUDA error 803/],
  [{ STAND_IN_FAULT: "cuModuleLoad 1 222" }, "cuda", /cannot load .*kernels\.fatbin.*for CUDA 12\.4.*build:cuda/],
  [{ STAND_IN_STALE: "1" }, "cuda", /made from other kernels.*build:cuda/],
  [{ STAND_IN_BYTES: "3e6" }, "cuda", /too large: cuda:0 \(Stand-in sm_80\) is out of memory/],
  [{ STAND_IN_FAULT: "cuLaunchKernel 200 2" }, "cuda", /is out of memory/],
])("%j with %s is refused with the reason", async (env, name, message) => {
  const { status, stdout, stderr, counts } = await onStandIn(annealing({ population: 200_000 }), env, [
    "--device",
    name,
  ]);
  expect(stderr).toMatch(message);
  expect([status, stdout, counts.leaks]).toEqual([2, "", 0]);
});

standInTest.each([
  ["addToUnits", annealing()],
  ["sweepSamples6Metropolis", annealing()],
  ["driftAtoms", dynamics()],
  ["lennardJones", dynamics()],
])("a device whose %s is wrong stops the run", async (kernel, job) => {
  const { status, stdout, stderr } = await onStandIn(job, { STAND_IN_CORRUPT: kernel });
  expect(stderr).toMatch(/cuda:0 .* does not reproduce the CPU/);
  expect([status, stdout]).toEqual([1, ""]);
});

standInTest("whichever call fails, early or late, the run ends with its name", async () => {
  const job = annealing({ temperatureSteps: 12, sweepsPerStep: 20 });
  const { counts } = await onStandIn(job);
  // Calls that give something back cannot fail a run, and those that word errors are not counted.
  const called = Object.keys(counts).filter((name) => /^cu/.test(name) && !/Free|Destroy|Pop/.test(name));
  expect(called.length).toBeGreaterThanOrEqual(20);
  for (const name of called)
    for (const first of new Set([1, Math.ceil(counts[name] / 3)])) {
      const { status, signal, stdout, stderr } = await onStandIn(job, { STAND_IN_FAULT: `${name} ${first} 719` });
      expect({ failed: status === 1 || status === 2, signal, stdout }, `${name} ${first}`).toEqual({
        failed: true,
        signal: null,
        stdout: "",
      });
      expect(stderr, `${name} ${first}`).toMatch(
        name === "cuModuleLoad" ? /cannot load/ : new RegExp(`${name} with CUDA_ERROR_LAUNCH_FAILED`),
      );
    }
});
