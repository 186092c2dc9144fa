// Small jobs whose tasks ranks can share, by what is divided.
import { atoms } from "./atom-models.js";

const glass = (size, more) => ({ type: "edwards-anderson", size, ...more });
const annealing = { type: "population-annealing", temperature: [2, 1.2], sweepsPerStep: 2, temperatureSteps: 12 };
const stretch = { equilibrationSweeps: 20, sweeps: 10, sweepsPerMeasurement: 5 };
const gas = atoms({ count: 32, density: 0.5 }, { type: "lennard-jones", cutoff: 1.7, truncation: "force-shift" });

export const populations = {
  "±J couplings, with adaptive steps": [
    glass([6, 6, 6]),
    { type: "population-annealing", temperature: [2, 1], population: 5000 },
  ],
  "a size that is free": [glass([5, 7]), { ...annealing, population: 12_345, resampling: "nearest-integer" }],
  "real couplings and several samples": [
    { type: "sherrington-kirkpatrick", spins: 40, samples: 2 },
    { ...annealing, population: 2100 },
  ],
  "weights so uneven that one rank's replicas fill all": [
    glass([16, 16, 16]),
    { ...annealing, temperatureSteps: 2, population: 3072 },
  ],
  "a search for the ground state": [glass([8, 8]), { type: "ground-state", replicas: 4096 }],
};

export const lattices = {
  "layers of one colour": [
    glass([32, 32, 32], { samples: 3 }),
    { type: "relaxation", temperature: [1.5, 1], sweeps: 9 },
  ],
  "a ladder of replicas of one sample": [
    glass([16, 16, 16]),
    { type: "replica-exchange", temperature: 3, ladder: [3.05, 3.1], replicas: 64, sweepsPerSwap: 2, ...stretch },
  ],
  "a ladder across samples": [
    glass([16, 16, 32], { samples: 2 }),
    { type: "replica-exchange", temperature: 3, ladder: [3.05], sweepsPerSwap: 5, ...stretch },
  ],
  "odd edges, and the heat bath": [
    glass([17, 16, 29], { samples: 2 }),
    { type: "relaxation", temperature: 1, sweeps: 7, update: "heat-bath" },
  ],
  "two dimensions, from a given start": [
    { type: "ising", size: [258, 20], start: Array.from({ length: 5160 }, (_, k) => (k % 7 < 3 ? 1 : -1)) },
    { type: "monte-carlo", temperature: 2.5, replicas: 64, ...stretch },
  ],
};

export const ladders = {
  "Potts spins": [
    { type: "potts", size: [6, 6], states: 3 },
    { type: "replica-exchange", temperature: [1.3, 1.1, 0.9], ...stretch },
  ],
  "atoms under dynamics": [
    gas,
    { type: "replica-exchange", sampler: "dynamics", temperature: [2, 1.9, 1.8], ladder: [2.1], ...stretch },
  ],
  "multicanonical windows": [
    gas,
    { type: "multicanonical", weights: "mucarem", temperature: [2, 1.5], learningSweeps: 1500, sweeps: 100 },
  ],
};

export const jobOf = ([model, method], blocks = 2) => ({ model, method, seed: 5, until: { blocks } });
