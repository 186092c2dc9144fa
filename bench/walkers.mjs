// Whole runs of walkers and samplers through the public interface, in nanoseconds per attempted move or gradient.
import { run } from "../dist/index.js";
import { leastTime, needs } from "./limits.mjs";
import { madeUpCases } from "./samplers.mjs";
import { buildPeer, inTurn, numberFrom, report, withAvx2 } from "./tools.mjs";

/** With the textbook's step. It measures nothing, and these runs measure the pressure. */
const sphereMoves = { type: "monte-carlo", moves: "metropolis", stepSize: 0.08, sweepsPerMeasurement: 10 };

const workloadsWith = (file) => ({
  "flat-histogram-potts": {
    peer: ["walker_baselines", "potts"],
    model: { type: "potts", size: [32, 32], states: 10 },
    method: { type: "multicanonical", temperature: [0.69, 0.72], learningSweeps: 20_000, sweeps: 4000 },
  },
  "metropolis-liquid": {
    peer: ["walker_baselines", "liquid"],
    model: { type: "atoms", structure: { count: 500, density: 0.8 }, potential: { type: "lennard-jones", cutoff: 3 } },
    method: { type: "monte-carlo", temperature: 1, sweeps: 200 },
  },
  "hard-spheres-fcc": {
    peer: ["sphere_baseline", "fcc"],
    model: { type: "hard-spheres", dimension: 3, packingFraction: 0.545, count: 864, lattice: "fcc" },
    method: { ...sphereMoves, sweeps: 2000 },
  },
  "hard-spheres-d5": {
    peer: ["sphere_baseline", "d5"],
    model: { type: "hard-spheres", dimension: 5, packingFraction: 0.21, count: 3888, lattice: "d5" },
    method: { ...sphereMoves, sweeps: 400 },
  },
  "gradients-ginibre": {
    peer: ["sampler_baselines", "ginibre"],
    model: { type: "coulomb-gas", ensemble: "ginibre", count: 512, beta: 2 },
    method: { type: "hmc", variant: "generalized", steps: 256 },
  },
  "gradients-logistic": {
    peer: ["sampler_baselines", "logistic"],
    model: { type: "logistic-regression", file },
    method: { type: "hmc", steps: 4096 },
  },
});

async function nanosecondsPerMove({ model, method }, threads) {
  const start = performance.now();
  const result = await run({ model, method, seed: 1 }, { threads }).result;
  return (1e6 * (performance.now() - start)) / result.performance.work;
}

export async function benchmarkWalkers({ wanted, pairs }) {
  for (const [name, workload] of Object.entries(workloadsWith(madeUpCases())).filter(([name]) => wanted(name))) {
    const textbook = buildPeer(workload.peer[0], ["-O2"]);
    const medianOf = await inTurn(pairs, {
      textbook: () => numberFrom(textbook, workload.peer[1]),
      least: () => leastTime(needs[name]),
      one: () => nanosecondsPerMove(workload, 1),
      narrow: () => withAvx2(() => nanosecondsPerMove(workload, 1)),
      two: () => nanosecondsPerMove(workload, 2),
    });
    report(name, {
      "ns each": medianOf((times) => times.one),
      "ns in the textbook": medianOf((times) => times.textbook),
      "× textbook": medianOf((times) => times.textbook / times.one),
      "% of the limit": medianOf((times) => (100 * times.least) / times.one),
      "of the cost with AVX2": medianOf((times) => times.narrow / times.one),
      "× on two threads": medianOf((times) => times.one / times.two),
    });
  }
}
