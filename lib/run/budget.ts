// Whether a job fits in memory, and how many of its tasks fit at once.
import { getHeapStatistics } from "node:v8";
import { InputError } from "../errors.js";
import { requireMemory, runtimeBytes } from "../machine.js";
import type { Protocol, TaskPlan } from "../methods/protocol.js";
import type { Model } from "../models/index.js";
import type { Device } from "../native/devices.js";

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
  { threads, devices }: { threads: number; devices: readonly Device[] },
): { tasksAtOnce: number; batchSize: number; leastBytes: number } {
  const evidenceBytes = protocol.evidenceBytes(tuning);
  const taskBytes = task.bytes * (checkpoints ? 2 : 1);
  // Estimating takes a few copies of the evidence beside the bins.
  const leastBytes =
    model.bytes +
    ((protocol.exhaustive ? 0 : binLimit(evidenceBytes)) + 4) * evidenceBytes +
    parts * (task.keptBytes ?? 0) +
    taskBytes;
  const spare = requireMemory(leastBytes, protocol.memoryAdvice);
  // Threads without a task of their own help with the others, so it costs little to leave room.
  const fitOnHost = 1 + Math.floor(spare / 2 / taskBytes);
  const sized = (tasks: number, batchSize: number): ReturnType<typeof budget> => ({
    tasksAtOnce: Math.max(Math.min(threads, tasks, Math.floor(fitOnHost / batchSize)), 1),
    batchSize,
    leastBytes: runtimeBytes + leastBytes,
  });
  if (devices.length === 0) return sized(threads, 1);
  // With full neighbour lists or scratch space, a task takes up to three times as much on a device.
  const fitOnDevice = Math.max(Math.floor(Math.min(...devices.map(({ bytes }) => bytes)) / 4 / task.bytes), 1);
  const batchSize = Math.min(task.batchLimit ?? 1, Math.ceil(parts / devices.length), fitOnDevice, fitOnHost);
  // A few tasks at once hide each other's waits.
  return sized(devices.length * Math.min(Math.floor(fitOnDevice / batchSize), 4), batchSize);
}

/** Rows of a table are objects on the JavaScript heap, which has a limit of its own. */
export function requireHeap(rows: number): void {
  const most = Math.floor((getHeapStatistics().heap_size_limit - runtimeBytes) / 2500);
  if (rows <= most) return;
  const message = `The job is too large: tables.samples would have ${rows} rows, and the limit of Node's heap is about ${most}. Lower model.samples or the number of temperatures, or raise NODE_OPTIONS=--max-old-space-size.`;
  throw new InputError("too-large", message);
}
