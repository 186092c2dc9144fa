// Whole runs through the public interface, in picoseconds per attempted flip.
import { run } from "../dist/index.js";
import { leastTime, needs } from "./limits.mjs";
import { buildPeer, gainOfTwoProcesses, inOwnProcess, inTurn, numberFrom, report, withAvx2 } from "./tools.mjs";

const glass = (edge, more) => ({ type: "edwards-anderson", size: [edge, edge, edge], ...more });
const relaxation = (sweeps) => ({ type: "relaxation", temperature: 1.1, replicas: 4, sweeps });
const annealing = (temperature, population, sweepsPerStep) => ({
  type: "population-annealing",
  temperature,
  population,
  sweepsPerStep,
});

const workloads = {
  "relaxation-16": { model: glass(16, { samples: 512 }), method: relaxation(4000), blocks: 2 },
  "relaxation-64": { model: glass(64, { samples: 512 }), method: relaxation(256), blocks: 2 },
  "annealing-bimodal": { model: glass(8), method: annealing(0.5, 32768, 10), blocks: 4 },
  "annealing-ferromagnet": {
    model: { type: "ising", size: [64, 64] },
    method: { ...annealing(1, 2048, 100), temperatureSteps: 200 },
    blocks: 2,
  },
  "annealing-gaussian": { model: glass(8, { couplings: "gaussian" }), method: annealing(0.5, 8192, 10), blocks: 2 },
  "exchange-bimodal": {
    model: glass(8, { samples: 512 }),
    method: { type: "replica-exchange", temperature: 0.9, sweepsPerSwap: 10, equilibrationSweeps: 8192 },
    blocks: 16,
  },
};

const jobOf = ({ model, method, blocks }) => ({ model, method, until: { blocks }, seed: 1 });

async function picosecondsPerFlip(workload, threads) {
  const start = performance.now();
  const result = await run(jobOf(workload), { threads }).result;
  return (1e9 * (performance.now() - start)) / result.performance.work;
}

async function peakMegabytes() {
  const { peakBytes } = await inOwnProcess(
    jobOf({ model: glass(8), method: annealing(0.5, 1_000_000, 10), blocks: 1 }),
  );
  return peakBytes / 1e6;
}

export async function benchmarkSpins({ wanted, pairs, peer }) {
  const baselines = buildPeer("spin_baselines");
  for (const [name, workload] of Object.entries(workloads).filter(([name]) => wanted(name))) {
    const medianOf = await inTurn(pairs, {
      byte: () => numberFrom(baselines, "byte"),
      multispin: () => numberFrom(baselines, "multispin"),
      peer: () => peer && numberFrom(peer),
      least: () => 1000 * leastTime(needs[name]),
      one: () => picosecondsPerFlip(workload, 1),
      narrow: () => withAvx2(() => picosecondsPerFlip(workload, 1)),
      two: () => picosecondsPerFlip(workload, 2),
      processes: () => gainOfTwoProcesses(jobOf(workload)),
    });
    report(name, {
      "ps per flip": medianOf((times) => times.one),
      "× byte": medianOf((times) => times.byte / times.one),
      "× 64-bit": medianOf((times) => times.multispin / times.one),
      "% of the limit": medianOf((times) => (100 * times.least) / times.one),
      "of the cost with AVX2": medianOf((times) => times.narrow / times.one),
      "× on two threads": medianOf((times) => times.one / times.two),
      "× in two processes": medianOf((times) => times.processes),
      ...(peer && { "of the peer's time": medianOf((times) => times.one / times.peer) }),
    });
  }
  if (wanted("annealing-memory")) report("annealing-memory", { "MB for a million replicas": await peakMegabytes() });
}
