// The handle that createSystem gives for atoms.
import type * as z from "zod";
import { InputError } from "../errors.js";
import { keys, oneTemperature, real, whole } from "../input/fields.js";
import { requireMemory } from "../machine.js";
import { barostatKey, chooseBarostat, type Evaluation, stressOf } from "../methods/atom-keys.js";
import { nativeConditions, requireMovable, thermostatKey, timeKey } from "../methods/dynamics-task.js";
import { stream } from "../methods/protocol.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { NativeObject } from "../native/engine.js";
import { parseOptions } from "./options.js";
import { NativeHandle, type OpenedModel, type SystemBase } from "./system-base.js";

const stepSchema = keys({
  timestep: timeKey,
  steps: whole(0, 2 ** 40).default(1),
  /** With a temperature there is a thermostat, and with a pressure too, a barostat. */
  temperature: oneTemperature.optional(),
  thermostat: thermostatKey.optional(),
  thermostatTime: timeKey.optional(),
  pressure: real.optional(),
  barostat: barostatKey,
  barostatTime: timeKey.optional(),
});

export type StepOptions = z.input<typeof stepSchema>;

/** x, y and z of each atom in turn; positions are unwrapped, and the cell is its three edges in turn. */
export interface AtomState {
  positions: Float64Array;
  velocities: Float64Array;
  cell: Float64Array;
}

export interface AtomSystem extends SystemBase {
  readonly atoms: number;
  step(options: StepOptions): Promise<void>;
  /** Totals, the forces, and the 3 × 3 stress, which is positive under tension and has no kinetic part. */
  evaluate(): Promise<{ energy: number; kineticEnergy: number; forces: Float64Array; stress: Float64Array }>;
  getState(): Promise<AtomState>;
  /** What is left out stays as it is. A new cell does not move the atoms. */
  setState(state: { [Key in keyof AtomState]?: ArrayLike<number> }): Promise<void>;
}

function checkedCopy(name: string, given: ArrayLike<number> | undefined, length: number): Float64Array | undefined {
  if (given === undefined) return undefined;
  if (given?.length !== length)
    throw new InputError("invalid-option", `The state's ${name} must have ${length} numbers; got ${given?.length}.`);
  const copy = Float64Array.from(given);
  const bad = copy.findIndex((value) => !(Math.abs(value) < 1e8));
  if (bad >= 0)
    throw new InputError(
      "invalid-option",
      `The state's ${name} must be numbers within ±1e8; entry ${bad} is ${String(given[bad])}.`,
    );
  return copy;
}

class NativeAtomSystem extends NativeHandle<GradientModel> implements AtomSystem {
  readonly atoms: number;
  /** Why the state cannot be used, after a step that failed. */
  private failure: unknown;
  private lastCell: Float64Array;

  constructor(
    opened: OpenedModel<GradientModel>,
    private readonly native: NativeObject,
  ) {
    super(opened);
    this.atoms = opened.model.size;
    this.lastCell = opened.model.cell;
  }

  async step(options: StepOptions): Promise<void> {
    const { model } = this.opened;
    const { steps, temperature, ...given } = parseOptions(stepSchema, options);
    const stray = Object.entries(given).find(([key, value]) => key !== "timestep" && value !== undefined);
    if (temperature === undefined && stray)
      throw new InputError(
        "invalid-option",
        `${stray[0]} needs a temperature. Add one, or remove it to conserve the energy.`,
      );
    const thermostat = temperature === undefined ? undefined : (given.thermostat ?? "langevin");
    requireMovable(model, thermostat);
    const conditions = {
      ...given,
      temperature: temperature ?? 0,
      thermostat,
      barostat: chooseBarostat(model, given, model.barostat),
    };
    const settings = { ...nativeConditions(model, conditions), steps };
    await this.whenSound(() => this.breakable(this.native.call("step", settings)));
  }

  evaluate(): ReturnType<AtomSystem["evaluate"]> {
    return this.whenSound(async () => {
      const { energy, kineticEnergy, forces, ...rest } = await this.native.call<Evaluation & { kineticEnergy: number }>(
        "evaluate",
      );
      return { energy, kineticEnergy, forces, stress: stressOf(this.opened.model, rest) };
    });
  }

  getState(): Promise<AtomState> {
    return this.whenSound(async () => {
      const state = await this.native.call<AtomState>("read");
      return { ...state, positions: this.opened.model.frame(state).positions };
    });
  }

  async setState(state: Parameters<AtomSystem["setState"]>[0]): Promise<void> {
    const { model } = this.opened;
    const stray = Object.keys(state ?? {}).find((key) => !["positions", "velocities", "cell"].includes(key));
    if (!state || stray)
      throw new InputError(
        "invalid-option",
        `The state must be { positions, velocities, cell } or a part of that; got ${stray ?? state}.`,
      );
    const positions = checkedCopy("positions", state.positions, 3 * this.atoms)?.map(
      (component, k) => component - model.origin[k % 3],
    );
    const velocities = checkedCopy("velocities", state.velocities, 3 * this.atoms);
    const cell = checkedCopy("cell", state.cell, 9);
    if (cell) model.requireUsableCell(cell, "The state");
    await this.inTurn(async () => {
      if (this.failure && !(positions && velocities)) throw this.brokenError();
      const now = this.failure ? { cell: this.lastCell } : await this.native.call<AtomState>("read");
      this.lastCell = cell ?? now.cell;
      this.failure = undefined;
      await this.breakable(
        this.native.call("write", {
          ...now,
          ...(positions && { positions }),
          ...(velocities && { velocities }),
          cell: this.lastCell,
        }),
      );
    });
  }

  private brokenError(): Error {
    return new Error("The system has blown up. Give it positions and velocities with setState.", {
      cause: this.failure,
    });
  }

  private whenSound<Value>(body: () => Promise<Value>): Promise<Value> {
    return this.inTurn(() => (this.failure ? Promise.reject(this.brokenError()) : body()));
  }

  private async breakable(call: Promise<unknown>): Promise<void> {
    await call.catch((error) => {
      this.failure = error;
      throw error;
    });
  }
}

/** @param temperature of the first velocities; without one, the atoms are at rest */
export async function openAtomSystem(
  opened: OpenedModel<GradientModel>,
  temperature: number | undefined,
): Promise<AtomSystem> {
  const { model, seed } = opened;
  requireMemory(model.bytes + model.systemBytes, "Choose fewer atoms, or a shorter cutoff.");
  const settings = { ...stream(0, 0, 0), seed, temperature: temperature && temperature * model.units.boltzmann };
  return new NativeAtomSystem(opened, await opened.native.open({ kind: "atom-system", settings }));
}
