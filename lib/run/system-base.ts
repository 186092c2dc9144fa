// What the handles of createSystem share.
import type { ModelBase } from "../models/model.js";
import type { Engine, NativeObject } from "../native/engine.js";
import type { Warning } from "../result.js";

/** Calls return promises, and take effect in the order in which they were made. */
export interface SystemBase {
  readonly seed: number;
  readonly warnings: readonly Warning[];
  /** Frees the memory and the threads, and rejects the calls under way. */
  close(): void;
}

export interface OpenedModel<Model> {
  model: Model;
  engine: Engine;
  native: NativeObject;
  seed: number;
}

export class NativeHandle<Model extends ModelBase> implements SystemBase {
  readonly seed: number;
  readonly warnings: readonly Warning[];
  #last: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(protected readonly opened: OpenedModel<Model>) {
    this.seed = opened.seed;
    this.warnings = opened.model.warnings;
  }

  close(): void {
    this.#closed = true;
    this.opened.engine.close();
  }

  protected inTurn<Value>(body: () => Promise<Value>): Promise<Value> {
    const turn = this.#last.then(body).catch((error) => {
      throw this.#closed ? new Error("The system is closed. Make another with createSystem.") : error;
    });
    this.#last = turn.catch(() => {});
    return turn;
  }
}
