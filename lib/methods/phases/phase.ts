// A phase of the atoms at one state, and stretches of its dynamics under a changing Hamiltonian.
import { reciprocalsOf, volumeOf } from "../../formats/cell-vectors.js";
import type { Barostat, GradientModel } from "../../models/gradient-model.js";
import { type Start, variantOf } from "../../models/terms.js";
import type { Arguments } from "../../native/addon.js";
import { brokenCellOf, type Conditions, type DynamicsReply, dynamicsTask, Sum, segmentsOf } from "../dynamics-task.js";
import type { TaskPlan } from "../protocol.js";

export interface Phase {
  model: GradientModel;
  isSolid: boolean;
  /** For messages. */
  name: string;
  /** How its cell follows a pressure. */
  barostat: Barostat;
}

/** In the model's units. Without a pressure the cell is fixed. */
export interface State {
  temperature: number;
  pressure?: number;
}

export const thermalEnergy = ({ model }: Phase, { temperature }: State): number => model.units.boltzmann * temperature;

/** In energy per volume. */
export const nativePressure = ({ model }: Phase, { pressure = 0 }: State): number => model.units.pressure * pressure;

/** Some steps under one mix of the terms. The atoms are measured at its end. */
export interface Stair {
  steps: number;
  /** The potential's, then the added terms'. By default all are 1. */
  weights?: readonly number[];
  pressureScale?: number;
}

export const stepsPerSample = 10;

export function sampledStairs(steps: number, mix: Omit<Stair, "steps"> = {}, stride = stepsPerSample): Stair[] {
  return Array<Stair>(Math.max(Math.round(steps / stride), 1)).fill({ ...mix, steps: stride });
}

export interface Stretch {
  phase: Phase;
  state: State;
  timestep: number;
  start: Start;
  stairs: readonly Stair[];
  terms?: readonly Arguments[];
  thermostat?: Conditions["thermostat"];
  frictionSteps?: number;
  /** The steps that went before, in a chain of stretches. */
  elapsed?: number;
}

/** Looking at the bond order costs about five steps. */
const stepsPerStructure = 200;
const stairsPerDisplacement = 8;

/** Between the first two shells of neighbours, in this cell. */
export function bondLengthIn({ model, isSolid }: Phase, cell: Float64Array): number {
  if (isSolid) return model.bondLength * Math.cbrt(volumeOf(cell) / volumeOf(model.cell));
  return Math.min(1.36 * Math.cbrt(volumeOf(cell) / model.size), model.cutoff);
}

/** 1 for a solid or a dense liquid, and for a gas about how many times more room its atoms have. */
export function dilutionIn({ model, isSolid }: Pick<Phase, "model" | "isSolid">, cell: Float64Array): number {
  return isSolid ? 1 : Math.max(volumeOf(cell) / model.size / (1.2 * model.length ** 3), 1);
}

/**
 * The friction time at which a changing Hamiltonian dissipates least: more friction takes heat out sooner, but
 * slows the flow, most of all in a gas.
 */
export function frictionStepsIn(phase: Phase, cell: Float64Array): number {
  return phase.isSolid ? 20 : 25 * Math.min(dilutionIn(phase, cell), 8);
}

export function stretchTask(stretch: Stretch, more: Arguments): TaskPlan {
  const { phase, state, timestep, start, stairs, terms = [], thermostat = "langevin", elapsed = 0 } = stretch;
  const times = [elapsed];
  for (const { steps } of stairs) times.push(times[times.length - 1] + steps);
  const barostat = state.pressure === undefined ? undefined : phase.barostat;
  const thermostatTime = stretch.frictionSteps && stretch.frictionSteps * timestep;
  const task = dynamicsTask(phase.model, { ...state, timestep, thermostat, thermostatTime, barostat }, times, {
    stepsPerMeasurement: 2 ** 47,
    stepsPerStructure,
    segmentsPerDisplacement: stairsPerDisplacement,
    bondLength: bondLengthIn(phase, start.cell),
    radialRange: phase.model.cutoff / 1000,
    production: true,
    weights: stairs[0].weights && Float64Array.from(stairs.flatMap(({ weights = [] }) => weights)),
    pressureScales: stairs[0].weights && Float64Array.from(stairs, ({ pressureScale = 1 }) => pressureScale),
    ...more,
  });
  return {
    ...task,
    model: variantOf(phase.model, thermalEnergy(phase, state), start, terms),
    bytes: task.bytes + 16 * Sum.radial * stairs.length,
  };
}

/** For one phase alone, which has not lasted if its cell breaks. */
export function fragileTask(stretch: Stretch, more: Arguments): TaskPlan {
  return { ...stretchTask(stretch, more), recover: brokenCellOf };
}

/** By stair, the entries that `Sum` names. */
export function samplesOf({ sums, displacements }: DynamicsReply): Float64Array[] {
  return segmentsOf(sums, sums.length / displacements.length);
}

/** The same fractions of another cell. */
export function carriedTo(cell: Float64Array, from: Start): Start {
  const reciprocals = reciprocalsOf(from.cell);
  const map = Array.from({ length: 9 }, (_, k) =>
    reciprocals.reduce((total, row, edge) => total + row[Math.floor(k / 3)] * cell[3 * edge + (k % 3)], 0),
  );
  const positions = from.positions?.map((_, k, all) => {
    const axis = k % 3;
    return all[k - axis] * map[axis] + all[k - axis + 1] * map[3 + axis] + all[k - axis + 2] * map[6 + axis];
  });
  return { cell, positions };
}

/** Along x, y and z. */
export function stretched(cell: Float64Array, factors: readonly number[]): Float64Array {
  return cell.map((component, k) => component * factors[k % 3]);
}
