// The handle that createSystem gives for spins.
import type * as z from "zod";
import { sum } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import { InputError } from "../errors.js";
import { keys, oneTemperature, whole } from "../job/fields.js";
import { validate } from "../job/validate.js";
import { requireMemory } from "../machine.js";
import { partsAcrossSamples, shapeOfOneSample } from "../methods/chain-task.js";
import { nativeUpdate, updateKey } from "../methods/common-keys.js";
import { stream } from "../methods/protocol.js";
import type { PopulationModel, PopulationShape } from "../models/population-model.js";
import type { NativeObject } from "../native/engine.js";
import { parseOptions } from "./options.js";
import { NativeHandle, type OpenedModel, type SystemBase } from "./system-base.js";

const sweepSchema = keys({ temperature: oneTemperature, sweeps: whole(0, 2 ** 40).default(1), update: updateKey });

export type SweepOptions = z.input<typeof sweepSchema>;

/** Arrays run by sample, then replica, then spin. */
export interface SpinSystem extends SystemBase {
  readonly spins: number;
  readonly samples: number;
  readonly replicas: number;
  /** Updates every spin of every replica, `sweeps` times. */
  sweep(options: SweepOptions): Promise<void>;
  /** Total energies. */
  energies(): Promise<Float64Array>;
  /** Spins of 1 and −1. */
  getState(): Promise<Int8Array>;
  setState(state: ArrayLike<number>): Promise<void>;
  /** The J of H = −Σ J s s in one sample, with the two spins of each bond in `ends`. */
  bonds(sample?: number): Promise<{ ends: Uint32Array; couplings: Float64Array }>;
}

interface Part {
  shape: PopulationShape;
  native: NativeObject;
}

class NativeSpinSystem extends NativeHandle<PopulationModel> implements SpinSystem {
  readonly spins: number;
  readonly samples: number;

  constructor(
    opened: OpenedModel<PopulationModel>,
    private readonly parts: readonly Part[],
    readonly replicas: number,
  ) {
    super(opened);
    this.spins = opened.model.size;
    this.samples = opened.model.samples;
  }

  async sweep(options: SweepOptions): Promise<void> {
    const { temperature, sweeps, update } = parseOptions(sweepSchema, options);
    const settings = { beta: 1 / temperature, sweeps, update: nativeUpdate(update, this.opened.model, "update", true) };
    await this.inTurn(() => Promise.all(this.parts.map(({ native }) => native.call("sweep", settings))));
  }

  energies(): Promise<Float64Array> {
    return this.inTurn(async () => {
      const all = new Float64Array(this.samples * this.replicas);
      for (const { shape, native } of this.parts) {
        const { energies } = await native.call<{ energies: Float64Array }>("energies");
        for (let index = 0; index < shape.width; index++)
          all[this.placeOf(shape, index)] = energies[index] + this.opened.model.energyOffset;
      }
      return all;
    });
  }

  async getState(): Promise<Int8Array> {
    const length = this.stateLength();
    return this.inTurn(async () => {
      const all = new Int8Array(length);
      for (const { shape, native } of this.parts) {
        const { state } = await native.call<{ state: Int8Array }>("read");
        for (let index = 0; index < shape.width; index++) {
          if (index % 256 === 0) await breathe();
          all.set(this.replicaIn(state, index), this.placeOf(shape, index) * this.spins);
        }
      }
      return all;
    });
  }

  async setState(state: ArrayLike<number>): Promise<void> {
    const length = this.stateLength();
    if (state?.length !== length) {
      throw new InputError(
        "invalid-option",
        `The state must have ${length} spins (${this.samples} samples × ${this.replicas} replicas × ${this.spins} spins); got ${state?.length}.`,
      );
    }
    const all = new Int8Array(length);
    for (let index = 0; index < length; index++) {
      if (state[index] !== 1 && state[index] !== -1)
        throw new InputError(
          "invalid-option",
          `The state must hold spins of 1 and -1; entry ${index} is ${String(state[index])}.`,
        );
      all[index] = state[index];
    }
    await this.inTurn(async () => {
      for (const { shape, native } of this.parts) {
        const own = new Int8Array(shape.width * this.spins);
        for (let index = 0; index < shape.width; index++)
          own.set(this.replicaIn(all, this.placeOf(shape, index)), index * this.spins);
        await native.call("write", { state: [new Uint8Array(own.buffer)] });
      }
    });
  }

  async bonds(sample = 0): Promise<{ ends: Uint32Array; couplings: Float64Array }> {
    validate(whole(0, this.samples - 1), sample, "The sample", "invalid-option");
    const { ends, couplings } = await this.inTurn(() =>
      this.opened.native.call<{ ends: Float64Array; couplings: Float64Array }>("bonds", { sample }),
    );
    return { ends: new Uint32Array(ends), couplings };
  }

  private stateLength(): number {
    const length = this.samples * this.replicas * this.spins;
    if (length >= 2 ** 32)
      throw new InputError(
        "too-large",
        `The state has ${length} spins, and the limit of an array is ${2 ** 32 - 1}. Use fewer replicas or samples.`,
      );
    requireMemory(3 * length, "Use fewer replicas or samples.");
    return length;
  }

  private replicaIn(state: Int8Array, index: number): Int8Array {
    return state.subarray(index * this.spins, (index + 1) * this.spins);
  }

  /** Natively the sample runs fastest. */
  private placeOf({ firstSample, samples }: PopulationShape, index: number): number {
    return (firstSample + (index % samples)) * this.replicas + Math.floor(index / samples);
  }
}

export async function openSpinSystem(opened: OpenedModel<PopulationModel>, replicas: number): Promise<SpinSystem> {
  const { model, seed } = opened;
  const { costs } = model;
  const shapes =
    model.samples > 1 ? partsAcrossSamples(model, replicas).map((part) => part.shape) : [shapeOfOneSample(replicas)];
  requireMemory(
    model.bytes + sum(shapes.map((shape) => costs.bytes(shape) + costs.couplingBytes(shape))),
    "Use fewer replicas or samples, or a smaller model.",
  );
  const open = async (shape: PopulationShape, part: number): Promise<Part> => ({
    shape,
    native: await opened.native.open({ kind: "system", settings: { ...shape, ...stream(0, 0, part), seed } }),
  });
  return new NativeSpinSystem(opened, await Promise.all(shapes.map(open)), replicas);
}
