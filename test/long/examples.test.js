// Every example can be copied out and run, and those that repeat a paper give its number.
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, ergodic, expectAgreement, launch, root, scratch } from "../support/harness.js";

/** By value: what the paper gives, and how far that may be off. docs/validation.md has the sources. */
const published = {
  "potts-transition": { transitionTemperature: [0.7026, 1e-4] },
  nematic: { peakTemperature: [1.126, 1e-3] },
  "blume-capel": { peakTemperature: [0.5969, 2e-3] },
  "melting-jump": { transitionTemperature: [1.04, 0.021], latentHeat: [1.24, 0.05] },
  "bead-chain": { peakTemperature: [0.65, 0.005] },
  ginibre: { largestModulus: [1.072464, 1e-6] },
  nonane: { acceptanceProbability: [0.655, 0.004] },
  "metastable-states": { complexity: [0.2111, 3e-4] },
  "hard-spheres": { coexistencePressure: [11.5712, 0.001] },
  gold: { incrementRatio: [0.81, 0.002] },
};

/** A quench is meant to be out of equilibrium, and the other is only a trial of a job for a cluster. */
const unsettled = ["quench", "spheres-10d"];

const files = readdirSync(join(root, "examples"));
const isScript = (file) => file.endsWith(".mjs") && !files.includes(file.replace(/mjs$/, "yaml"));

/** It needs the user's own files, and days. */
const isRunnable = (file) => file !== "folding.yaml";

test.each(files.filter((file) => (file.endsWith(".yaml") || isScript(file)) && isRunnable(file)))(
  "%s",
  async (file) => {
    const folder = scratch();
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(root, join(folder, "node_modules/ergodic"));
    const name = file.replace(/\.\w+$/, "");
    expect((await ergodic(["examples", name], folder)).status).toBe(0);
    expect((await ergodic(["examples", name], folder)).status).toBe(2);
    const args = file.endsWith(".mjs")
      ? [file]
      : [command, "run", file, "--quiet", ...(published[name] ? ["--json"] : [])];
    const { status, stdout, stderr } = await launch(process.execPath, args, { cwd: folder }).ended;
    expect([status, stdout]).toEqual([0, expect.stringMatching(/\d/)]);
    expect(stderr).toMatch(unsettled.includes(name) ? /^warning \(not-equilibrated\)/ : /^$/);
    for (const [value, [expected, slack]] of Object.entries(published[name] ?? {}))
      expectAgreement(JSON.parse(stdout).values[value], expected, value, slack);
  },
);
