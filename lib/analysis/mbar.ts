// The multistate Bennett acceptance ratio (Shirts and Chodera 2008), for samples from several ensembles.
import { solveLinear } from "./fits.js";
import { sum } from "./jackknife.js";
import { logSumExp } from "./work.js";

export interface PooledSamples {
  /** By ensemble and sample: its reduced energy βU there. */
  reducedEnergies: readonly (readonly number[])[];
  /** By ensemble: how many samples it gave. */
  counts: readonly number[];
  /** By sample: how often it occurs, such as the count of a histogram's bin. By default, once. */
  multiplicities?: readonly number[];
}

export interface Reweighting {
  /** By ensemble, −ln Z, measured from the first. NaN if the ensembles do not overlap. */
  freeEnergies: number[];
  /** By sample: times exp(−βU), its weight in any ensemble with that energy. */
  logWeights: number[];
}

/** Off its diagonal, the Hessian is minus the number of samples that two ensembles share. */
function isConnected(hessian: readonly number[][]): boolean {
  const reached = new Set([0]);
  for (const from of reached) for (const [to, entry] of hessian[from].entries()) if (entry < -0.1) reached.add(to);
  return reached.size === hessian.length;
}

/** Newton's method on the convex function whose minimum solves the equations, with steps of at most 1. */
export function mbar({ reducedEnergies, counts, multiplicities }: PooledSamples): Reweighting {
  const occurrences = multiplicities ?? reducedEnergies[0].map(() => 1);
  let free = counts.map(() => 0);
  for (let round = 0; round < 10_000; round++) {
    const logTerms = reducedEnergies.map((energies, k) =>
      energies.map((energy) => Math.log(counts[k]) + free[k] - energy),
    );
    const denominators = occurrences.map((_, n) => logSumExp(logTerms.map((terms) => terms[n])));
    const shares = logTerms.map((terms) => terms.map((term, n) => Math.exp(term - denominators[n])));
    const expected = shares.map((own) => sum(own.map((share, n) => share * occurrences[n])));
    const misfits = expected.map((count, k) => Math.log(counts[k] / count));
    const worst = Math.max(...misfits.map(Math.abs));
    if (Number.isNaN(worst)) break;
    const hessian = shares.map((first, j) =>
      shares.map(
        (second, k) => (j === k ? expected[k] : 0) - sum(first.map((share, n) => share * second[n] * occurrences[n])),
      ),
    );
    if (worst < 1e-10) {
      if (!isConnected(hessian)) break;
      return { freeEnergies: free, logWeights: denominators.map((each, n) => Math.log(occurrences[n]) - each) };
    }
    const gradient = counts.map((count, k) => count - expected[k]);
    const newton = [
      0,
      ...solveLinear(
        hessian.slice(1).map((row) => row.slice(1)),
        gradient.slice(1),
      ),
    ];
    // Far from the answer the Hessian can be singular, and a self-consistent step is safe.
    const step = newton.every(Number.isFinite) ? newton : misfits.map((misfit) => misfit - misfits[0]);
    const rises = step.slice(1).map((value, k) => Math.abs(value - step[k]));
    free = free.map((value, k) => value + step[k] / Math.max(1, ...rises));
  }
  return { freeEnergies: free.map(() => Number.NaN), logWeights: occurrences.map(() => Number.NaN) };
}
