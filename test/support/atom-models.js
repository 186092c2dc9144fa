// Models that several tests of atoms run.
export const lennardJones = { type: "lennard-jones", cutoff: 2.5 };
export const atoms = (structure, potential = lennardJones, more = {}) => ({
  type: "atoms",
  structure,
  potential,
  ...more,
});
export const smallCrystal = atoms({ lattice: "fcc", cells: 3, density: 1 });
export const silicon = { type: "stillinger-weber", preset: "silicon" };
export const alloy = { type: "eam", file: "alloy.eam" };
