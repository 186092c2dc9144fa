// The free energy over the backbone's angles, from the share of residues in each bin.

import type { UnitSystem } from "../models/units.js";
import type { Estimate } from "../result.js";
import { tableUnits } from "./protocol.js";

export interface Ramachandran {
  /** Bins along each angle. */
  side: number;
  units: UnitSystem;
}

/** Bins that were never visited have no row. */
export type RamachandranRow = {
  temperature: number;
  targetPressure?: number;
  phi: number;
  psi: number;
  probability: Estimate;
  relativeFreeEnergy: Estimate;
};

export function ramachandranUnits({ units: { names } }: Ramachandran): Record<string, string> {
  return tableUnits("ramachandran", {
    ...{ temperature: names.temperature, phi: "degrees", psi: "degrees" },
    ...{ probability: "1", relativeFreeEnergy: names.energy },
  });
}

/** −k_B T ln P, from the likeliest bin. Its error is that of the bin's own probability. */
export function ramachandranRows(
  { side, units }: Ramachandran,
  temperature: number,
  probabilities: readonly Estimate[],
): RamachandranRow[] {
  const thermalEnergy = units.boltzmann * temperature;
  const largest = Math.max(...probabilities.map(({ value }) => value));
  const angleOf = (bin: number): number => Number((((bin + 0.5) * 360) / side - 180).toFixed(9));
  return probabilities.flatMap(({ value, error }, bin) => {
    // Reweighting leaves traces of hotter states in bins that this temperature never reaches.
    if (!(value > 1e-12)) return [];
    const relativeFreeEnergy = {
      value: thermalEnergy * Math.log(largest / value),
      error: error && (thermalEnergy * error) / value,
    };
    return [
      {
        temperature,
        phi: angleOf(Math.floor(bin / side)),
        psi: angleOf(bin % side),
        probability: { value, error },
        relativeFreeEnergy,
      },
    ];
  });
}
