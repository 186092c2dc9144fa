// Whether a job fits in memory, and how many of its tasks fit at once.
import type { Cluster } from "../cluster/cluster.js";
import { requireMemory, runtimeBytes, spareMemory } from "../machine.js";
import type { Protocol, TaskPlan } from "../methods/protocol.js";
import type { AnyModel } from "../models/index.js";
import type { Device } from "../native/devices.js";
import { requireHeap, taskNeed } from "./heap-budget.js";

/** Blocks are merged into at most this many bins, which bounds checkpoints and the cost of an estimate. */
export function binLimit(evidenceBytes: number): number {
  return 2 * Math.min(Math.max(Math.floor(2 ** 26 / evidenceBytes), 8), 32);
}

export interface Workload {
  model: AnyModel;
  protocol: Protocol;
  tuning: unknown;
  /** The largest task of the round or block, and how many it has. */
  task: TaskPlan;
  parts: number;
  /** A checkpoint holds a second copy of each running task. */
  checkpoints: boolean;
}

/** One rank's part: it is in one of so many teams of this size. */
interface Share {
  teams: number;
  teamSize: number;
}

const alone: Share = { teams: 1, teamSize: 1 };

const taskBytesOf = ({ task, checkpoints }: Workload, { teamSize }: Share): number =>
  (task.bytes * (checkpoints ? 2 : 1)) / teamSize;

function leastBytesOf(workload: Workload, share: Share): number {
  const { model, protocol, tuning, task, parts } = workload;
  const evidenceBytes = protocol.evidenceBytes(tuning);
  // Estimating takes a few copies of the evidence beside the bins.
  return (
    model.bytes / (task.division?.by === "slabs" ? share.teamSize : 1) +
    ((protocol.exhaustive ? 0 : binLimit(evidenceBytes)) + 4) * evidenceBytes +
    (Math.ceil(parts / share.teams) * (task.keptBytes ?? 0)) / share.teamSize +
    taskBytesOf(workload, share)
  );
}

/** Throws unless one task at a time fits. */
export function budget(
  workload: Workload,
  { threads, devices, memory }: { threads: number; devices: readonly Device[]; memory?: number },
  share = alone,
): { tasksAtOnce: number; batchSize: number; leastBytes: number } {
  const { protocol, task } = workload;
  const parts = Math.ceil(workload.parts / share.teams);
  const [leastBytes, taskBytes] = [leastBytesOf(workload, share), taskBytesOf(workload, share)];
  const byRank = memory === undefined ? "" : " That is for each rank, and the ranks of a node divide its memory.";
  const spare = requireMemory(leastBytes, protocol.memoryAdvice + byRank, memory);
  requireHeap([taskNeed(workload.parts, "the number of samples, replicas or temperatures")]);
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

/**
 * Ranks work by themselves, which needs no messages, unless there are too few tasks for all or one is too large.
 *
 * @param independent how many of the tasks could run at once
 */
export function budgetOnRanks(
  workload: Workload,
  { seats, ranksPerTask }: Cluster,
  independent: number,
): { teamSize: number; bySeat: ReturnType<typeof budget>[] } {
  const { division, bytes } = workload.task;
  const most = Math.min(division?.most ?? 1, seats.length);
  const shareOf = (teamSize: number): Share => ({ teamSize, teams: Math.floor(seats.length / teamSize) });
  const memory = Math.min(...seats.map((seat) => seat.memory));
  const deviceBytes = seats[0].devices[0]?.bytes ?? Number.POSITIVE_INFINITY;
  const fits = (size: number): boolean =>
    spareMemory(leastBytesOf(workload, shareOf(size)), memory) >= 0 && (2 * bytes) / size <= deviceBytes;
  const busying = Math.min(Math.ceil(seats.length / independent), division?.worthwhile ?? 1);
  let teamSize = Math.max(Math.min(ranksPerTask ?? busying, most), 1);
  while (ranksPerTask === undefined && teamSize < most && !fits(teamSize)) teamSize++;
  // One task more than threads hides the time of the messages.
  const bySeat = seats.map((seat) => budget(workload, { ...seat, threads: seat.threads + 1 }, shareOf(teamSize)));
  return { teamSize, bySeat };
}
