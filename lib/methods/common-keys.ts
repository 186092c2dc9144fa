// Keys that several methods share, and what they mean for a given model.
import * as z from "zod";
import { jobError } from "../errors.js";
import { whole } from "../input/fields.js";
import type { PopulationModel, Update } from "../models/population-model.js";

export type Having<Spec, Key extends keyof Spec> = Spec & Required<Pick<Spec, Key>>;

/** For keys that only some models can do without. */
export function having<Spec, Key extends keyof Spec & string>(spec: Spec, names: readonly Key[]): Having<Spec, Key> {
  const missing = names.find((name) => spec[name] === undefined);
  if (missing) throw jobError(`method.${missing}`, "is missing. Add it; only hard spheres need none.");
  return spec as Having<Spec, Key>;
}

export const updateKey = z.enum(["metropolis", "heat-bath", "cluster"]).default("metropolis");

/** For equilibrium, Metropolis sweeps are damped so that they cannot cycle; `kinetic` asks for the textbook's. */
export function nativeUpdate(
  update: z.output<typeof updateKey>,
  model: PopulationModel,
  key = "method.update",
  kinetic = false,
): Update {
  if (update !== "metropolis" && model.hasWalkersAlone)
    throw jobError(key, `cannot be "${update}": this model has Metropolis moves alone. Remove the key.`);
  if (update === "cluster" && model.clusterObstacle) {
    throw jobError(
      key,
      `cannot be "cluster": ${model.clusterObstacle}, and its clusters would span the system. Use "metropolis" or "heat-bath".`,
    );
  }
  return update === "metropolis" && !kinetic ? "damped-metropolis" : update;
}

export const overlapBinsKey = whole(0, 4097).optional();

export function overlapBinCount(given: number | undefined, model: PopulationModel): number {
  if (model.hasWalkersAlone) {
    if (given)
      throw jobError("method.overlapBins", "is for Ising-type models; this one has no overlap. Remove the key.");
    return 0;
  }
  const levels = model.size + 1;
  if (given !== undefined && given > levels)
    throw jobError(
      "method.overlapBins",
      `must be at most ${levels}, the number of values that the overlap can take; got ${given}.`,
    );
  // An odd number of bins splits an even number of levels unevenly about zero.
  return given ?? (levels <= 65 ? levels : 40 + (levels % 2));
}

export const walkersOnDevice = "it has no kernels for these moves";

export function deviceObstacleOf(model: PopulationModel): string | undefined {
  return model.hasWalkersAlone ? walkersOnDevice : undefined;
}
