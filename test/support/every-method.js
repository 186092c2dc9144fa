// A job of a second or so for each method, which between them have each family of models.
import { atoms, lennardJones, silicon } from "./atom-models.js";
import { dryIce, tinyCrystal } from "./bodies.js";
import { randomGraph } from "./harness.js";
import { spheres } from "./spheres.js";
import { oscillators } from "./surfaces.js";

const glass = (edge, more) => ({ type: "edwards-anderson", size: [edge, edge, edge], ...more });
const potts = { type: "potts", size: [6, 6], states: 5 };
const gas = { type: "coulomb-gas", ensemble: "hermite", count: 12, beta: 2 };
const wells = { type: "square-well", count: 8, range: 1.4, wallRadius: 2 };
const fcc = spheres(3, 0.55, 108, { lattice: "fcc" });
const switches = { switchingSteps: 2000, equilibrationSteps: 500 };
const pair = { temperature: [2, 1.5] };

const jobs = {
  "population-annealing": [glass(6), { temperature: [2, 1], population: 8192, sweepsPerStep: 20 }],
  "replica-exchange": [glass(4, { couplings: "gaussian", samples: 9 }), { temperature: 1.2, sweeps: 3000 }],
  "monte-carlo": [fcc, { sweeps: 10_000 }],
  relaxation: [glass(8, { samples: 40 }), { temperature: 1, sweeps: 8000 }],
  "ground-state": [glass(6), { sweeps: 30_000 }],
  exact: [randomGraph(25, 0.1, 2), { temperature: [1, 2] }],
  "wang-landau": [potts, { temperature: [1, 0.8], sweeps: 50_000 }],
  "transition-matrix": [
    { type: "blume-capel", size: [6, 6], crystalField: 1 },
    { ...pair, sweeps: 30_000 },
  ],
  multicanonical: [
    { type: "lebwohl-lasher", size: [3, 3, 3] },
    { ...pair, sweeps: 20_000 },
  ],
  microcanonical: [
    { type: "ising", size: [6, 6] },
    { ...pair, sweeps: 30_000 },
  ],
  multithermal: [atoms({ count: 12, density: 0.6 }, { ...lennardJones, cutoff: 1.5 }), { ...pair, pressure: 3 }],
  tsallis: [oscillators, { ...pair, sweeps: 10_000 }],
  "metastable-states": [glass(3, { couplings: "gaussian" }), {}],
  dynamics: [
    atoms({ lattice: "diamond", cells: 2, latticeConstant: 5.43 }, silicon),
    { temperature: 500, pressure: 0, steps: 10_000 },
  ],
  minimize: [atoms({ count: 500, density: 0.8 }), {}],
  evaluate: [tinyCrystal, {}],
  "free-energy": [tinyCrystal, { phase: "solid", temperature: [0.5, 1], ...switches }],
  transition: [
    { ...fcc, count: 32 },
    { between: ["fcc", "fluid"], equilibrationSweeps: 500, integrationPoints: 6 },
  ],
  "interface-pinning": [
    atoms({ lattice: "fcc", cells: [3, 3, 9], density: 0.97 }),
    { temperature: 0.8, pressure: 2.2 },
  ],
  "virial-coefficients": [atoms({ count: 1, density: 0.1 }, { type: "uhlenbeck-ford", p: 1, sigma: 1 }), { order: 8 }],
  "dos-partitioning": [dryIce, { temperature: 250, cage: true, sweeps: 16, searchSweeps: 32 }],
  "dos-perturbation": [wells, { energies: 40, groundEnergy: -22, samples: 8000 }],
  hmc: [{ type: "alkane", carbons: 5 }, { steps: 2048 }],
  metropolis: [oscillators, { steps: 100_000 }],
  langevin: [gas, { steps: 50_000 }],
  "bouncy-particle": [{ type: "gaussian", deviations: [1, 2, 3] }, { steps: 50_000 }],
  tridiagonal: [gas, { steps: 10_000 }],
};

export const everyMethod = Object.fromEntries(
  Object.entries(jobs).map(([type, [model, method]]) => [
    type,
    { model, method: { type, ...method }, until: { blocks: 3 }, seed: 5 },
  ]),
);
