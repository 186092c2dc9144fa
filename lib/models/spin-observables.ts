// Magnetisation and overlap columns, from the sums that native/shared/spin_sums.h lists.
import { Cell, energyColumns } from "../analysis/cells.js";
import type { Observables } from "./population-model.js";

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
const first = energyColumns.length;
const Mean = {
  absolute: first,
  susceptibility: first + 1,
  squared: first + 2,
  fourth: first + 3,
  overlapSquared: first + 4,
  overlapFourth: first + 5,
  link: first + 6,
  uniform: first + 7,
  wave: first + 8,
  histogram: first + 9,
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
export function secondMomentLength(uniform: number, wave: number, edge: number): number {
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
  const columns: { name: string; unit: string; of(mean: Float64Array): number }[] = [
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
    thermalCount: Mean.histogram - first + binCount,
    thermal(cell, temperature, out) {
      const single = 1 / cell[Cell.weight];
      const pair = 1 / cell[Sum.pairs];
      out[Mean.absolute] = cell[Sum.absoluteMagnetization] * single;
      out[Mean.squared] = cell[Sum.magnetizationSquared] * single;
      out[Mean.fourth] = cell[Sum.magnetizationFourth] * single;
      out[Mean.susceptibility] = (spins * Math.max(out[Mean.squared] - out[Mean.absolute] ** 2, 0)) / temperature;
      out[Mean.overlapSquared] = cell[Sum.overlapSquared] * pair;
      out[Mean.overlapFourth] = cell[Sum.overlapFourth] * pair;
      out[Mean.link] = cell[Sum.linkOverlap] * pair;
      if (correlations?.of === "overlap") {
        out[Mean.uniform] = out[Mean.overlapSquared];
        out[Mean.wave] = cell[Sum.overlapWave] * pair;
      } else {
        out[Mean.uniform] = out[Mean.squared] - (symmetric ? 0 : (cell[Sum.magnetization] * single) ** 2);
        out[Mean.wave] = cell[Sum.magnetizationWave] * single;
      }
      for (let bin = 0; bin < binCount; bin++) {
        out[Mean.histogram + bin] =
          ((cell[Sum.histogram + bin] + cell[Sum.histogram + (mirrored ? binCount - 1 - bin : bin)]) * pair) / 2;
      }
    },
    derive(mean, out) {
      for (let k = 0; k < columns.length; k++) out[first + k] = columns[k].of(mean);
      for (let bin = 0; bin < binCount; bin++) out[first + columns.length + bin] = mean[Mean.histogram + bin];
    },
    probes: [
      { sum: Cell.energy, count: Cell.weight, origin: Cell.energyOrigin },
      { sum: Sum.magnetizationSquared, count: Cell.weight },
      { sum: Sum.overlapSquared, count: Sum.pairs },
    ],
  };
}
