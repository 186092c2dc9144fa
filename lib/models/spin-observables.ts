// Magnetisation and overlap columns, from the sums that native/spins/observables.hpp lists.
import { Cell } from "../analysis/cells.js";
import type { Observables } from "./model.js";

const Sum = {
  magnetization: Cell.modelSums,
  absoluteMagnetization: Cell.modelSums + 1,
  magnetizationSquared: Cell.modelSums + 2,
  magnetizationFourth: Cell.modelSums + 3,
  magnetizationWave: Cell.modelSums + 4,
  pairs: Cell.modelSums + 5,
  overlapSquared: Cell.modelSums + 6,
  overlapFourth: Cell.modelSums + 7,
  overlapWave: Cell.modelSums + 8,
  linkOverlap: Cell.modelSums + 9,
  histogram: Cell.modelSums + 10,
} as const;

/** Where each quantity stands in the list that is averaged over disorder. */
const Mean = {
  absolute: 0,
  susceptibility: 1,
  squared: 2,
  fourth: 3,
  overlapSquared: 4,
  overlapFourth: 5,
  link: 6,
  uniform: 7,
  wave: 8,
  histogram: 9,
} as const;

export interface SpinTraits {
  spins: number;
  /** Reversing every spin keeps the energy. */
  symmetric: boolean;
  /** Which field's correlations give a length, along an axis of which length. */
  correlations?: { of: "spins" | "overlap"; edge: number };
}

/** Each bin takes an equal share of the N + 1 values of q, as the native histogram does. */
function overlapBinsOf(spins: number, count: number): Observables["overlapBins"] {
  const firstLevel = (bin: number): number => Math.ceil((bin * (spins + 1)) / count - 0.5);
  return Array.from({ length: count }, (_, bin) => ({
    center: (firstLevel(bin) + firstLevel(bin + 1) - 1 - spins) / spins,
    width: (2 * (firstLevel(bin + 1) - firstLevel(bin))) / spins,
  }));
}

/**
 * ξ = √(χ(0)/χ(k) − 1) / (2 sin(k/2)) with k = 2π/L. Where noise makes the ratio fall below 1, the
 * root keeps the sign, so that the error bar does not collapse at zero.
 */
function secondMomentLength(uniform: number, wave: number, edge: number): number {
  const excess = uniform / wave - 1;
  // A state that is ordered throughout has no wave but rounding, and no finite length.
  return excess > 1e20
    ? Number.NaN
    : (Math.sign(excess) * Math.sqrt(Math.abs(excess))) / (2 * Math.sin(Math.PI / edge));
}

export function spinObservables(
  { spins, symmetric, correlations }: SpinTraits,
  overlaps: boolean,
  binCount: number,
): Observables {
  const columns: { name: string; unit: string; of(mean: ArrayLike<number>): number }[] = [
    { name: "magnetization", unit: "1/spin", of: (mean) => mean[Mean.absolute] },
    { name: "susceptibility", unit: "1/(coupling·spin)", of: (mean) => mean[Mean.susceptibility] },
    { name: "binder", unit: "1", of: (mean) => 1 - mean[Mean.fourth] / (3 * mean[Mean.squared] ** 2) },
  ];
  if (overlaps) {
    columns.push(
      { name: "overlapSquared", unit: "1", of: (mean) => mean[Mean.overlapSquared] },
      { name: "overlapFourth", unit: "1", of: (mean) => mean[Mean.overlapFourth] },
      {
        name: "overlapBinder",
        unit: "1",
        of: (mean) => (3 - mean[Mean.overlapFourth] / mean[Mean.overlapSquared] ** 2) / 2,
      },
      { name: "linkOverlap", unit: "1", of: (mean) => mean[Mean.link] },
    );
  }
  if (correlations && (overlaps || correlations.of === "spins")) {
    columns.push({
      name: "correlationLength",
      unit: "lattice spacings",
      of: (mean) => secondMomentLength(mean[Mean.uniform], mean[Mean.wave], correlations.edge),
    });
  }
  const overlapBins = overlapBinsOf(spins, binCount);
  // With equal bins on both sides of zero, the exact symmetry P(q) = P(−q) can be imposed.
  const mirrored =
    symmetric && overlapBins.every(({ center }, bin) => center === -overlapBins[binCount - 1 - bin].center);

  return {
    sumCount: Sum.histogram - Cell.modelSums + binCount,
    units: Object.fromEntries(columns.map(({ name, unit }) => [name, unit])),
    overlapBins,
    thermal(cell, temperature) {
      const [single, pair] = [1 / cell[Cell.weight], 1 / cell[Sum.pairs]];
      const absolute = cell[Sum.absoluteMagnetization] * single;
      const squared = cell[Sum.magnetizationSquared] * single;
      const overlapSquared = cell[Sum.overlapSquared] * pair;
      const ofOverlap = correlations?.of === "overlap";
      const means = [
        absolute,
        (spins * Math.max(squared - absolute * absolute, 0)) / temperature,
        squared,
        cell[Sum.magnetizationFourth] * single,
        overlapSquared,
        cell[Sum.overlapFourth] * pair,
        cell[Sum.linkOverlap] * pair,
        ofOverlap ? overlapSquared : squared - (symmetric ? 0 : (cell[Sum.magnetization] * single) ** 2),
        ofOverlap ? cell[Sum.overlapWave] * pair : cell[Sum.magnetizationWave] * single,
      ];
      for (let bin = 0; bin < binCount; bin++) {
        means.push(
          ((cell[Sum.histogram + bin] + cell[Sum.histogram + (mirrored ? binCount - 1 - bin : bin)]) * pair) / 2,
        );
      }
      return means;
    },
    derive(mean) {
      const derived = columns.map((column) => column.of(mean));
      for (let bin = 0; bin < binCount; bin++) derived.push(mean[Mean.histogram + bin]);
      return derived;
    },
    probes: (cell) => [
      cell[Cell.energy] / cell[Cell.weight],
      cell[Sum.magnetizationSquared] / cell[Cell.weight],
      cell[Sum.overlapSquared] / cell[Sum.pairs] || 0,
    ],
  };
}
