// Whole runs of walkers through the public interface, in nanoseconds per attempted move.
import { run } from "../dist/index.js";
import { buildPeer, inTurn, numberFrom, report } from "./tools.mjs";

const workloads = {
  "flat-histogram-potts": {
    peer: "potts",
    model: { type: "potts", size: [32, 32], states: 10 },
    method: { type: "multicanonical", temperature: [0.69, 0.72], learningSweeps: 20_000, sweeps: 4000 },
  },
  "metropolis-liquid": {
    peer: "liquid",
    model: { type: "atoms", structure: { count: 500, density: 0.8 }, potential: { type: "lennard-jones", cutoff: 3 } },
    method: { type: "monte-carlo", temperature: 1, sweeps: 200 },
  },
};

async function nanosecondsPerMove({ model, method }, threads) {
  const start = performance.now();
  const result = await run({ model, method, seed: 1 }, { threads }).result;
  return (1e6 * (performance.now() - start)) / result.performance.work;
}

export async function benchmarkWalkers({ wanted, pairs }) {
  for (const [name, workload] of Object.entries(workloads).filter(([name]) => wanted(name))) {
    const textbook = buildPeer("walker_baselines", ["-O2"]);
    const medianOf = await inTurn(pairs, {
      textbook: () => numberFrom(textbook, workload.peer),
      one: () => nanosecondsPerMove(workload, 1),
      two: () => nanosecondsPerMove(workload, 2),
    });
    report(name, {
      "ns per move": medianOf((times) => times.one),
      "ns in the textbook": medianOf((times) => times.textbook),
      "× textbook": medianOf((times) => times.textbook / times.one),
      "× on two threads": medianOf((times) => times.one / times.two),
    });
  }
}
