// Langevin dynamics of molecules beside OpenMM's CPU platform, with rigid bonds to hydrogen and steps of 2 fs.
// ERGODIC_AMBER_FILES names a folder with the files below, and ERGODIC_PYTHON a Python that has OpenMM.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createSystem } from "../dist/index.js";
import { inTurn, report } from "./tools.mjs";

const peer = fileURLToPath(new URL("peers/openmm_peer.py", import.meta.url));

const cases = [
  {
    name: "molecules/solvated-dipeptide",
    files: ["alanine-dipeptide-explicit.prmtop", "alanine-dipeptide-explicit.crd"],
    keys: { solvent: "explicit", cutoff: 9 },
    steps: 3000,
  },
  { name: "molecules/trp-cage", files: ["trpcage.parm7", "trpcage.rst7"], keys: { solvent: "obc2" }, steps: 10_000 },
];

/** Of CPU time, after a tenth as many steps to warm up. */
async function secondsPerStep(model, steps) {
  const system = await createSystem(model, { threads: 1, temperature: 300, seed: 1 });
  const conditions = { timestep: 0.002, temperature: 300, thermostatTime: 0.2 };
  await system.step({ ...conditions, steps: steps / 10 });
  const before = process.cpuUsage();
  await system.step({ ...conditions, steps });
  const { user, system: kernel } = process.cpuUsage(before);
  system.close();
  return (user + kernel) / 1e6 / steps;
}

export async function benchmarkMolecules({ wanted, pairs }) {
  const { ERGODIC_AMBER_FILES: folder, ERGODIC_PYTHON: python = "/usr/bin/python3" } = process.env;
  for (const { name, files, keys, steps } of cases.filter((each) => wanted(each.name))) {
    if (!folder) {
      console.log(`${name} is left out: set ERGODIC_AMBER_FILES to a folder with ${files.join(" and ")}.`);
      continue;
    }
    const [topology, coordinates] = files.map((file) => join(folder, file));
    const model = { type: "molecule", topology, coordinates, constraints: "hydrogens", ...keys };
    const medianOf = await inTurn(pairs, {
      own: () => secondsPerStep(model, steps),
      peer: () => Number(execFileSync(python, [peer, "time", JSON.stringify(model), String(steps / 10)])),
    });
    report(name, {
      "µs a step": medianOf(({ own }) => 1e6 * own),
      "ns a day": medianOf(({ own }) => (86_400 * 2e-6) / own),
      "µs for OpenMM": medianOf((round) => 1e6 * round.peer),
      "times as fast": medianOf((round) => round.peer / round.own),
    });
  }
}
