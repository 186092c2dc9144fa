// Observables whose columns are functions of the mean readings of walkers.
import { Cell, energyColumns } from "../analysis/cells.js";
import type { Observables } from "./population-model.js";

export interface Column {
  name: string;
  unit: string;
  /** `energy` is the cell's, per spin or atom. */
  of(means: ArrayLike<number>, temperature: number, energy: number): number;
}

/** These models have no disorder to average over, so both stages of a statistic are done in the first. */
export function observablesOf(
  readingCount: number,
  columns: readonly Column[],
  binned: readonly Column["of"][] = [],
): Observables {
  const first = energyColumns.length;
  // A column named "energy" takes the place of the common one.
  const own = columns.filter(({ name }) => name !== "energy");
  const energyOf = columns.find(({ name }) => name === "energy")?.of;
  const functions = [...own.map(({ of }) => of), ...binned];
  const means = new Float64Array(readingCount);
  return {
    sumCount: readingCount,
    units: Object.fromEntries(own.map(({ name, unit }) => [name, unit])),
    overlapBins: [],
    thermalCount: functions.length,
    thermal(cell, temperature, out) {
      for (let k = 0; k < readingCount; k++) means[k] = cell[Cell.modelSums + k] / cell[Cell.weight];
      for (const [k, of] of functions.entries()) out[first + k] = of(means, temperature, out[0]);
      if (energyOf) out[0] = energyOf(means, temperature, out[0]);
    },
    derive: (thermal, out) => out.set(thermal.subarray(first), first),
    probes: [
      { sum: Cell.energy, count: Cell.weight, origin: Cell.energyOrigin },
      { sum: Cell.modelSums, count: Cell.weight },
      { sum: Cell.modelSums + 1, count: Cell.weight },
    ],
  };
}

/** With readings added: each coordinate's offset from the origin, and its square. */
export function withCoordinates(own: Observables, origin: Float64Array, unit: string): Observables {
  const [firstSum, firstOut] = [Cell.modelSums + own.sumCount, energyColumns.length + own.thermalCount];
  return {
    ...own,
    sumCount: own.sumCount + 2 * origin.length,
    thermalCount: own.thermalCount + 2 * origin.length,
    coordinates: { count: origin.length, unit },
    thermal(cell, temperature, out) {
      own.thermal(cell, temperature, out);
      for (let k = 0; k < origin.length; k++) {
        const offset = cell[firstSum + 2 * k] / cell[Cell.weight];
        out[firstOut + 2 * k] = origin[k] + offset;
        out[firstOut + 2 * k + 1] = Math.sqrt(
          Math.max(cell[firstSum + 2 * k + 1] / cell[Cell.weight] - offset ** 2, 0),
        );
      }
    },
    probes: [...own.probes, ...Array.from(origin, (_, k) => ({ sum: firstSum + 2 * k, count: Cell.weight }))],
  };
}

/** Of an order parameter whose mean, square and fourth power are the readings at these places. */
export function orderColumns(name: string, spins: number, [first, square, fourth]: readonly number[]): Column[] {
  return [
    { name, unit: name === "magnetization" ? "1/spin" : "1", of: (mean) => mean[first] },
    {
      name: "susceptibility",
      unit: "1/(coupling·spin)",
      of: (mean, temperature) => (spins * Math.max(mean[square] - mean[first] ** 2, 0)) / temperature,
    },
    { name: "binder", unit: "1", of: (mean) => 1 - mean[fourth] / (3 * mean[square] ** 2) },
  ];
}

/** For the readings m, m², m⁴, e² and e⁴. */
export function orderAndEnergyObservables(name: string, spins: number): Observables {
  return observablesOf(5, [
    ...orderColumns(name, spins, [0, 1, 2]),
    { name: "energyCumulant", unit: "1", of: (mean) => 1 - mean[4] / (3 * mean[3] ** 2) },
  ]);
}
