import { createRequire } from "node:module";
import { InputError, messageOf } from "../errors.js";
import type { DeferredBytes } from "../formats/deferred-bytes.js";
import { packageRoot } from "../package.js";

/** Opaque saved state, in pieces that each fit in a buffer. Only a run on ranks has any that are deferred. */
export type Snapshot = (Uint8Array | DeferredBytes)[];

/** A list of arguments goes under the name `members` alone. */
export type Arguments = {
  [name: string]: number | boolean | string | Float64Array | Snapshot | Arguments[] | undefined;
};

export interface RawEngine {
  open(kind: string, settings: Arguments, parent?: number): Promise<{ handle: number }>;
  call(handle: number, verb: string, settings: Arguments): Promise<unknown>;
  release(handle: number): void;
  setPaused(paused: boolean): void;
  close(): void;
}

/** Computes on the calling thread. Each call takes the function that a model of it evaluates. */
export interface RawInlineEngine {
  open(kind: string, settings: Arguments, parent: number | undefined, evaluate: () => number): { handle: number };
  call(handle: number, verb: string, settings: Arguments, evaluate: () => number): unknown;
  release(handle: number): void;
}

interface Addon {
  /** What this CPU can run, narrowest first. */
  instructionSets: string[];
  Engine: new (settings: { threads: number; instructionSet: string }) => RawEngine;
  InlineEngine: new (instructionSet: string, numbers: Float64Array) => RawInlineEngine;
  /** For what the MPI addon lends. */
  wireVersion: number;
  attachWire(wire: unknown): void;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  try {
    loaded ??= createRequire(import.meta.url)("node-gyp-build")(packageRoot) as Addon;
  } catch (cause) {
    const reason = messageOf(cause).trim().split("\n")[0];
    const complaint = reason.startsWith("No native build")
      ? `This copy of Ergodic has no binary for ${process.platform}-${process.arch} and its C library`
      : `Ergodic's binary did not load (${reason})`;
    throw new Error(
      `${complaint}. Build one, which needs a C++20 compiler (GCC 12 or later), make and Python 3:\n  cd "${packageRoot}" && npm exec -c "node-gyp rebuild --jobs max"`,
      { cause },
    );
  }
  return loaded;
}

const instructionSets = ["plain", "baseline", "avx2", "avx512"];

export const narrowestOf = (names: readonly string[]): string =>
  instructionSets.find((name) => names.includes(name)) ?? "baseline";

/** The widest that this CPU has and ERGODIC_SIMD allows. */
export function chooseInstructionSet(): string {
  const cap = process.env.ERGODIC_SIMD?.trim().toLowerCase() || "avx512";
  if (!instructionSets.includes(cap)) {
    throw new InputError(
      "invalid-option",
      `ERGODIC_SIMD must be one of ${instructionSets.join(", ")}; got "${cap}". Unset it for the fastest.`,
    );
  }
  return (
    addon()
      .instructionSets.slice(0, instructionSets.indexOf(cap) + 1)
      .at(-1) ?? "baseline"
  );
}
