// What the run loop knows of every model. Methods know more, through the model's capability.
import type { Blueprint } from "../native/engine.js";
import type { Warning } from "../result.js";

export interface ModelBase {
  native: Blueprint;
  /** Held for the whole run. */
  bytes: number;
  /** How many of `noun` it has, which is what extensive columns are divided by. */
  size: number;
  noun: "spins" | "atoms" | "coordinates" | "spheres" | "molecules";
  samples: number;
  warnings: Warning[];
  workUnit: string;
}

/** Gives the bytes of a file that the job names. */
export type ReadInput = (file: string, key: string) => Promise<Uint8Array>;
