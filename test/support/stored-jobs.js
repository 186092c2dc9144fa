// One job for each kind of native state. Their states are small, and their blocks long enough to be caught in.
import * as amber from "./amber-files.js";
import { atoms, lennardJones, silicon } from "./atom-models.js";
import { library } from "./residues.js";

const glass = (edge, more) => ({ type: "edwards-anderson", size: [edge, edge, edge], ...more });
const crystal = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, { ...lennardJones, cutoff: 1.6 });
const sphereCrystal = { type: "hard-spheres", dimension: 3, packingFraction: 0.56, count: 32, lattice: "fcc" };

const glycine = amber.systemOf([amber.peptide()], {});

export const storedFiles = {
  library,
  topology: amber.topologyText(amber.sectionsOf(glycine)),
  coordinates: amber.coordinatesText(glycine),
};

const jobs = {
  molecule: [
    {
      type: "molecule",
      topology: "topology",
      coordinates: "coordinates",
      constraints: "hydrogens",
      ramachandranBins: 4,
    },
    { type: "dynamics", temperature: 300, steps: 300_000 },
  ],
  peptide: [
    { type: "peptide", sequence: "G", library: "library" },
    { type: "monte-carlo", temperature: 300, replicas: 2, sweeps: 500_000 },
  ],
  "spin-population": [
    glass(4),
    { type: "population-annealing", temperature: 1, population: 512, sweepsPerStep: 30_000, temperatureSteps: 8 },
  ],
  "spin-ladder": [
    glass(3, { couplings: "gaussian" }),
    { type: "replica-exchange", temperature: 1.5, replicas: 64, overlapBins: 0, sweeps: 30_000 },
  ],
  "lattice-walk": [
    { type: "potts", size: [4, 4], states: 3 },
    { type: "multicanonical", temperature: 1, sweeps: 300_000 },
  ],
  "atom-dynamics": [
    atoms({ lattice: "diamond", cells: 2, latticeConstant: 5.43 }, silicon),
    { type: "dynamics", temperature: 500, pressure: 0, steps: 40_000 },
  ],
  "atom-moves": [crystal, { type: "monte-carlo", temperature: 0.5, replicas: 2, sweeps: 40_000 }],
  "atom-switches": [
    atoms({ lattice: "fcc", cells: 4, density: 1.05 }),
    { type: "free-energy", phase: "solid", temperature: 0.5, switchingSteps: 200, equilibrationSteps: 3000 },
  ],
  "surface-draws": [
    { type: "alkane", carbons: 4 },
    { type: "hmc", variant: "plain", leapfrogSteps: 2000, chains: 2, keepDraws: 8, steps: 256 },
  ],
  "hard-spheres": [sphereCrystal, { type: "free-energy", phase: "solid", integrationPoints: 4, sweeps: 150_000 }],
  "square-well": [
    { type: "square-well", count: 3, range: 1.5, wallRadius: 2 },
    { type: "dos-partitioning", temperature: 1, sweeps: 200_000 },
  ],
  "rigid-molecules": [
    { type: "rigid-molecules", molecule: "epm-co2", count: 32, density: 0.021, lattice: "pa3" },
    { type: "monte-carlo", temperature: 150, replicas: 2, sweeps: 15_000 },
  ],
};

export const storedJobs = Object.fromEntries(
  Object.entries(jobs).map(([name, [model, method]]) => [name, { model, method, until: { blocks: 3 }, seed: 3 }]),
);
