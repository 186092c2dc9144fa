// Potentials that reach every force kernel, with their energies by brute force, and awkward cells.
import { box, crystal, eamEnergy, lennardJones, pairEnergy, siliconEntry, stillingerWeberEnergy } from "./atoms.js";

export const plainPotential = (cutoff, truncation) => ({ type: "lennard-jones", cutoff, truncation });
export const mixture = {
  AA: [1, 1, 2.6],
  BB: [0.5, 0.88, 2.2],
  AB: [1.5, 0.8, 2],
  CC: [0.8, 0.95, 2.6],
  AC: [Math.sqrt(0.8), 0.975, 2.6],
  BC: [Math.sqrt(0.4), 0.915, 2.6],
};
function mixedEnergy(r, a, b) {
  const [epsilon, sigma, cutoff] = mixture[[a, b].sort().join("")];
  const slope = (lennardJones(cutoff + 1e-6, epsilon, sigma) - lennardJones(cutoff - 1e-6, epsilon, sigma)) / 2e-6;
  return r < cutoff ? lennardJones(r, epsilon, sigma) - lennardJones(cutoff, epsilon, sigma) - (r - cutoff) * slope : 0;
}
export const pairs = ["AA", "BB", "AB", "CC"].map((pair) => ({
  between: [...pair],
  epsilon: mixture[pair][0],
  sigma: mixture[pair][1],
  cutoff: mixture[pair][2],
}));

export const potentials = {
  "Lennard-Jones": {
    potential: plainPotential(2.5),
    spacing: 1.6,
    names: ["A"],
    energyOf: (atoms, images) => pairEnergy(atoms, 2.5, (r) => lennardJones(r) - lennardJones(2.5), images),
  },
  "a force-shifted mixture": {
    potential: { ...plainPotential(2.6, "force-shift"), pairs },
    spacing: 1.55,
    names: ["A", "B", "C"],
    energyOf: (atoms, images) => pairEnergy(atoms, 2.6, mixedEnergy, images),
  },
  "Gaussian cores": {
    potential: { type: "gaussian-core", height: 30, width: 0.6 },
    spacing: 1.6,
    names: ["A"],
    energyOf: (atoms, images) => pairEnergy(atoms, 3, (r) => 30 * Math.exp(-((r / 0.6) ** 2)), images),
  },
  "Uhlenbeck-Ford": {
    potential: { type: "uhlenbeck-ford", p: 50, sigma: 0.7 },
    spacing: 1.6,
    names: ["A", "B"],
    energyOf: (atoms, images) => pairEnergy(atoms, 2.8, (r) => -50 * Math.log1p(-Math.exp(-((r / 0.7) ** 2))), images),
  },
  "an EAM metal": { potential: { type: "eam", file: "alloy.eam" }, spacing: 3.7, names: ["Al"], energyOf: eamEnergy },
  "an EAM alloy": {
    potential: { type: "eam", file: "alloy.eam" },
    spacing: 3.7,
    names: ["Al", "Ni", "Ni"],
    energyOf: eamEnergy,
  },
  silicon: {
    potential: { type: "stillinger-weber", preset: "silicon" },
    spacing: 3.9,
    names: ["Si"],
    energyOf: (atoms, images) => stillingerWeberEnergy(atoms, images, siliconEntry),
  },
  "a Stillinger-Weber alloy": {
    potential: { type: "stillinger-weber", file: "alloy.sw" },
    spacing: 3.9,
    names: ["Ge", "Si", "Si"],
    energyOf: stillingerWeberEnergy,
  },
};

export const tilted = [3, 0, 0, 0.7, 2, 0, -0.5, 0.4, 3];
export const shapes = {
  "a tilted cell": { cell: tilted, cells: [3, 2, 3] },
  "one turned, left-handed cell of four atoms": { cell: [0, 0.6, 0.8, 0, -0.8, 0.6, -1, 0.1, 0], cells: [1, 1, 1] },
  "a slab": { cell: box(2, 2, 3), cells: [2, 2, 3], periodic: [true, false, true] },
  "a cluster": { cell: box(2), cells: [2, 2, 2], periodic: [false, false, false] },
};

/** A shaken crystal that suits the potential. */
export const structureFor = ({ spacing, names }, shape) =>
  crystal({ ...shape, cell: shape.cell.map((value) => value * spacing), names, shake: 0.06 * spacing });
