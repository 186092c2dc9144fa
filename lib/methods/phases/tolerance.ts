// How much bias a switch may have. Without an asked error it stays below the noise. With one, the time step and the
// dissipation each get a share of it, and what they are estimated to leave becomes part of the error bar.
import { crossingTime, roundDown } from "../dynamics-tuning.js";
import { dilutionIn, type Phase, thermalEnergy } from "./phase.js";
import type { Settled } from "./settling.js";

export const estimators = ["two-way", "bennett", "jarzynski", "integration"] as const;
export type Estimator = (typeof estimators)[number];

export interface Tolerance {
  thermalEnergy: number;
  atoms: number;
  /** What the two directions leave uncancelled of a dissipation d per atom is under this times d²/k_BT. */
  biasFactor: number;
  /** The error asked of the free energy per atom, if any. */
  error?: number;
  /** What the reference leaves of that error, where the error bar will include the biases. */
  spareError?: number;
  estimator: Estimator;
}

/** Of the spare error, for each of the two biases. */
const share = 0.3;

export function toleranceOf(
  phase: Phase,
  { state, start }: Pick<Settled, "state" | "start">,
  estimator: Estimator,
  error?: number,
): Tolerance {
  // Against slow switches it measures 0.1 to 0.8 for crystals and liquids, and up to 4 for a gas.
  const biasFactor = Math.min(dilutionIn(phase, start.cell), 4);
  return { thermalEnergy: thermalEnergy(phase, state), atoms: phase.model.size, biasFactor, error, estimator };
}

/** Per atom, as a standard error: half of the bound. */
export const dissipationBias = ({ thermalEnergy: kT, biasFactor }: Tolerance, dissipation: number): number =>
  (biasFactor * dissipation ** 2) / kT / 2;

/** The dissipation per atom that must not be passed, and the one that would reach the error in 16 repeats. */
export function allowedDissipation(tolerance: Tolerance): { most: number; ideal: number } {
  const { thermalEnergy: kT, atoms, biasFactor, error, spareError = 0, estimator } = tolerance;
  // One repeat has the variance k_BT d/N, and the bias must stay under half the error of 16.
  const belowNoise = kT * (64 * biasFactor ** 2 * atoms) ** (-1 / 3);
  const unnoticed = Math.min(belowNoise, Math.sqrt(((error ?? kT) * kT) / 8 / biasFactor));
  const afforded = Math.min(Math.sqrt((share * spareError) / dissipationBias(tolerance, 1)), (0.07 * kT) / biasFactor);
  // Exponential averages need the works of the two directions to overlap.
  const overlapping = estimator === "jarzynski" ? kT / 2 / atoms : estimator === "bennett" ? (2 * kT) / atoms : kT;
  const most = Math.min(overlapping, estimator === "two-way" ? Math.max(unnoticed, afforded) : unnoticed);
  const variance = error === undefined ? Number.POSITIVE_INFINITY : error ** 2 - 4 * (share * spareError) ** 2;
  return { most, ideal: Math.min(most, (16 * atoms * variance) / kT) };
}

export interface LongStep {
  timestep: number;
  /** Of the free energy per atom. */
  bias: number;
}

/**
 * The longest step that the spare error affords, if that is longer than the phase's own. BAOAB is exact for a
 * harmonic crystal, so the bias is the lesser of 0.05 k_BT (ω dt)² and 25 k_BT (v dt/length)².
 */
export function affordedStep(
  phase: Phase,
  { state, timestep: own, frequency }: Settled,
  { thermalEnergy: kT, spareError = 0 }: Tolerance,
): LongStep | undefined {
  const crossing = crossingTime(phase.model, state);
  const biasRate = kT * Math.min(0.05 * frequency ** 2, 25 / crossing ** 2);
  const longest = Math.min(Math.sqrt((share * spareError) / biasRate), 0.3 / frequency, 0.014 * crossing);
  if (longest < 1.15 * own) return undefined;
  const timestep = roundDown(longest);
  return { timestep, bias: biasRate * timestep ** 2 };
}
