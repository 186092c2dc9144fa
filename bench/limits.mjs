// The least time that each workload's inner loop could take on this core: what it needs of the scarcest resource, at
// the rate that peers/peak.cpp measures. Counts are of AVX-512 instructions, and of lines from the second and third caches.
import { execFileSync } from "node:child_process";
import { buildPeer } from "./tools.mjs";

const times = (factor, needs) => Object.fromEntries(Object.entries(needs).map(([name, n]) => [name, factor * n]));
const perWord = (needs) => times(1 / 512, needs);

// A site reads and writes its word and reads one of the other colour, and four replicas share six words of signs.
const siteLines = 3 + 6 / 4;
// The count of unsatisfied bonds, the tie, eight planes of the threshold, and nine draws of five operations.
const ownNoise = (degree) => perWord({ operations: 2.5 * degree + (1.5 * degree + 2) + 8 * (degree / 2 + 1) + 45 });

/** For each flip, atom-step, move or gradient. The lengths of lists are those that the workloads were seen to have. */
export const needs = {
  "relaxation-16": perWord({ operations: 13, loads: 8.5, nearLines: siteLines }),
  "relaxation-64": perWord({ operations: 13, loads: 8.5, farLines: siteLines }),
  "annealing-bimodal": ownNoise(6),
  "annealing-ferromagnet": ownNoise(4),
  // The table and the transposition, and for each of 32 vectors a look-up, a draw and a comparison.
  "annealing-gaussian": perWord({ operations: 88 + 32 * 13 }),
  "exchange-bimodal": perWord({ operations: 13, loads: 8.5, nearLines: siteLines }),
  // 8.1 vectors of pairs for each atom.
  "atoms-lennard-jones": { multiplies: 8.1 * 17 },
  // Two passes over 6.8 vectors of pairs, and three tables for the 1.5 vectors that are within the cutoff.
  "atoms-eam": { operations: 6.8 * 42 + 1.5 * 105 },
  // For 16 atoms, 19.6 listed rows, 11.2 rows with a lane in range, and 59.5 pairs of those.
  "atoms-stillinger-weber": times(1 / 16, { loads: 19.6 * 32 + 11.2 * 61 + 59.5 * 8 }),
  // Each move of 16 walkers waits for the last: 37 cycles of arithmetic, and 32 for the gather of the weight.
  "flat-histogram-potts": { cycles: (37 + 32) / 16 },
  // All 500 atoms, from both places.
  "metropolis-liquid": { multiplies: 2 * 32 * 13 },
  // A vector of neighbours has 16 entries, and 16 rows for each four axes.
  "hard-spheres-fcc": { loads: 32 + 3 },
  "hard-spheres-d5": { loads: 2.1 * 48 + 5 },
  "gradients-ginibre": { multiplies: ((512 * 511) / 2 / 8) * 11 },
  // Two passes over the matrix, and an exponential and a quotient for each case.
  "gradients-logistic": times(1000 / 8, { multiplies: 2 * 25 + 25, nearLines: 25 }),
};

/** On a graph with a few couplings of one size, or else with any, which are summed four at a time. */
export const cutNeeds = (degree) =>
  degree <= 8 ? ownNoise(degree) : perWord({ operations: (degree / 4) * (20 + 32 * 3) + 32 * 28 });

let program;
/** Nanoseconds. */
export function leastTime(needed) {
  program ??= buildPeer("peak");
  const each = JSON.parse(execFileSync(program, { encoding: "utf8" }));
  return Math.max(...Object.entries(needed).map(([resource, count]) => count * each[resource]));
}
