// Atoms as bodies that are moved one at a time.
import { jobError } from "../../errors.js";
import { volumeOf } from "../../formats/cell-vectors.js";
import { atomPopulation } from "../../models/atom-population.js";
import type { BodyModel } from "../../models/bodies/body-model.js";
import type { GradientModel } from "../../models/gradient-model.js";
import { idealGas, kineticHeatCapacity } from "../phases/references.js";

/** The furthest site that bounds a Wigner-Seitz cell is diamond's, at 1.414 in units of (V/N)^(1/3). */
const cellReach = 1.45;

export function atomBodies(model: GradientModel, hottest: number): BodyModel {
  const { size, units, cell, positions, bondLength, lattice } = model;
  if (model.periodic.includes(false))
    throw jobError("model.structure", "has an open edge, and its ideal gas needs a periodic cell. Give it a box.");
  if (model.uhlenbeckFord)
    throw jobError("model.potential", "grows with the temperature, so it has no density of states. Use free-energy.");
  const volume = volumeOf(cell) / size;
  const sampling = { radialRange: model.cutoff, radialBins: 0, hasKineticEnergy: false, hottest, warnings: [] };
  return {
    ...atomPopulation(model, sampling),
    pressureUnit: units.pressure,
    hasExactPressure: model.motionWarnings.length === 0 && !model.barostatObstacle,
    ideal: {
      logPartitionAt: (temperature) =>
        (-size * idealGas(model, units.boltzmann * temperature, volume)) / (units.boltzmann * temperature),
      kineticCapacity: size * kineticHeatCapacity(model),
      density: 1 / volume,
    },
    caging:
      positions && model.species.length === 1
        ? {
            sites: {
              cell,
              positions,
              bondLength,
              cellReach: lattice === undefined ? undefined : cellReach * Math.cbrt(volume),
            },
          }
        : undefined,
  };
}
