// Forces, energies and pressures against LAMMPS, on random configurations of its own potential files.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectLammpsAgrees, hasLammps, potentialFolder } from "./support/lammps.js";

test.runIf(process.env.CI)("CI has LAMMPS", () => {
  expect(hasLammps).toBe(true);
});

const tabulated = (style, file, names, spacing) => {
  const path = join(potentialFolder, file);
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
  ])("on %s", (_, ...comparison) => expectLammpsAgrees(...comparison));
});
