// Forces, energies and pressures against LAMMPS, on random configurations of its own potential files.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { crystal, largestGap, xyzOf } from "./support/atoms.js";
import { scratch } from "./support/harness.js";

const folder = process.env.LAMMPS_POTENTIALS ?? "/usr/share/lammps/potentials";
const hasLammps = existsSync(folder) && spawnSync("lmp", ["-h"]).status === 0;

test.runIf(process.env.CI)("CI has LAMMPS", () => {
  expect(hasLammps).toBe(true);
});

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

const tabulated = (style, file, names, spacing) => {
  const path = join(folder, file);
  const potential = { type: style === "sw" ? "stillinger-weber" : "eam", file: path };
  return [
    file,
    potential,
    `pair_style ${style}\npair_coeff * * ${path} ${style === "eam" ? "" : names.join(" ")}`,
    names,
    spacing,
  ];
};

describe.runIf(hasLammps)("LAMMPS agrees", () => {
  test.each([
    tabulated("eam", "Cu_u3.eam", ["Cu"], 3.7),
    tabulated("eam", "Au_u3.eam", ["Au"], 4.1),
    tabulated("eam/alloy", "Cu_mishin1.eam.alloy", ["Cu"], 3.6),
    tabulated("eam/alloy", "AlCu.eam.alloy", ["Cu", "Al"], 3.9),
    tabulated("eam/alloy", "W_zhou.eam.alloy", ["W"], 4),
    tabulated("eam/fs", "NiAlH_jea.eam.fs", ["H", "Al", "Ni"], 3.6),
    tabulated("eam/fs", "CuZr_mm.eam.fs", ["Zr", "Cu"], 4.2),
    tabulated("sw", "Si.sw", ["Si"], 4),
    tabulated("sw", "GaN.sw", ["Ga", "N"], 3.2),
    tabulated("sw", "CdTe.sw", ["Te", "Cd"], 4.8),
    [
      "Lennard-Jones",
      { type: "lennard-jones", units: "metal", epsilon: 0.01, sigma: 3.4, cutoff: 9, truncation: "tail" },
      "pair_style lj/cut 9\npair_coeff * * 0.01 3.4\npair_modify tail yes",
      ["Ar"],
      5.3,
    ],
  ])("on %s", async (_, potential, pairCommands, names, spacing) => {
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
    const results = { double: await evaluate("double", join(directory, "out")), mixed: await evaluate("mixed") };
    const { energy, pressure, forces } = lammps(directory, pairCommands);
    for (const [precision, tolerance] of [
      ["double", 1e-7],
      ["mixed", 2e-4],
    ]) {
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
  });
});
