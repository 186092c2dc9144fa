// The columns of atoms as walkers, from the readings that native/particles/walkers/atom_walkers.hpp lists.
import { Cell } from "../analysis/cells.js";
import { type Column, observablesOf } from "./columns.js";
import { outsideTable } from "./concerns.js";
import type { GradientModel } from "./gradient-model.js";
import type { Observables } from "./population-model.js";

const Reading = {
  volume: 0,
  virialPressure: 1,
  inverseVolume: 2,
  kineticEnergy: 3,
  concerns: 4,
  order6: 5,
  radial: 6,
} as const;

export interface AtomReadings {
  /** In native units, if the cell is free. */
  pressure?: number;
  hasKineticEnergy: boolean;
  radialRange: number;
  radialBins: number;
}

export function atomObservables(
  model: GradientModel,
  { pressure, hasKineticEnergy, radialRange, radialBins }: AtomReadings,
): Observables {
  const { size, units } = model;
  const perAtom = `${units.names.energy}/atom`;
  const columns: Column[] = [];
  if (!model.periodic.includes(false))
    columns.push(
      {
        name: "pressure",
        unit: units.names.pressure,
        of: (mean, temperature) =>
          (size * units.boltzmann * temperature * mean[Reading.inverseVolume] + mean[Reading.virialPressure]) /
          units.pressure,
      },
      { name: "volume", unit: `${units.names.length}³/atom`, of: (mean) => mean[Reading.volume] / size },
    );
  if (pressure !== undefined)
    columns.push(
      { name: "enthalpy", unit: perAtom, of: (_, __, enthalpy) => enthalpy },
      { name: "energy", unit: perAtom, of: (mean, _, enthalpy) => enthalpy - (pressure * mean[Reading.volume]) / size },
    );
  if (hasKineticEnergy)
    columns.push({
      name: "kineticEnergy",
      unit: perAtom,
      of: (mean, temperature) => (units.boltzmann * temperature * mean[Reading.kineticEnergy]) / size,
    });
  if (radialBins > 0) columns.push({ name: "steinhardtQ6", unit: "1", of: (mean) => mean[Reading.order6] });
  const width = radialRange / radialBins;
  const bins = Array.from({ length: radialBins }, (_, bin) => bin);
  const pairCorrelation = bins.map((bin): Column["of"] => {
    const shell = ((4 * Math.PI) / 3) * width ** 3 * ((bin + 1) ** 3 - bin ** 3);
    return (mean) => mean[Reading.radial + bin] / (size * (size - 1) * shell);
  });
  return {
    ...observablesOf(radialBins > 0 ? Reading.radial + radialBins : Reading.order6, columns, pairCorrelation),
    ...(radialBins > 0 && {
      radialBins: {
        distances: bins.map((bin) => Number(((bin + 0.5) * width).toPrecision(12))),
        unit: units.names.length,
      },
    }),
    concern: { sum: Cell.modelSums + Reading.concerns, warning: { ...outsideTable } },
  };
}
