// Choosing a device, and a first look at its results. test/gpu has the thorough checks.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { requireDeviceSupport } from "../dist/methods/index.js";
import { defaultDevices } from "../dist/native/devices.js";
import { smallCrystal } from "./support/atom-models.js";
import { largestGap } from "./support/atoms.js";
import { device, deviceTest } from "./support/devices.js";
import { ergodic, numbersOf, scratch, withSystem } from "./support/harness.js";
import { glass } from "./support/spin-systems.js";

const job = {
  model: glass([4, 4, 4]),
  method: { type: "population-annealing", temperature: 1, population: 600, temperatureSteps: 8, sweepsPerStep: 2 },
  seed: 1,
  until: { blocks: 2 },
};

test("without a driver, devices says why and a run is refused before it writes anything", async () => {
  const folder = scratch({ "job.json": job });
  const hidden = { OCL_ICD_VENDORS: scratch(), CUDA_VISIBLE_DEVICES: "" };
  const { status, stdout } = await ergodic(["devices"], folder, hidden);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^cpu .*\ncuda\n {2}unusable +\S[^\n]*\nopencl\n {2}unusable +no /s);
  for (const name of ["cuda", "opencl:0"]) {
    const refused = await ergodic(["run", "job.json", "--device", name, "--out", "out"], folder, hidden);
    expect(refused).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(/cannot be used: .*"cpu"/) });
    expect(readdirSync(folder)).toEqual(["job.json"]);
  }
});

test("a driver's bare name means its GPUs of one make", () => {
  const devices = [
    { name: "Xeon", isCpu: true },
    { name: "old", obstacle: "too old" },
    { name: "new" },
    { name: "other" },
    { name: "new" },
  ].map((each, index) => ({ ...each, index }));
  expect(defaultDevices(devices).map(({ index }) => index)).toEqual([2, 4]);
  expect(defaultDevices(devices.slice(0, 2)).map(({ index }) => index)).toEqual([0]);
  expect(defaultDevices([devices[1]])).toEqual([]);
});

test.each([
  [{ type: "exact" }, /method\.type cannot be "exact" on a device: .*"cpu"/],
  [{ type: "minimize" }, /method\.type cannot be "minimize" on a device: .*"cpu"/],
  [{ type: "monte-carlo", update: "cluster" }, /method\.update cannot be "cluster" on a device/],
])("%j is not moved to the CPU", (method, message) => {
  expect(() => requireDeviceSupport(method)).toThrow(message);
});

deviceTest("annealing on a device gives the CPU's bits", async () => {
  const result = await run(job, { device }).result;
  expect(result.provenance).toMatchObject({ device: expect.stringContaining(device), deviceName: expect.any(String) });
  expect(numbersOf(result)).toEqual(numbersOf(await run(job).result));
});

deviceTest("atoms on a device follow the CPU's", async () => {
  const positionsOn = (where) =>
    withSystem(smallCrystal, { device: where, seed: 1, temperature: 1 }, async (system) => {
      await system.step({ steps: 30, timestep: 0.004, temperature: 1 });
      return (await system.getState()).positions;
    });
  expect(largestGap(await positionsOn(device), await positionsOn("cpu"))).toBeLessThan(1e-4);
});

deviceTest("what a device cannot run is refused", async () => {
  const model = { type: "ising", size: [4, 4] };
  await expect(run({ model, method: { type: "exact", temperature: 1 } }, { device }).result).rejects.toThrow(
    /on a device/,
  );
  await withSystem(model, { device }, (system) =>
    expect(system.sweep({ temperature: 2, update: "cluster" })).rejects.toMatchObject({ code: "invalid-option" }),
  );
});
