// The native task that runs a stretch of dynamics, and what it sends back.
import * as z from "zod";
import { jobError, messageOf } from "../errors.js";
import type { Barostat, GradientModel, NativeConfiguration } from "../models/gradient-model.js";
import { variantOf } from "../models/terms.js";
import type { Arguments } from "../native/addon.js";
import type { TaskPlan } from "./protocol.js";

export const thermostatKey = z.enum(["langevin", "nose-hoover", "velocity-rescaling"]);
export const timeKey = z.number().min(1e-12).max(1e12);

/** In the model's units. Without a thermostat, the temperature only sets the first velocities. */
export interface Conditions {
  temperature: number;
  timestep: number;
  thermostat?: z.output<typeof thermostatKey>;
  thermostatTime?: number;
  pressure?: number;
  barostat?: Barostat;
  barostatTime?: number;
}

/** Langevin friction then damps the vibrations of a solid or a liquid within a few periods. */
export function bathTimes({
  timestep,
  thermostat,
  thermostatTime,
  barostat,
  barostatTime,
}: Omit<Conditions, "temperature">): Pick<Conditions, "thermostatTime" | "barostatTime"> {
  const timeOf = (steps: number, given: number | undefined, key: string, fewest: number): number => {
    if (given !== undefined && given < fewest * timestep)
      throw jobError(key, `must be at least ${fewest} time steps, which is ${fewest * timestep}; got ${given}.`);
    return given ?? Number((steps * timestep).toPrecision(12));
  };
  return {
    thermostatTime:
      thermostat &&
      timeOf(
        thermostat === "langevin" ? 50 : 100,
        thermostatTime,
        "method.thermostatTime",
        thermostat === "nose-hoover" ? 5 : 1,
      ),
    barostatTime: barostat && timeOf(40, barostatTime, "method.barostatTime", 5),
  };
}

/** Molecules change their shape too slowly under the friction that suits a solid. */
export function withModelsBath<Own extends Omit<Conditions, "temperature">>(
  { molecular }: GradientModel,
  conditions: Own,
): Own {
  const usual = molecular && Math.max(molecular.thermostatTime, 5 * conditions.timestep);
  return { ...conditions, thermostatTime: conditions.thermostatTime ?? usual };
}

export function requireMovable(model: GradientModel, thermostat: Conditions["thermostat"]): void {
  if (model.size < 2)
    throw jobError(
      "model.structure",
      "has one atom, which cannot move against its own centre of mass. Repeat the cell.",
    );
  if (model.molecular?.particles === 1)
    throw jobError(
      "model.constraints",
      'make all the atoms one rigid body, which has nothing to sample. Set them to "none".',
    );
  if (thermostat && thermostat !== "langevin" && model.periodic.filter(Boolean).length < 2) {
    throw jobError(
      "method.thermostat",
      `cannot be "${thermostat}" for a cluster or a wire: scaling velocities cannot turn its rotation. Use "langevin".`,
    );
  }
}

export function nativeConditions(model: GradientModel, conditions: Conditions): Arguments {
  const { units } = model;
  const { temperature, timestep, thermostat = "none", pressure = 0, barostat = "none" } = conditions;
  return {
    temperature: units.boltzmann * temperature,
    timestep,
    thermostat,
    pressure: units.pressure * pressure,
    barostat,
    ...bathTimes(withModelsBath(model, conditions)),
  };
}

/** As native/shared/dynamics_sums.h lists them. */
export const Sum = {
  measurements: 0,
  time: 1,
  energy: 2,
  kineticEnergy: 3,
  volume: 4,
  enthalpy: 5,
  enthalpySquared: 6,
  pressure: 7,
  edges: 13,
  readings: 16,
  structures: 20,
  order4: 21,
  order6: 22,
  radial: 23,
} as const;

export interface DynamicsReply extends Partial<NativeConfiguration> {
  /** By segment. Enthalpies are measured from `enthalpyOrigin`. */
  sums: Float64Array;
  enthalpyOrigin: number;
  /** The mean square displacement from the start to the end of each segment. */
  displacements: Float64Array;
  /** With `stiffness`: by species, Σ f²/m and Σ m v². */
  stiffnessSums: Float64Array;
  /** With `stepsPerExcursion`: by atom, the sums of its displacement along x, y and z, and of its square. */
  excursionSums: Float64Array;
  concerns: number;
}

/** In place of a reply, where the cell grew without bound or lost its shape. */
export interface BrokenCell {
  brokeAtStep: number;
  concerns: 0;
}

/** By the messages of native/particles/faults.cpp. */
export function brokenCellOf(error: unknown): BrokenCell | undefined {
  const [, step] =
    /The cell (?:grew without bound|became flat|lost its shape) at step (\d+)/.exec(messageOf(error)) ?? [];
  return step === undefined ? undefined : { brokeAtStep: Number(step), concerns: 0 };
}

/** The start, then the end of each of `segments` parts of a stretch. */
export function segmentTimes(start: number, steps: number, segments: number): number[] {
  const count = Math.min(segments, steps);
  return Array.from({ length: count + 1 }, (_, segment) => start + Math.round((segment * steps) / count));
}

/** The positions, references, velocities and images of a saved state. */
const stateBytesPerAtom = 84;

export function dynamicsTask(
  model: GradientModel,
  conditions: Conditions,
  times: readonly number[],
  more: Arguments,
): TaskPlan {
  const unmeasured = {
    stepsPerStructure: 0,
    stepsPerFrame: 0,
    firstFrameStep: 0,
    segmentsPerDisplacement: 1,
    radialRange: 1,
    radialBins: 0,
    bondLength: 1,
  };
  return {
    kind: "dynamics",
    settings: { ...nativeConditions(model, conditions), times: Float64Array.from(times), ...unmeasured, ...more },
    bytes: model.systemBytes + model.size * (stateBytesPerAtom + 48),
    keptBytes: model.size * stateBytesPerAtom,
    // A potential that grows with the temperature is another one for each.
    ...(model.uhlenbeckFord && { model: variantOf(model, model.units.boltzmann * conditions.temperature) }),
    // A million atoms fill any device.
    batchLimit: Math.min(Math.ceil(2 ** 20 / model.size), 4096),
    seconds: (times[times.length - 1] - times[0]) * model.stepSeconds,
  };
}

export function segmentsOf(sums: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: sums.length / width }, (_, segment) =>
    sums.subarray(segment * width, (segment + 1) * width),
  );
}
