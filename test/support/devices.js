// Which devices and tools there are to test with. What is missing is skipped, unless it is required.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { chooseDevices, cudaImage } from "../../dist/native/devices.js";
import { Engine } from "../../dist/native/engine.js";
import { root } from "./harness.js";
import { testUnless } from "./tools.js";

/** The device under test. */
export const device = process.env.ERGODIC_TEST_DEVICE || "opencl";
export const cudaBuild = join(root, "build-cuda");

const obstacleOf = (name) =>
  chooseDevices(name).then(
    () => undefined,
    (error) => error.message,
  );

const noImage = existsSync(cudaImage) && existsSync(cudaBuild) ? undefined : 'run "npm run build:cuda" first';
const noOclgrind = spawnSync("oclgrind", ["--version"]).error && "oclgrind is not installed";

// Whoever names a device wants to know if it is not there.
export const deviceTest = testUnless(
  await obstacleOf(device),
  process.env.ERGODIC_REQUIRE_TOOLS || process.env.ERGODIC_TEST_DEVICE,
);
export const imageTest = testUnless(noImage);
export const standInTest = testUnless(noImage ?? (await obstacleOf("opencl")));
export const oclgrindTest = testUnless(noOclgrind);

export async function withGroupSize(size, body) {
  process.env.ERGODIC_GROUP_SIZE = String(size);
  try {
    return await body();
  } finally {
    delete process.env.ERGODIC_GROUP_SIZE;
  }
}

/** By name, the parameters of every kernel that the host can launch. */
export async function hostKernels() {
  const engine = new Engine(1, "baseline");
  const { kernels } = await (await engine.open({ kind: "drivers", settings: {} })).call("kernels");
  engine.close();
  return new Map(kernels.map(({ name, parameters }) => [name, parameters]));
}
