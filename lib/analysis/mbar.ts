// The multistate Bennett acceptance ratio (Shirts and Chodera 2008), for samples from several ensembles.
// With the bins of histograms as its samples, it is WHAM.
import { solveLinear } from "./fits.js";
import { sum } from "./jackknife.js";

export interface PooledSamples {
  /** By ensemble and sample: its reduced energy βU there. */
  reducedEnergies: readonly ArrayLike<number>[];
  /** By ensemble: how many samples it gave. */
  counts: readonly number[];
  /** By sample: how often it occurs, such as the count of a histogram's bin. By default, once. */
  multiplicities?: ArrayLike<number>;
  /** Free energies to start from. */
  guess?: readonly number[];
}

export interface Reweighting {
  /** By ensemble, −ln Z, measured from the first. NaN if the ensembles do not overlap. */
  freeEnergies: number[];
  /** By sample: times exp(−βU), its weight in any ensemble with that energy. */
  logWeights: number[];
  /** By pair of ensembles: how many samples they share, Σ pⱼ pₖ for the chances p that a sample came from each. */
  shared: number[][];
}

/** The fewest samples shared across any split of the ensembles into two linked groups, link by link. */
export function weakestLink(shared: readonly number[][]): number {
  const strongest = shared[0].map((each, to) => (to === 0 ? Number.NEGATIVE_INFINITY : each));
  const reached = new Set([0]);
  let weakest = Number.POSITIVE_INFINITY;
  while (reached.size < shared.length) {
    const next = strongest.reduce(
      (best, each, to) => (!reached.has(to) && (best < 0 || each > strongest[best]) ? to : best),
      -1,
    );
    weakest = Math.min(weakest, strongest[next]);
    reached.add(next);
    for (const [to, each] of shared[next].entries()) strongest[to] = Math.max(strongest[to], each);
  }
  return weakest;
}

/** The expected counts and shared samples under these free energies, and each sample's log denominator. */
function shareOut(
  { reducedEnergies, counts, multiplicities }: PooledSamples,
  free: readonly number[],
): { expected: number[]; shared: number[][]; logWeights: number[] } {
  const offsets = counts.map((count, k) => Math.log(count) + free[k]);
  const expected = counts.map(() => 0);
  const shared = counts.map(() => counts.map(() => 0));
  const shares = new Float64Array(counts.length);
  const logWeights: number[] = [];
  for (let n = 0; n < reducedEnergies[0].length; n++) {
    const occurrences = multiplicities?.[n] ?? 1;
    let [largest, total] = [Number.NEGATIVE_INFINITY, 0];
    for (let k = 0; k < shares.length; k++) largest = Math.max(largest, offsets[k] - reducedEnergies[k][n]);
    for (let k = 0; k < shares.length; k++) {
      const term = offsets[k] - reducedEnergies[k][n] - largest;
      shares[k] = term > -60 ? Math.exp(term) : 0;
      total += shares[k];
    }
    logWeights.push(Math.log(occurrences / total) - largest);
    for (let j = 0; j < shares.length; j++) {
      if (shares[j] === 0) continue;
      const own = (occurrences * shares[j]) / total;
      expected[j] += own;
      for (let k = 0; k < shares.length; k++) shared[j][k] += (own * shares[k]) / total;
    }
  }
  return { expected, shared, logWeights };
}

/** Newton's method on the convex function whose minimum solves the equations, with steps of at most 1. */
export function mbar(samples: PooledSamples): Reweighting {
  const { counts, guess = counts.map(() => 0) } = samples;
  let free = guess.map((value) => value - guess[0]);
  for (let round = 0; ; round++) {
    const { expected, shared, logWeights } = shareOut(samples, free);
    const misfits = expected.map((count, k) => Math.log(counts[k] / Math.max(count, 1e-26 * counts[k])));
    const worst = Math.max(...misfits.map(Math.abs));
    if (worst < 1e-10 && weakestLink(shared) > 0.1) return { freeEnergies: free, logWeights, shared };
    if (!(worst >= 1e-10) || round === (samples.guess ? 200 : 10_000))
      return { freeEnergies: free.map(() => Number.NaN), logWeights: logWeights.map(() => Number.NaN), shared };
    const hessian = shared.map((row, j) => row.map((each, k) => (j === k ? sum(row) : 0) - each).slice(1));
    const newton = [0, ...solveLinear(hessian.slice(1), counts.map((count, k) => count - expected[k]).slice(1))];
    // Far from the answer the Hessian can be singular, and a self-consistent step is safe.
    const step = newton.every(Number.isFinite) ? newton : misfits.map((misfit) => misfit - misfits[0]);
    const rises = step.slice(1).map((value, k) => Math.abs(value - step[k]));
    free = free.map((value, k) => value + step[k] / Math.max(1, ...rises));
  }
}

/**
 * A start for `mbar`. Gibbs and Bogoliubov bound fₖ − fⱼ by the means of uₖ − uⱼ in both ensembles; their
 * midpoints are chained along the tightest bounds.
 *
 * @param means by ensemble that was sampled, the mean reduced energy of its samples in each
 */
export function guessFreeEnergies(means: readonly number[][]): number[] {
  const free = new Map([[0, 0]]);
  while (free.size < means.length) {
    let best = { gap: Number.POSITIVE_INFINITY, to: means.findIndex((_, k) => !free.has(k)), value: 0 };
    for (const [from, known] of free)
      for (const to of means.keys()) {
        const [upper, lower] = [means[from][to] - means[from][from], means[to][to] - means[to][from]];
        if (!free.has(to) && Math.abs(upper - lower) < best.gap)
          best = { gap: Math.abs(upper - lower), to, value: known + (upper + lower) / 2 };
      }
    free.set(best.to, best.value);
  }
  return means.map((_, k) => free.get(k) ?? 0);
}

/** WHAM. The weights that it gives are the bins' numbers of states, and are −∞ for an empty one. */
export function combineHistograms(
  histograms: readonly Float64Array[],
  reducedEnergies: readonly Float64Array[],
  guess?: readonly number[],
): Reweighting {
  const totals = histograms[0].map((_, bin) => histograms.reduce((total, own) => total + own[bin], 0));
  const seen = [...totals.keys()].filter((bin) => totals[bin] > 0);
  const counts = histograms.map(sum);
  const meanIn = (own: number, energies: Float64Array): number =>
    seen.reduce((total, bin) => (histograms[own][bin] > 0 ? total + histograms[own][bin] * energies[bin] : total), 0) /
    counts[own];
  const found = mbar({
    reducedEnergies: reducedEnergies.map((energies) => seen.map((bin) => energies[bin])),
    counts,
    multiplicities: seen.map((bin) => totals[bin]),
    guess:
      guess ?? guessFreeEnergies(histograms.map((_, own) => reducedEnergies.map((energies) => meanIn(own, energies)))),
  });
  const logWeights = Array<number>(totals.length).fill(Number.NEGATIVE_INFINITY);
  for (const [index, bin] of seen.entries()) logWeights[bin] = found.logWeights[index];
  return { ...found, logWeights };
}
