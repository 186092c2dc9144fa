// Spin models that reach every kernel, each with a number of replicas.
import { randomGraph, withSystem } from "./harness.js";

export const glass = (size, more) => ({ type: "edwards-anderson", size, ...more });

/** Each spin is bonded to the next `reach` round a ring, with couplings of one size. */
export const circulant = (spins, reach) => ({
  type: "spin-graph",
  bonds: Array.from({ length: spins * reach }, (_, k) => [
    k % spins,
    ((k % spins) + 1 + Math.floor(k / spins)) % spins,
    (k * k) % 3 ? 1 : -1,
  ]),
});

// Sizes leave partial vectors, chunks and tiles; the long ones have slabs, and so a wavefront.
export const systems = {
  "a ring": [{ type: "ising", size: [37] }, 70],
  "an odd square": [{ type: "ising", size: [5, 7], coupling: -0.7 }, 513],
  "a cube": [glass([4, 6, 4]), 512],
  "four dimensions": [glass([2, 3, 4, 3]), 100],
  "slabs of replicas": [glass([8, 8, 38]), 33],
  "slabs with three colours": [glass([9, 7, 41], { samples: 3 }), 2],
  "samples on a ring": [glass([18], { samples: 40 }), 1],
  "samples on a square": [glass([6, 6], { samples: 600 }), 3],
  "samples on a cube": [glass([6, 4, 4], { samples: 512 }), 6],
  "samples in four dimensions": [glass([4, 2, 4, 2], { samples: 17 }), 4],
  "prefetched samples": [glass([26, 26, 26], { samples: 2 }), 2],
  "Gaussian couplings": [glass([4, 4, 5], { couplings: "gaussian" }), 600],
  "a Gaussian square": [glass([5, 6], { couplings: "gaussian" }), 170],
  "Gaussian couplings in a field": [glass([4, 3, 3], { couplings: "gaussian", field: 0.3 }), 100],
  "Gaussian samples in a field": [glass([5, 4], { couplings: "gaussian", samples: 70, field: 0.3 }), 2],
  "bimodal samples with open edges": [glass([5, 4, 3], { boundary: "open", samples: 130 }), 2],
  ...Object.fromEntries([1, 2, 3, 4].map((reach) => [`a graph of degree ${2 * reach}`, [circulant(290, reach), 40]])),
  "a graph with fields": [randomGraph(45, 0.2, 1), 130],
  "a dense graph": [{ type: "sherrington-kirkpatrick", spins: 270 }, 65],
  "dense samples": [{ type: "sherrington-kirkpatrick", spins: 140, samples: 3 }, 1],
};

/** The states and energies after sweeps of each kind. */
export const historyOf = (model, options) =>
  withSystem(model, { ...options, seed: 5 }, async (system) => {
    const states = [];
    for (const [update, temperature, sweeps] of [
      ["metropolis", 2.5, 4],
      ["heat-bath", 1.2, 3],
      ["metropolis", 0.02, 1],
    ]) {
      await system.sweep({ update, temperature, sweeps });
      states.push(Buffer.from(await system.getState()).toString("base64"), await system.energies());
    }
    return states;
  });
