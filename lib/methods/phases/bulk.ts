// The energy, volume and fluctuations of one phase at one state.
import { addSums } from "../../analysis/jackknife.js";
import { type BrokenCell, type DynamicsReply, Sum } from "../dynamics-task.js";
import { nativePressure, type Phase, type State, samplesOf, thermalEnergy } from "./phase.js";
import type { Settled } from "./settling.js";
import { firstChange, lasting } from "./watch.js";

/** Near the means of the potential energy, the volume and the virial. Sums are taken from it, to keep their digits. */
export type Origin = readonly [number, number, number];

/** The count, the three sums, the nine sums of products, and the sum of the second term's reading. */
const width = 14;

function triple(phase: Phase, state: State, sums: Float64Array): Origin {
  const pressure = (sums[Sum.pressure] + sums[Sum.pressure + 1] + sums[Sum.pressure + 2]) / 3;
  return [
    sums[Sum.readings],
    sums[Sum.volume],
    pressure * sums[Sum.volume] - phase.model.size * thermalEnergy(phase, state),
  ];
}

export function originOf(phase: Phase, state: State, samples: readonly Float64Array[]): Origin {
  return triple(phase, state, samples[samples.length - 1]);
}

export function bulkSums(phase: Phase, state: State, origin: Origin, samples: readonly Float64Array[]): Float64Array {
  const totals = new Float64Array(width);
  for (const sums of samples) {
    const values = triple(phase, state, sums).map((value, k) => value - origin[k]);
    addSums(
      totals,
      Float64Array.of(1, ...values, ...values.flatMap((a) => values.map((b) => a * b)), sums[Sum.readings + 1]),
    );
  }
  return totals;
}

/** The sums of a run without its first stair; NaN if the phase changed. */
export function bulkSummary(
  phase: Phase,
  { state, start, perfect, origin }: Settled,
  reply: DynamicsReply | BrokenCell,
): Float64Array {
  if ("brokeAtStep" in reply || firstChange(phase, perfect, start.cell, reply) !== undefined)
    return Float64Array.of(Number.NaN);
  return bulkSums(phase, state, origin, samplesOf(reply).slice(1));
}

/** Per atom, in native units, without the kinetic part. */
export interface Bulk {
  energy: number;
  volume: number;
  enthalpy: number;
  pressure: number;
  /** Var H/(k_BT)², in units of k_B. */
  heatCapacity: number;
  /** At fixed volume: the slope of the virial against the energy, and their correlation (Pedersen 2013, Eq. 22). */
  isomorphExponent: number;
  isomorphCorrelation: number;
  reading: number;
}

/** Means are taken on to `target`, to first order, by their fluctuations. */
export function bulkOf(
  phase: Phase,
  state: State,
  origin: Origin,
  repeats: readonly Float64Array[],
  target = state,
): Bulk {
  const totals = new Float64Array(width);
  for (const each of lasting(repeats)) addSums(totals, each);
  const [energy, volume, virial] = [0, 1, 2];
  const mean = (k: number): number => totals[1 + k] / totals[0];
  const covariance = (a: number, b: number): number => totals[4 + 3 * a + b] / totals[0] - mean(a) * mean(b);
  const atFixedVolume = (a: number, b: number): number =>
    covariance(a, b) -
    (state.pressure === undefined ? 0 : (covariance(a, volume) * covariance(b, volume)) / covariance(volume, volume));
  const [kT, pressure] = [thermalEnergy(phase, state), nativePressure(phase, state)];
  const [targetKT, targetPressure] = [thermalEnergy(phase, target), nativePressure(phase, target)];
  const { size } = phase.model;
  const moved = (k: number): number =>
    origin[k] +
    mean(k) -
    (1 / targetKT - 1 / kT) * covariance(k, energy) -
    (targetPressure / targetKT - pressure / kT) * covariance(k, volume);
  const enthalpyVariance =
    covariance(energy, energy) + pressure * (2 * covariance(energy, volume) + pressure * covariance(volume, volume));
  return {
    energy: moved(energy) / size,
    volume: moved(volume) / size,
    enthalpy: (moved(energy) + targetPressure * moved(volume)) / size,
    pressure: (moved(virial) + size * targetKT) / moved(volume),
    heatCapacity: enthalpyVariance / kT ** 2 / size,
    isomorphExponent: atFixedVolume(virial, energy) / atFixedVolume(energy, energy),
    isomorphCorrelation:
      atFixedVolume(virial, energy) / Math.sqrt(atFixedVolume(virial, virial) * atFixedVolume(energy, energy)),
    reading: totals[width - 1] / totals[0],
  };
}
