// A handle on a model, for users' own algorithms.
import type * as z from "zod";
import { InputError, jobError } from "../errors.js";
import { keys, oneTemperature, whole } from "../input/fields.js";
import { validate } from "../input/validate.js";
import { requireMemory } from "../machine.js";
import { buildModel, type ModelSpec, modelSchema } from "../models/index.js";
import { Engine } from "../native/engine.js";
import { type AtomSystem, openAtomSystem } from "./atom-system.js";
import { inputReader } from "./inputs.js";
import { chooseHardware, directoryKey, hardwareKeys, parseOptions } from "./options.js";
import { placeModel } from "./placement.js";
import { drawSeed } from "./setup.js";
import { openSpinSystem, type SpinSystem } from "./spin-system.js";

const optionsSchema = keys({
  ...hardwareKeys,
  directory: directoryKey,
  seed: whole(0).optional(),
  /** For spins: of each disorder sample. */
  replicas: whole(1, 2 ** 20).optional(),
  /** For atoms: of the first velocities. */
  temperature: oneTemperature.optional(),
});

export type SystemOptions = z.input<typeof optionsSchema>;

type OfBytes = { type: "ising" | "edwards-anderson" | "sherrington-kirkpatrick" | "spin-graph" };
type OfDoubles = { type: "potts" | "blume-capel" | "lebwohl-lasher" | "xy" };

/** Builds a model in its starting state. Close the system when done. */
export function createSystem(
  model: Extract<ModelSpec, { type: "atoms" | "molecule" }>,
  options?: SystemOptions,
): Promise<AtomSystem>;
export function createSystem(
  model: Extract<ModelSpec, OfDoubles>,
  options?: SystemOptions,
): Promise<SpinSystem<Float64Array>>;
export function createSystem(model: Extract<ModelSpec, OfBytes>, options?: SystemOptions): Promise<SpinSystem>;
export async function createSystem(
  modelSpec: ModelSpec,
  options: SystemOptions = {},
): Promise<AtomSystem | SpinSystem<Int8Array | Float64Array>> {
  const spec = validate(keys({ model: modelSchema }), { model: modelSpec }, "The model", "invalid-job").model;
  const { replicas, temperature, seed = drawSeed(), directory, ...rest } = parseOptions(optionsSchema, options);
  const { threads, instructionSet, devices } = await chooseHardware(rest);
  const model = await buildModel(spec, inputReader([], directory));
  if (
    model.capability === "surface" ||
    model.capability === "hard-spheres" ||
    (model.capability === "population" && model.noun !== "spins")
  )
    throw jobError(
      "model.type",
      `cannot be "${spec.type}": a system is of spins or atoms. Run ${model.capability === "surface" ? 'the method "evaluate" for an energy and its forces' : "a job on it"}.`,
    );
  if ((model.capability === "gradient" ? replicas : temperature) !== undefined) {
    throw new InputError(
      "invalid-option",
      `${model.capability === "gradient" ? "replicas" : "temperature"} is not an option for a system of ${model.noun}. Remove it.`,
    );
  }
  if (devices.length > 0 && model.capability === "population" && model.hasWalkersAlone)
    throw new InputError(
      "invalid-option",
      `A device has no kernels for the model "${spec.type}". Use the device "cpu".`,
    );
  requireMemory(model.bytes, "Choose a smaller model.");

  const engine = new Engine(threads, instructionSet);
  try {
    const [{ model: native }] = await placeModel(engine, model, devices.slice(0, 1));
    const opened = { engine, seed, native };
    return await (model.capability === "gradient"
      ? openAtomSystem({ ...opened, model }, temperature)
      : openSpinSystem({ ...opened, model }, replicas ?? 1));
  } catch (error) {
    engine.close();
    throw error;
  }
}
