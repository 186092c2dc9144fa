// LAMMPS as a reference for energies, forces and pressures.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { run } from "../../dist/index.js";
import { crystal, largestGap, xyzOf } from "./atoms.js";
import { scratch } from "./harness.js";

export const potentialFolder = process.env.LAMMPS_POTENTIALS ?? "/usr/share/lammps/potentials";
export const hasLammps = existsSync(potentialFolder) && spawnSync("lmp", ["-h"]).status === 0;

function lammps(directory, pairCommands) {
  const input = `units metal
    read_data out/structure.data
    ${pairCommands}
    dump forces all custom 1 forces.dump id fx fy fz
    dump_modify forces sort id format float %.12g
    thermo_style custom pe press
    run 0
    print "RESULT $(pe:%.14g) $(press:%.14g)"
  `;
  const output = execFileSync("lmp", ["-log", "none"], { cwd: directory, input, encoding: "utf8" });
  const [energy, pressure] = /^RESULT (\S+) (\S+)/m.exec(output).slice(1).map(Number);
  const rows = readFileSync(join(directory, "forces.dump"), "utf8").trim().split("\n").slice(9);
  return { energy, pressure, forces: rows.flatMap((row) => row.trim().split(/\s+/).slice(1).map(Number)) };
}

/** On a shaken crystal in a tilted cell, with these species dealt to its sites. */
export async function expectLammpsAgrees(potential, pairCommands, names, spacing, precisions = ["double", "mixed"]) {
  const structure = crystal({
    cell: [3, 0, 0, 0.6, 2, 0, -0.4, 0.3, 4].map((value) => value * spacing),
    cells: [3, 2, 4],
    shake: 0.08 * spacing,
    names,
  });
  const directory = scratch({ "atoms.xyz": xyzOf(structure) });
  const evaluate = (precision, out) =>
    run(
      {
        model: { type: "atoms", structure: { file: "atoms.xyz" }, potential, precision },
        method: { type: "evaluate" },
      },
      { directory, out },
    ).result;
  const results = {};
  for (const precision of precisions)
    results[precision] = await evaluate(precision, precision === "double" ? join(directory, "out") : undefined);
  const { energy, pressure, forces } = lammps(directory, pairCommands);
  for (const precision of precisions) {
    const tolerance = { double: 1e-7, mixed: 2e-4 }[precision];
    const { values, arrays } = results[precision];
    expect(largestGap(forces, arrays.forces.data), precision).toBeLessThan(tolerance);
    // Per atom, energies are held ten times closer than forces.
    expect(Math.abs(values.totalEnergy.value - energy) / values.atomCount.value, precision).toBeLessThan(
      tolerance / 10,
    );
    // LAMMPS's factor from eV/Å³ to bar has eight digits.
    expect(Math.abs(values.virialPressure.value - pressure), precision).toBeLessThan(
      1e4 * tolerance + 2e-7 * Math.abs(pressure),
    );
  }
}
