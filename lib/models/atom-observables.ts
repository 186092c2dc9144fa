// The columns of atoms as walkers, from the readings that native/particles/walkers/atom_walkers.hpp lists.
import { Cell } from "../analysis/cells.js";
import { type Column, observablesOf } from "./columns.js";
import { outsideTable } from "./concerns.js";
import { extentOf, type GradientModel } from "./gradient-model.js";
import type { Observables } from "./population-model.js";
import { perItem } from "./units.js";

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

/** A molecule has its radius of gyration in place of Q6, and its map in place of g(r). */
function molecularObservables({ units }: GradientModel, columns: readonly Column[], bins: number): Observables {
  if (bins === 0) return observablesOf(Reading.order6, columns);
  const radius: Column = { name: "radiusOfGyration", unit: units.names.length, of: (mean) => mean[Reading.order6] };
  const shares = Array.from(
    { length: bins > 1 ? bins : 0 },
    (_, bin): Column["of"] =>
      (mean) =>
        mean[Reading.radial + bin],
  );
  const own = observablesOf(Reading.radial + bins, [radius, ...columns], shares);
  return {
    ...own,
    probes: [...own.probes, { sum: Cell.modelSums + Reading.order6, count: Cell.weight }],
    ...(bins > 1 && { ramachandran: { side: Math.sqrt(bins), units } }),
  };
}

export function atomObservables(
  model: GradientModel,
  { pressure, hasKineticEnergy, radialRange, radialBins }: AtomReadings,
): Observables {
  const { units, molecular } = model;
  const extent = extentOf(model);
  const { size } = extent;
  const particles = molecular?.particles ?? size;
  const perAtom = perItem(units.names.energy, extent);
  const columns: Column[] = [];
  if (!model.periodic.includes(false))
    columns.push(
      {
        name: "pressure",
        unit: units.names.pressure,
        of: (mean, temperature) =>
          (particles * units.boltzmann * temperature * mean[Reading.inverseVolume] + mean[Reading.virialPressure]) /
          units.pressure,
      },
      { name: "volume", unit: perItem(`${units.names.length}³`, extent), of: (mean) => mean[Reading.volume] / size },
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
  if (molecular) return molecularObservables(model, columns, radialBins);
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
