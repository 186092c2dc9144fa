// Free-energy differences from the work of switching there and back. All are in units of k_B T.
import { mean, sum } from "./jackknife.js";

export function logSumExp(terms: readonly number[]): number {
  const largest = terms.reduce((most, term) => Math.max(most, term), Number.NEGATIVE_INFINITY);
  return Number.isFinite(largest) ? largest + Math.log(sum(terms.map((term) => Math.exp(term - largest)))) : largest;
}

/** Dissipation cancels to first order in the rate. */
export function twoWayDifference(forward: readonly number[], backward: readonly number[]): number {
  return (mean(forward) - mean(backward)) / 2;
}

/** −ln ⟨exp(−W)⟩, from the forward work alone. */
export function jarzynskiDifference(forward: readonly number[]): number {
  return Math.log(forward.length) - logSumExp(forward.map((work) => -work));
}

/** The ΔF at which Σ f(W_forward − ΔF) = Σ f(W_backward + ΔF), with Fermi's function, for equal numbers of each. */
export function bennettDifference(forward: readonly number[], backward: readonly number[]): number {
  const logFermi = (x: number): number => -logSumExp([0, x]);
  const all = [...forward, ...backward.map((work) => -work)].sort((a, b) => a - b);
  let [low, high] = [all[0], all[all.length - 1]];
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + high) / 2;
    const excess =
      logSumExp(forward.map((work) => logFermi(work - middle))) -
      logSumExp(backward.map((work) => logFermi(work + middle)));
    if (excess > 0) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}
