// What a run computes on: the addon's own threads, or those where a user's function can be called.
import { InputError, jobError } from "../errors.js";
import type { Model } from "../models/index.js";
import { Engine } from "../native/engine.js";
import { CallingThreadEngine, WorkerEngine } from "../native/function-engines.js";
import type { LogDensity } from "../native/function-host.js";
import type { Hardware } from "./options.js";
import type { Setup } from "./setup.js";

export function requireOneFunction(model: Model, logDensity: LogDensity | undefined): void {
  const foreign = model.capability === "surface" ? model.foreign : undefined;
  const isWanted = foreign !== undefined && foreign.module === undefined;
  if (isWanted && !logDensity)
    throw jobError(
      "model.module",
      "is missing. Name the file that has the density, or give the library its function as the option logDensity.",
    );
  if (logDensity && !isWanted)
    throw new InputError(
      "invalid-option",
      'logDensity is for the model "log-density" without a module. Remove the one or the other.',
    );
}

export function openEngines(
  { model, protocol, inputs }: Setup,
  { threads, instructionSet, logDensity }: Hardware,
): Engine[] {
  if (model.capability !== "surface" || !model.foreign) return [new Engine(threads, instructionSet)];
  const { dimension } = model.surface;
  if (logDensity) return [new Engine(new CallingThreadEngine(logDensity, dimension, instructionSet))];
  const [module] = inputs.filter(({ file }) => file === model.foreign?.module);
  const length = protocol.chained || protocol.exhaustive ? Math.min(threads, protocol.parts) : threads;
  return Array.from({ length }, () => new Engine(new WorkerEngine({ module, dimension, instructionSet })));
}
