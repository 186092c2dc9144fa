import { InputError, type InputErrorCode, messageOf, systemCode } from "../errors.js";
import { type Arguments, addon, type RawEngine } from "./addon.js";

/** What to build natively: a model, or a task on a model. */
export interface Blueprint {
  kind: string;
  settings: Arguments;
}

/** The addon gives a code to the faults that the user can mend. */
function rethrow(error: unknown): never {
  const code = systemCode(error);
  throw code === undefined ? error : new InputError(code as InputErrorCode, messageOf(error));
}

export type Callable = Pick<NativeObject, "call" | "release">;

/** An object in the addon. It takes one call at a time, which runs on the engine's threads. */
export class NativeObject {
  constructor(
    private readonly engine: RawEngine,
    private readonly handle: number,
  ) {}

  call<Reply>(verb: string, settings: Arguments = {}): Promise<Reply> {
    return this.engine.call(this.handle, verb, settings).catch(rethrow) as Promise<Reply>;
  }

  async open({ kind, settings }: Blueprint): Promise<NativeObject> {
    return new NativeObject(this.engine, (await this.engine.open(kind, settings, this.handle).catch(rethrow)).handle);
  }

  release(): void {
    this.engine.release(this.handle);
  }
}

/** A set of threads and the native objects that compute on them. Each run has its own. */
export class Engine {
  private readonly raw: RawEngine;

  constructor(threads: number | RawEngine, instructionSet = "baseline") {
    this.raw = typeof threads === "number" ? new (addon().Engine)({ threads, instructionSet }) : threads;
  }

  async open({ kind, settings }: Blueprint): Promise<NativeObject> {
    return new NativeObject(this.raw, (await this.raw.open(kind, settings).catch(rethrow)).handle);
  }

  /** Holds every call where it is, within milliseconds. */
  setPaused(paused: boolean): void {
    this.raw.setPaused(paused);
  }

  /** Rejects the calls under way, ends the threads and frees everything. */
  close(): void {
    this.raw.close();
  }
}
