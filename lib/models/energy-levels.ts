import type { EnergyLevels } from "./population-model.js";
import type { Walkers } from "./walkers.js";

/** The bins of the density of states from population annealing. */
export function energyLevels(walkers: Walkers, spins: number, coldest: number, keepsLevels = false): EnergyLevels {
  const { lowest, spacing = 0 } = walkers.energy;
  // About a few hundred bins between the ground state and the centre of the spectrum.
  const coarse = 2 ** Math.round(Math.log2(Math.sqrt(walkers.energyVariance * spins) / 256 || 1));
  if (spacing >= coarse / 16 || (keepsLevels && spacing > 0))
    return { origin: lowest - spacing / 2, width: spacing, merge: 1, discrete: true, largestBeta: Number.MAX_VALUE };
  // A Boltzmann factor may change by 2% across a fine bin.
  const merge = 2 ** Math.min(Math.max(Math.ceil(Math.log2(coarse / (0.02 * coldest))), 0), 10);
  return { origin: 0, width: coarse / merge, merge, discrete: false, largestBeta: (0.02 * merge) / coarse };
}
