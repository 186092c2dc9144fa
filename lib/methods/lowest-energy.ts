import { type BoundedEstimate, meanEstimate } from "../analysis/jackknife.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate } from "../result.js";

export function lowestEnergyUnits(model: PopulationModel): Record<string, string> {
  return { "values.lowestEnergy": model.names.energy };
}

/** One sample's value as it is, or the disorder average of several, whose error no further block reduces. */
export function overSamples(values: ArrayLike<number>): BoundedEstimate {
  if (values.length === 1) return { value: values[0] };
  const average = meanEstimate(Array.from(values));
  return { ...average, errorFloor: average.error };
}

/** From each sample's native energy. */
export function lowestEnergyOf(model: PopulationModel, energies: Float64Array): Estimate {
  return overSamples(energies.map((energy) => model.boltzmann * (energy + model.energyOffset)));
}
