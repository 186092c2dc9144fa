import { meanEstimate } from "../analysis/jackknife.js";
import type { Model } from "../models/model.js";
import type { Estimate } from "../result.js";

export const lowestEnergyUnits = { "values.lowestEnergy": "coupling" };

/** One sample's value as it is, or the disorder average of several. */
export function overSamples(values: ArrayLike<number>): Estimate {
  return values.length === 1 ? { value: values[0] } : meanEstimate(Array.from(values));
}

/** From each sample's native energy. */
export function lowestEnergyOf(model: Model, energies: Float64Array): Estimate {
  return overSamples(energies.map((energy) => energy + model.energyOffset));
}
