// What a run computes on: the addon's own threads, or those where a user's function can be called.
import { InputError, jobError } from "../errors.js";
import type { AnyModel } from "../models/index.js";
import { Engine } from "../native/engine.js";
import { CallingThreadEngine } from "../native/function-engines.js";
import type { LogDensity } from "../native/function-host.js";
import { type EngineRecipe, rawEngine } from "../native/recipes.js";
import type { Hardware } from "./options.js";
import type { Setup } from "./setup.js";

export function requireOneFunction(model: AnyModel, logDensity: LogDensity | undefined): void {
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

export function recipesFor(
  { model, protocol, inputs }: Setup,
  { threads, instructionSet }: Pick<Hardware, "threads" | "instructionSet">,
): EngineRecipe[] {
  if (model.capability !== "surface" || !model.foreign) return [{ threads, instructionSet }];
  const [module] = inputs.filter(({ file }) => file === model.foreign?.module);
  const length = protocol.chained || protocol.exhaustive ? Math.min(threads, protocol.parts) : threads;
  return Array(length).fill({ module, dimension: model.surface.dimension, instructionSet });
}

export function openEngines(setup: Setup, hardware: Hardware): Engine[] {
  const { logDensity, instructionSet } = hardware;
  if (logDensity && setup.model.capability === "surface")
    return [new Engine(new CallingThreadEngine(logDensity, setup.model.surface.dimension, instructionSet))];
  return recipesFor(setup, hardware).map((recipe) => new Engine(rawEngine(recipe)));
}
