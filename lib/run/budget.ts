// Whether a job fits in memory, and how many of its tasks fit at once.
import { InputError } from "../errors.js";
import type { Protocol, TaskPlan } from "../methods/protocol.js";
import type { Model } from "../models/model.js";
import { memoryLimit } from "./machine.js";

/** Node itself, the libraries and the result. */
const runtimeBytes = 100 * 2 ** 20;

export function byteText(bytes: number): string {
  const scale = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 2), 5);
  return `${Number((bytes / 1000 ** scale).toPrecision(3))} ${["MB", "GB", "TB", "PB"][scale - 2]}`;
}

/** Returns the bytes to spare. */
export function requireMemory(bytes: number, advice: string): number {
  const limit = memoryLimit();
  const needed = runtimeBytes + bytes;
  if (needed <= 0.9 * limit) return 0.9 * limit - needed;
  throw new InputError(
    "too-large",
    `The job is too large: it needs about ${byteText(needed)} of memory, and the limit here is ${byteText(0.9 * limit)}. ${advice}`,
  );
}

/** Blocks are merged into at most this many bins, which bounds checkpoints and the cost of an estimate. */
export function binLimit(evidenceBytes: number): number {
  return 2 * Math.min(Math.max(Math.floor(2 ** 26 / evidenceBytes), 8), 32);
}

export interface Workload {
  model: Model;
  protocol: Protocol;
  tuning: unknown;
  /** The largest task of the round or block, and how many it has. */
  task: TaskPlan;
  parts: number;
  /** A checkpoint holds a second copy of each running task. */
  checkpoints: boolean;
}

/** Throws unless one task at a time fits. */
export function budget(
  { model, protocol, tuning, task, parts, checkpoints }: Workload,
  threads: number,
): { tasksAtOnce: number; leastBytes: number } {
  const evidenceBytes = protocol.evidenceBytes(tuning);
  const taskBytes = task.bytes * (checkpoints ? 2 : 1);
  // Estimating takes a few copies of the evidence beside the bins.
  const leastBytes =
    model.bytes + (binLimit(evidenceBytes) + 4) * evidenceBytes + parts * (task.keptBytes ?? 0) + taskBytes;
  const spare = requireMemory(leastBytes, protocol.memoryAdvice);
  // Threads without a task of their own help with the others, so it costs little to leave room.
  return {
    tasksAtOnce: Math.min(threads, 1 + Math.floor(spare / 2 / taskBytes)),
    leastBytes: runtimeBytes + leastBytes,
  };
}
