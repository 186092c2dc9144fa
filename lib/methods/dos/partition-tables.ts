// From the levels of a partition to thermodynamics.
import { Cell, energyAverages, energyColumns, poolCells } from "../../analysis/cells.js";
import type { NumberTables } from "../../analysis/tables.js";
import { logSumExp } from "../../analysis/work.js";
import type { IdealState } from "../../models/bodies/body-model.js";
import { perItem } from "../../models/units.js";
import { cellWidthOf, type Descent, Level, type Levels, type Partition } from "./descent.js";

/** One model at one density. */
export interface Subject extends Descent {
  /** Without one, free energies are relative to the hottest temperature. */
  ideal?: IdealState;
  /** In a cage: ln of the share of orientations that it allows. Its last reading is the share of bodies that touch the cage. */
  logOrientations?: number;
}

const mostRows = 512;

const observablesOf = ({ model: { walkers } }: Subject): ReturnType<typeof walkers.observablesAt> =>
  walkers.observablesAt(walkers.field);

export function thermalUnits(subject: Subject): Record<string, string> {
  const { names } = subject.model;
  const [energy, entropy] = [perItem(names.energy, names), perItem("k_B", names)];
  return {
    ...{ temperature: names.temperature, energy, heatCapacity: entropy },
    ...(subject.ideal ? { freeEnergy: energy, entropy } : { relativeFreeEnergy: energy, relativeEntropy: entropy }),
    ...(subject.ideal?.density && { excessFreeEnergy: energy }),
    ...observablesOf(subject).units,
    ...(subject.logOrientations !== undefined && { cageContact: "1" }),
    hysteresis: energy,
  };
}

/** ln of the factor that makes a slice's samples stand for its states; nothing if it has none. */
function logFactorOf({ temperatures }: Descent, partition: Partition, level: number): number {
  const samples = partition.cellAt(temperatures.length, level)[Cell.weight];
  return samples > 0 ? partition.logSlices[level] - Math.log(samples) : Number.NEGATIVE_INFINITY;
}

/** What states that the last level did not resolve may weigh, beside it. A spin's flip finds any lower state next to it. */
function unseenBelow({ model, temperatures }: Subject, partition: Partition, temperature: number): number {
  const cell = partition.cellAt(temperatures.length, partition.logSlices.length - 1);
  const [energy, heatCapacity] = energyAverages(cell, temperature, {
    ...model,
    size: 1,
    boltzmann: 1,
    energyOffset: 0,
  });
  const { lowest, spacing = 0 } = model.walkers.energy;
  if (heatCapacity > 0.25) return 1;
  return model.isAnchored || energy <= lowest
    ? 0
    : Math.min((3 / cell[Cell.weight]) * Math.exp(spacing / temperature), 1);
}

/**
 * The columns `split` and `unseen` are only for judging the run.
 *
 * @param logShare is that of the cage
 */
export function thermalRows(subject: Subject, partition: Partition, logShare = 0): Record<string, number>[] {
  const { model, ideal, temperatures, logOrientations } = subject;
  const observables = observablesOf(subject);
  const names = Object.keys(observables.units);
  const [slice, all] = [0, 1].map(() => new Float64Array(cellWidthOf(subject)));
  const factors = partition.logSlices.map((_, level) => logFactorOf(subject, partition, level));
  return temperatures.map((temperature, target) => {
    const scales = factors.map((factor, level) => factor + partition.cellAt(target, level)[Cell.logScale]);
    const heaviest = scales.reduce((best, scale, level) => (scale > scales[best] ? level : best), 0);
    let [lag, split, total, lowest] = [0, 0, 0, 0];
    all.fill(0);
    for (const [level, scale] of scales.entries()) {
      if (scale < scales[heaviest] - 50) continue;
      slice.set(partition.cellAt(target, level));
      slice[Cell.logScale] = scale;
      poolCells(all, slice);
      const weight = slice[Cell.weight] * Math.exp(scale - scales[heaviest]);
      [lag, split, total] = [
        lag + weight * partition.lags[level],
        split + weight * partition.splits[level],
        total + weight,
      ];
      if (level === scales.length - 1) lowest = weight;
    }
    all[Cell.runs] = 1;
    const logIdeal = ideal?.logPartitionAt(temperature) ?? 0;
    const extent = { ...model, logStateCount: logIdeal + logShare + (logOrientations ?? 0) };
    const thermal = energyAverages(
      all,
      temperature,
      extent,
      new Float64Array(energyColumns.length + observables.thermalCount),
    );
    const derived = new Float64Array(thermal.length + names.length);
    observables.thermal(all, temperature, thermal);
    observables.derive(thermal, derived);
    const [energy, heatCapacity, freeEnergy, entropy] = thermal;
    const perLog = (model.boltzmann * temperature) / model.size;
    return {
      ...{ temperature, energy, heatCapacity },
      ...(ideal
        ? { freeEnergy, entropy: entropy + ideal.kineticCapacity / model.size }
        : { relativeFreeEnergy: freeEnergy, relativeEntropy: entropy }),
      ...(ideal?.density && { excessFreeEnergy: freeEnergy + perLog * logIdeal }),
      ...Object.fromEntries(
        names.map((name, k) => [
          name,
          name === "volume" ? 1 / Number(ideal?.density) : derived[energyColumns.length + k],
        ]),
      ),
      ...(logOrientations !== undefined && { cageContact: all[all.length - 1] / all[Cell.weight] }),
      hysteresis: (perLog * lag) / total,
      split: split / total,
      unseen: lowest && (lowest / total) * unseenBelow(subject, partition, temperature),
    };
  });
}

/** Many levels make a row together. Counts are of spins' states, and otherwise shares of the whole. */
export function densityRows(subject: Subject, { levels }: Levels, partition: Partition): NumberTables[string] {
  const { model, temperatures, baseBeta } = subject;
  const energyAt = (level: number, field: number): number =>
    model.boltzmann * (levels[level * Level.width + field] + model.energyOffset);
  const logCounts = partition.logSlices.map((logSlice, level) => {
    if (baseBeta === 0) return logSlice;
    const cell = partition.cellAt(temperatures.length + 1, level);
    return logFactorOf(subject, partition, level) + cell[Cell.logScale] + Math.log(cell[Cell.weight]);
  });
  // Above the first boundary of an unbounded model lie infinitely many.
  const first = Number(baseBeta > 0);
  const merged = Math.ceil(logCounts.length / mostRows);
  return Array.from({ length: Math.ceil((logCounts.length - first) / merged) }, (_, row) => {
    const [start, end] = [first + row * merged, Math.min(first + (row + 1) * merged, logCounts.length)];
    return {
      totalEnergy: energyAt((start + end - 1) >> 1, Level.typicalEnergy),
      upperEnergy: start > 0 ? energyAt(start - 1, Level.nextBoundary) : undefined,
      logCount: model.logStateCount + logSumExp(logCounts.slice(start, end)),
    };
  }).reverse();
}
