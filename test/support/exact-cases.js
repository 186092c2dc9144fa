// A job with default settings and an exact answer for each stochastic method.
import { run } from "../../dist/index.js";
import { atoms, lennardJones } from "./atom-models.js";
import { oscillatorColumns, wellPair, wellPairAverages } from "./bodies.js";
import { kaufman, minimaOf } from "./exact.js";
import { atomPair, averagesOf } from "./exact-sites.js";
import { randomGraph } from "./harness.js";
import { harmonicFreeEnergy } from "./phonons.js";
import { spheres } from "./spheres.js";
import { oscillators } from "./surfaces.js";

const only = (columns, ...names) => Object.fromEntries(names.map((name) => [name, columns[name]]));
const thermal = ["energy", "heatCapacity"];
const absolute = [...thermal, "freeEnergy"];

const onLattice = (type, names, until) => ({
  job: { model: { type: "ising", size: [6, 6] }, method: { type, temperature: 2.3 }, until },
  exact: () => only(kaufman([6, 6], 2.3), ...names),
});
const onOscillators = (method, names, until) => ({
  job: { model: oscillators, method: { ...method, temperature: 1 }, until },
  exact: () => only(oscillatorColumns(oscillators, 1), ...names),
});
const coldCrystal = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, { ...lennardJones, truncation: "force-shift" });
const cold = 1e-4;
/** Each of the 3 (N − 1) modes holds T / 2. On a perfect lattice the roundings of single precision add up, to 0.004 T. */
async function harmonicEnergy() {
  const { values } = await run({ model: { ...coldCrystal, precision: "double" }, method: { type: "evaluate" } }).result;
  return { energy: values.energy.value + (1.5 * cold * 31) / 32 };
}
/** Two spheres exclude this share of the cell. */
const excluded = 0.28;
const spherePair = spheres(3, excluded / 4, 2, { cell: "box" });
const onSpheres = (moves) => ({
  job: { model: spherePair, method: { type: "monte-carlo", moves } },
  exact: () => ({ compressibilityFactor: 1 + excluded / (1 - excluded) / 2 }),
});

const pairOfAtoms = atoms({ count: 2, density: 0.05 }, { ...lennardJones, cutoff: 1.6 });
const pairAverages = () => averagesOf(atomPair(40, 1.6), 1, 2);
/** Z(V) = V (V + b) with b the integral of the Mayer function. The cell is all but never narrower than two cutoffs. */
function pairVolume(pressure) {
  const b = atomPair(40, 1.6).reduce((sum, { energy, weight }) => sum + weight * Math.exp(-energy), -40);
  return (6 / pressure + 2 * b) / (2 + b * pressure) / 2;
}
const smallGlass = randomGraph(12, 0.25, 3);
export const firstRow = ({ tables }) => tables.thermodynamics[0];
const inValues = ({ values }) => values;

/**
 * `exact` gives columns of what `pick` takes from a result: by default the first row of `tables.thermodynamics`.
 * A `job` may be a function of the seed.
 */
