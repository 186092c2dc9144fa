// Atoms in their fixed cell as a surface.
import { jobError } from "../errors.js";
import { atomObservables } from "./atom-observables.js";
import { extentOf, type GradientModel, mapBinsOf } from "./gradient-model.js";
import type { Surface } from "./surface-model.js";

export function atomSurface(model: GradientModel, structure?: { radialRange: number; radialBins: number }): Surface {
  const { size, units, length, origin, cell, molecular } = model;
  if (molecular?.constraints)
    throw jobError(
      "model.constraints",
      'hold some bonds rigid, which dynamics and minimize can follow but this method or sampler cannot. Use the sampler "dynamics", or set the constraints to "none".',
    );
  const { radialRange = model.cutoff, radialBins = molecular ? mapBinsOf(molecular, false) : 0 } = structure ?? {};
  const extent = extentOf(model);
  const { boltzmann, names } = units;
  // Each chain scatters the atoms itself.
  const zeros = new Float64Array(3 * size);
  const masses = new Float64Array(3 * size);
  for (let k = 0; k < masses.length; k++)
    masses[k] = model.species[model.speciesOf[Math.floor(k / 3)]].mass / boltzmann;
  const gradientSeconds = 1.3 * model.stepSeconds;
  const shift = (coordinates: Float64Array): void => {
    for (let k = 0; k < coordinates.length; k++) coordinates[k] += origin[k % 3];
  };
  return {
    settings: {
      ...{ center: zeros, scatter: zeros, secondsPerGradient: gradientSeconds, boltzmann, radialRange, radialBins },
      bondLength: Math.min(model.bondLength, 12 * length),
    },
    ...{ dimension: 3 * size, size: extent.size, boltzmann, gradientSeconds, bytes: model.systemBytes + 1e5, shift },
    names: { ...names, item: extent.item },
    masses,
    firstStep: 2 * model.cautiousTimestep(model.energy),
    longestStride: length,
    metric: "unit",
    watchedReadings: 0,
    observables: atomObservables(model, { hasKineticEnergy: false, radialRange, radialBins }),
    hop: { stepSize: 0.36 * length, temperature: (0.8 * model.energy) / boltzmann, longestMove: 0.4 * length },
    shape: [size, 3],
    arraysOf(coordinates) {
      const data = coordinates.slice();
      shift(data);
      return { positions: { shape: [size, 3], data }, ...(model.hasCell && { cell: { shape: [3, 3], data: cell } }) };
    },
    arrayUnits: { "arrays.positions": names.length, "arrays.cell": names.length },
  };
}
