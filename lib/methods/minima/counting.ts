// The number of minima in each bin of energy, from all that a sample's walks have seen so far.
import { sum } from "../../analysis/jackknife.js";
import { combineHistograms } from "../../analysis/mbar.js";
import { SpectrumBin } from "../../analysis/spectrum.js";
import { logSumExp } from "../../analysis/work.js";
import { type Axis, centerOf } from "../walks/grid.js";
import { added } from "../walks/learner.js";
import type { WalkReply } from "../walks/walk-task.js";

export interface Minima {
  /** ln of their number; −∞ while none has been seen. */
  logCount: number;
  meanEnergy: number;
  /** By bin, the share of them. */
  shares: Float64Array;
  /** How often one was measured. */
  sightings: number;
}

const { samples, logScale, weight, offset, width } = SpectrumBin;

/** Where a bin of a spectrum starts, in a reply with so many ensembles. The second spectrum has the minima alone. */
const startOf = ({ bins }: Axis, rows: number, spectrum: number, row: number, bin: number): number =>
  ((spectrum * rows + row) * bins + bin) * width;

/** By bin: Σ exp(u − βE − scale) over the teams' samples of an ensemble, and the same times the offset of their energy. */
function boltzmannSums(
  replies: readonly WalkReply[],
  axis: Axis,
  betas: readonly number[],
  spectrum: number,
  row: number,
  scale: number,
): Float64Array[] {
  const sums = [new Float64Array(axis.bins), new Float64Array(axis.bins)];
  for (const { spectra } of replies)
    for (let bin = 0; bin < axis.bins; bin++) {
      const at = startOf(axis, betas.length, spectrum, row, bin);
      if (spectra[at + samples] === 0) continue;
      const factor = Math.exp(spectra[at + logScale] - betas[row] * centerOf(axis, bin) - scale);
      sums[0][bin] += factor * spectra[at + weight];
      sums[1][bin] += factor * spectra[at + offset];
    }
  return sums;
}

function minimaOf(
  replies: readonly WalkReply[],
  axis: Axis,
  rows: number,
  logCounts: number[],
  offsets: Float64Array,
): Minima {
  const logCount = logSumExp(logCounts);
  const shares = Float64Array.from(logCounts, (each) => Math.exp(each - logCount) || 0);
  const first = startOf(axis, rows, 1, 0, 0);
  return {
    logCount,
    meanEnergy: sum(shares.map((share, bin) => share * (centerOf(axis, bin) + (offsets[bin] || 0)))),
    shares,
    sightings: sum(
      replies.map(({ spectra }) =>
        spectra.subarray(first).reduce((total, value, k) => (k % width === samples ? total + value : total), 0),
      ),
    ),
  };
}

/**
 * Method I. WHAM over all states (Eqs. 22 to 26) gives each ensemble's partition function, on a scale where
 * the states are 2^N. The minima are then pooled by how often each ensemble meets them, which is far less
 * noisy than by its Boltzmann factor alone (Eq. 28).
 */
export function countByUnstable(
  replies: readonly WalkReply[],
  axis: Axis,
  betas: readonly number[],
  logStateCount: number,
): Minima {
  const all = betas.map((_, row) => boltzmannSums(replies, axis, betas, 0, row, 0)[0]);
  const norms = all.map(sum);
  // Equal counts, and enough of them to pass for overlapping wherever they do at all.
  const histograms = all.map((own, row) => own.map((each) => (1e6 * each) / norms[row]));
  const reduced = betas.map((beta) => all[0].map((_, bin) => beta * centerOf(axis, bin)));
  const { logWeights } = combineHistograms(histograms, reduced);
  const shift = logStateCount - logSumExp(logWeights);
  const [{ table }] = replies;
  const atMinima = betas.map((_, row) => Math.fround(table[(row * table.length) / betas.length]));
  // By ensemble: ln of the samples that it would have of one minimum with no energy.
  const logRates = reduced.map(
    (energies, row) =>
      Math.log(norms[row]) - atMinima[row] - shift - logSumExp(logWeights.map((each, bin) => each - energies[bin])),
  );
  const sums = betas.map((_, row) => boltzmannSums(replies, axis, betas, 1, row, atMinima[row]));
  const [weights, offsets] = [0, 1].map((k) => added(sums.map((own) => own[k])));
  const logCounts = Array.from(weights, (each, bin) =>
    each > 0
      ? Math.log(each) - logSumExp(logRates.map((rate, row) => rate - reduced[row][bin]))
      : Number.NEGATIVE_INFINITY,
  );
  return minimaOf(
    replies,
    axis,
    betas.length,
    logCounts,
    offsets.map((each, bin) => each / weights[bin]),
  );
}

/** Method II, Eq. 56, whose count has an unknown factor. */
export function countByQuenches(replies: readonly WalkReply[], axis: Axis): Minima {
  const [weights, offsets] = boltzmannSums(replies, axis, [0], 1, 0, 0);
  return minimaOf(
    replies,
    axis,
    1,
    Array.from(weights, Math.log),
    offsets.map((each, bin) => each / weights[bin]),
  );
}

const [mostLevels, fewestResolvedBins] = [6, 6];

/**
 * Eqs. 57 to 59: in the tail, each bin holds a whole number of levels of one share. Gives those numbers by
 * bin, or nothing if the shares are not that sharp.
 */
export function levelsInTail(all: Float64Array): Map<number, number> | undefined {
  // The minima of high energy are too hard to find for that.
  const shares = all.subarray(0, all.indexOf(all.reduce((a, b) => Math.max(a, b))));
  const least = shares.reduce((low, share) => (share > 0 ? Math.min(low, share) : low), 1);
  const tails = [...shares.keys()].filter((bin) => shares[bin] > 0 && shares[bin] < (mostLevels + 0.5) * least);
  const fitness = (spacing: number): number =>
    sum(tails.map((bin) => Math.cos((2 * Math.PI * shares[bin]) / spacing) / shares[bin])) /
    sum(tails.map((bin) => 1 / shares[bin]));
  const spacings = Array.from({ length: 1000 }, (_, k) => 1.25 * least * 0.08 ** (k / 999));
  const best = spacings.reduce((most, spacing) => (fitness(spacing) > fitness(most) ? spacing : most));
  if (tails.length < fewestResolvedBins || fitness(best) < 0.8) return undefined;
  return new Map(tails.map((bin) => [bin, Math.round(shares[bin] / best)]));
}