export const exactCases = {
  ...Object.fromEntries(["monte-carlo", "replica-exchange"].map((type) => [type, onLattice(type, thermal)])),
  ...Object.fromEntries(
    [
      "population-annealing",
      "wang-landau",
      "transition-matrix",
      "multicanonical",
      "microcanonical",
      "dos-partitioning",
    ].map((type) => [type, onLattice(type, absolute)]),
  ),
  tsallis: onLattice("tsallis", thermal),
  "monte-carlo, to an error": onLattice("monte-carlo", thermal, { error: { energy: 2e-4 } }),
  "population-annealing, to an error": onLattice("population-annealing", absolute, { error: { energy: 2e-4 } }),
  "multicanonical, to an error": onLattice("multicanonical", absolute, { error: { energy: 5e-4 } }),
  // Every sample of a long ±J ring is the ferromagnet in another gauge.
  relaxation: {
    job: (disorderSeed) => ({
      model: { type: "edwards-anderson", size: [64], samples: 128, disorderSeed },
      method: { type: "relaxation", temperature: 2, sweeps: 32, update: "heat-bath" },
    }),
    exact: () => ({ energy: -Math.tanh(0.5) }),
  },
  "metastable-states": {
    job: { model: smallGlass, method: { type: "metastable-states" } },
    exact: async () => ({ logCount: Math.log((await minimaOf(smallGlass, 12, "unstable")).length) }),
    pick: inValues,
  },
  "metastable-states, uniform": {
    job: { model: smallGlass, method: { type: "metastable-states", algorithm: "uniform" } },
    async exact() {
      const energies = await minimaOf(smallGlass, 12, "unstable");
      return {
        logCount: Math.log(energies.length),
        meanTotalEnergy: energies.reduce((total, energy) => total + energy) / energies.length,
      };
    },
    pick: inValues,
  },
  tridiagonal: {
    job: { model: { type: "coulomb-gas", ensemble: "hermite", count: 8, beta: 2 }, method: { type: "tridiagonal" } },
    exact: () => ({ secondMoment: 1 }),
    pick: inValues,
  },
  ...Object.fromEntries(
    ["hmc", "metropolis", "langevin", "bouncy-particle"].map((type) => [type, onOscillators({ type }, thermal)]),
  ),
  "hmc, to an error": onOscillators({ type: "hmc" }, thermal, { error: { energy: 0.002 } }),
  "dos-partitioning of oscillators": onOscillators({ type: "dos-partitioning" }, absolute),
  "dos-perturbation": onOscillators({ type: "dos-perturbation", energies: 5 }, absolute),
  "dos-perturbation of square wells": {
    job: { model: wellPair, method: { type: "dos-perturbation", energies: 2, temperature: 1 } },
    exact: () => only(wellPairAverages(1), "energy", "perturbationFreeEnergy"),
  },
  "monte-carlo of atoms": {
    job: { model: pairOfAtoms, method: { type: "monte-carlo", temperature: 1 } },
    exact: () => only(pairAverages(), ...thermal),
  },
  dynamics: {
    job: { model: coldCrystal, method: { type: "dynamics", temperature: cold } },
    exact: harmonicEnergy,
  },
  "dynamics, to an error": {
    job: {
      model: coldCrystal,
      method: { type: "dynamics", temperature: cold },
      until: { error: { energy: 0.003 * cold } },
    },
    exact: harmonicEnergy,
  },
  ...Object.fromEntries(
    ["replica-exchange", "multicanonical"].map((type) => [
      `${type} by dynamics`,
      {
        job: {
          model: { ...coldCrystal, precision: "double" },
          method: { type, sampler: "dynamics", temperature: [cold, 1.4 * cold] },
        },
        exact: harmonicEnergy,
      },
    ]),
  ),
  multithermal: {
    job: { model: pairOfAtoms, method: { type: "multithermal", temperature: [1, 1.5], pressure: 0.001 } },
    exact: () => ({ volume: pairVolume(0.001) }),
    pick: ({ tables }) => tables.thermodynamics.find(({ temperature }) => temperature === 1),
  },
  "free-energy of atoms": {
    job: { model: coldCrystal, method: { type: "free-energy", phase: "solid", temperature: 0.001 } },
    exact: async () => ({ freeEnergy: (await harmonicFreeEnergy(coldCrystal))(0.001) }),
  },
  "free-energy of atoms, to an error": {
    job: {
      model: coldCrystal,
      method: { type: "free-energy", phase: "solid", temperature: 0.001 },
      until: { error: { freeEnergy: 1e-5 } },
    },
    exact: async () => ({ freeEnergy: (await harmonicFreeEnergy(coldCrystal))(0.001) }),
  },
  "hard spheres, contact value": onSpheres("metropolis"),
  "hard spheres, event chains": onSpheres("event-chain"),
  "hard spheres, free energy": {
    job: { model: spherePair, method: { type: "free-energy", phase: "fluid" } },
    exact: () => ({ excessFreeEnergy: -Math.log(1 - excluded) / 2 }),
  },
};
