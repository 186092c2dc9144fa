// Each stochastic method with too little of something, on a model whose answer is known. The rations rise from
// hopeless to nearly enough, because a warning is most easily missed in between.
import { run } from "../../dist/index.js";
import { atoms } from "./atom-models.js";
import { oscillatorColumns } from "./bodies.js";
import { kaufman } from "./exact.js";
import { exactCases, firstRow } from "./exact-cases.js";
import { spheres } from "./spheres.js";

/** `slack` allows for what the reference leaves out, such as the finite size. */
const on = (model, fixed, exact, slack) => (type, keys) => ({
  job: { model, method: { type, ...fixed, ...keys } },
  ...{ exact, slack },
});
const starving = (name) => (_, keys) => {
  const { job, ...rest } = exactCases[name];
  return { ...rest, job: { ...job, method: { ...job.method, ...keys } } };
};
/** Where nothing is exact, a run with default settings stands in. */
function beside(model, method, column, slack) {
  let reference;
  const exact = async () => {
    reference ??= run({ model, method, seed: 1000 }).result;
    return { [column]: firstRow(await reference)[column].value };
  };
  const { type: _, ...fixed } = method;
  return on(model, fixed, exact, slack);
}
const energies = ({ energy, freeEnergy }) => ({ energy, freeEnergy });

const critical = on({ type: "ising", size: [24, 24] }, { temperature: 2.2 }, () => energies(kaufman([24, 24], 2.2)));
// Just below Baxter's transition at 0.7012, where the energy jumps from −0.968 to −1.664.
const firstOrder = on(
  { type: "potts", size: [32, 32], states: 10 },
  { temperature: 0.695 },
  () => ({ energy: -1.72 }),
  0.06,
);
const manyOscillators = { type: "oscillators", count: 40, dimension: 3, quartic: 0.5 };
const anharmonic = on(manyOscillators, { temperature: 1 }, () => energies(oscillatorColumns(manyOscillators, 1)));
const illScaled = on({ type: "gaussian", deviations: [0.01, 0.1, 1, 1, 1, 10, 100, 1000] }, {}, () => ({ energy: 4 }));
// The lattice that these two start from has to melt.
const liquidModel = atoms({ lattice: "fcc", cells: 3, density: 0.8 });
const liquid = beside(liquidModel, { type: "dynamics", temperature: 1 }, "energy", 0.005);
const sphereFluid = beside(spheres(3, 0.45, 108), { type: "monte-carlo" }, "compressibilityFactor", 0.02);
const sphereCrystal = beside(
  spheres(3, 0.545, 108, { lattice: "fcc" }),
  { type: "free-energy", phase: "solid" },
  "excessFreeEnergy",
  0.002,
);

const chains = ["monte-carlo", "replica-exchange"];
const flatWalks = ["wang-landau", "transition-matrix", "multicanonical", "microcanonical"];
const walks = [...flatWalks, "tsallis"];
const samplers = ["hmc", "metropolis", "langevin", "bouncy-particle"];
const annealing = ["population-annealing"];
const partitioning = ["dos-partitioning"];
const perturbation = ["dos-perturbation"];

/** The methods, the problem, the rations, and the keys for a ration. */
const diets = [
  [annealing, critical, [64, 256, 1024], (population) => ({ population, sweepsPerStep: 2 })],
  [annealing, critical, [10, 40, 160], (temperatureSteps) => ({ temperatureSteps, population: 512, sweepsPerStep: 5 })],
  [annealing, firstOrder, [2, 8], (sweepsPerStep) => ({ population: 64, sweepsPerStep })],
  [chains, critical, [20, 200, 1000], (sweeps) => ({ equilibrationSweeps: 0, sweeps })],
  [chains, critical, [100, 400, 1600], (n) => ({ equilibrationSweeps: n, sweeps: n / 20 })],
  [chains, firstOrder, [10, 40], (sweeps) => ({ equilibrationSweeps: 10 * sweeps, sweeps })],
  [
    ["replica-exchange"],
    firstOrder,
    [20, 200],
    (sweeps) => ({ ladder: [0.7], equilibrationSweeps: 10 * sweeps, sweeps }),
  ],
  [walks, critical, [4, 30, 100], (sweeps) => ({ learningSweeps: 1, sweeps })],
  [walks, firstOrder, [30], (sweeps) => ({ learningSweeps: 10 * sweeps, sweeps })],
  [flatWalks, critical, [-900, -1020], (least) => ({ energyRange: [least, -700], learningSweeps: 2000, sweeps: 200 })],
  [flatWalks, firstOrder, [100], (sweeps) => ({ energyRange: [-1250, -800], learningSweeps: 1000, sweeps })],
  [partitioning, critical, [8], (sweeps) => ({ sweeps, searchSweeps: sweeps })],
  [partitioning, anharmonic, [8, 32], (sweeps) => ({ sweeps, searchSweeps: sweeps })],
  [perturbation, anharmonic, [8, 32], (samples) => ({ energies: 20, samples })],
  [perturbation, anharmonic, [2, 5], (count) => ({ energies: count, samples: 200 })],
  [samplers, illScaled, [25], (equilibrationSteps) => ({ equilibrationSteps, steps: 256 })],
  [samplers, anharmonic, [4, 32, 256], (steps) => ({ equilibrationSteps: 25, steps })],
  [samplers, anharmonic, [1e-4, 0.01], (stepSize) => ({ stepSize, chains: 1, steps: 64 })],
  [["tridiagonal"], starving("tridiagonal"), [2, 32], (steps) => ({ steps, chains: 1 })],
  [["metastable-states"], starving("metastable-states"), [2, 20, 200], (sweeps) => ({ sweeps })],
  [["multithermal"], starving("multithermal"), [4, 40, 400], (sweeps) => ({ learningSweeps: sweeps, sweeps })],
  [["dynamics"], liquid, [20, 200, 1000], (steps) => ({ equilibrationSteps: 0, steps })],
  [["monte-carlo"], liquid, [4, 32], (sweeps) => ({ equilibrationSweeps: 0, sweeps })],
  [["free-energy"], starving("free-energy of atoms"), [20, 100], (switchingSteps) => ({ switchingSteps })],
  [["free-energy"], starving("free-energy of atoms"), [10, 50], (equilibrationSteps) => ({ equilibrationSteps })],
  [["monte-carlo"], sphereFluid, [8, 64, 512], (sweeps) => ({ equilibrationSweeps: 1, sweeps })],
  [["free-energy"], sphereCrystal, [8, 64], (sweeps) => ({ equilibrationSweeps: 1, sweeps })],
  [["free-energy"], sphereCrystal, [4, 5, 6], (integrationPoints) => ({ integrationPoints })],
];

/** Cases as in exact-cases.js. Columns that a method does not give are passed over. */
export const starvedCases = diets.flatMap(([types, problem, rations, keysOf]) =>
  types.flatMap((type) => rations.map((ration) => ({ pick: firstRow, ...problem(type, keysOf(ration)) }))),
);
