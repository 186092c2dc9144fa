// The handle that createSystem gives for spins.
import type * as z from "zod";
import { sum } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import { InputError } from "../errors.js";
import { keys, oneTemperature, whole } from "../input/fields.js";
import { validate } from "../input/validate.js";
import { requireMemory } from "../machine.js";
import { partsAcrossSamples, shapeOfOneSample } from "../methods/chain-task.js";
import { nativeUpdate, updateKey } from "../methods/common-keys.js";
import { stream } from "../methods/protocol.js";
import { type PopulationModel, type PopulationShape, populationSettings } from "../models/population-model.js";
import type { NativeObject } from "../native/engine.js";
import { parseOptions } from "./options.js";
import { NativeHandle, type OpenedModel, type SystemBase } from "./system-base.js";

const sweepSchema = keys({ temperature: oneTemperature, sweeps: whole(0, 2 ** 40).default(1), update: updateKey });

export type SweepOptions = z.input<typeof sweepSchema>;

/** Arrays run by sample, then replica, then spin. */
export interface SpinSystem<State extends Int8Array | Float64Array = Int8Array> extends SystemBase {
  readonly spins: number;
  readonly samples: number;
  readonly replicas: number;
  /** Updates every spin of every replica, `sweeps` times. */
  sweep(options: SweepOptions): Promise<void>;
  /** Total energies. */
  energies(): Promise<Float64Array>;
  /** Ising spins are 1 and −1; others are as in their model's `start`. */
  getState(): Promise<State>;
  setState(state: ArrayLike<number>): Promise<void>;
  /** The J of H = −Σ J s s in one sample, with the two spins of each bond in `ends`. */
  bonds(sample?: number): Promise<{ ends: Uint32Array; couplings: Float64Array }>;
}

interface Part {
  shape: PopulationShape;
  native: NativeObject;
}

const isingValues: NonNullable<PopulationModel["spinValues"]> = {
  perSpin: 1,
  faultAt: (values, first) => (values[first] === 1 || values[first] === -1 ? undefined : "spins of 1 and -1"),
};

class NativeSpinSystem extends NativeHandle<PopulationModel> implements SpinSystem<Int8Array | Float64Array> {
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

  async getState(): Promise<Int8Array | Float64Array> {
    const { stateBytes, spinValues } = this.opened.model;
    const length = this.stateLength();
    return this.inTurn(async () => {
      const all = new Int8Array(length);
      for (const { shape, native } of this.parts) {
        const { state } = await native.call<{ state: Int8Array }>("read");
        for (let index = 0; index < shape.width; index++) {
          if (index % 256 === 0) await breathe();
          all.set(this.replicaIn(state, index), this.placeOf(shape, index) * stateBytes);
        }
      }
      return spinValues ? new Float64Array(all.buffer) : all;
    });
  }

  async setState(state: ArrayLike<number>): Promise<void> {
    const { stateBytes, spinValues } = this.opened.model;
    const { perSpin, faultAt } = spinValues ?? isingValues;
    const length = this.stateLength() / (spinValues ? 8 : 1);
    if (state?.length !== length) {
      const counts = `${this.samples} samples × ${this.replicas} replicas × ${this.spins} spins${perSpin > 1 ? ` × ${perSpin}` : ""}`;
      throw new InputError(
        "invalid-option",
        `The state must have ${length} ${perSpin > 1 ? "numbers" : "spins"} (${counts}); got ${state?.length}.`,
      );
    }
    for (let index = 0; index < length; index += perSpin) {
      const fault = faultAt(state, index);
      if (fault)
        throw new InputError(
          "invalid-option",
          `The state must hold ${fault}; entry ${index} is ${String(state[index])}.`,
        );
    }
    const all = spinValues ? new Int8Array(Float64Array.from(state).buffer) : Int8Array.from(state);
    await this.inTurn(async () => {
      for (const { shape, native } of this.parts) {
        const own = new Int8Array(shape.width * stateBytes);
        for (let index = 0; index < shape.width; index++)
          own.set(this.replicaIn(all, this.placeOf(shape, index)), index * stateBytes);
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

  /** In bytes. */
  private stateLength(): number {
    const length = this.samples * this.replicas * this.opened.model.stateBytes;
    if (length >= 2 ** 32)
      throw new InputError(
        "too-large",
        `The state has ${length} bytes, and the limit of an array is ${2 ** 32 - 1}. Use fewer replicas or samples.`,
      );
    requireMemory(3 * length, "Use fewer replicas or samples.");
    return length;
  }

  private replicaIn(state: Int8Array, index: number): Int8Array {
    const { stateBytes } = this.opened.model;
    return state.subarray(index * stateBytes, (index + 1) * stateBytes);
  }

  /** Natively the sample runs fastest. */
  private placeOf({ firstSample, samples }: PopulationShape, index: number): number {
    return (firstSample + (index % samples)) * this.replicas + Math.floor(index / samples);
  }
}

export async function openSpinSystem(
  opened: OpenedModel<PopulationModel>,
  replicas: number,
): Promise<SpinSystem<Int8Array | Float64Array>> {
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
    native: await opened.native.open({
      kind: "system",
      settings: { ...populationSettings(model), ...shape, ...stream(0, 0, part), seed },
    }),
  });
  return new NativeSpinSystem(opened, await Promise.all(shapes.map(open)), replicas);
}
