// What a method tells the run loop. A protocol only describes work and interprets what comes back:
// it holds no state, so the loop can spread, save and resume every method in the same way.
import type { BoundedEstimate } from "../analysis/jackknife.js";
import type { BinaryPiece } from "../formats/dcd.js";
import type { Arguments } from "../native/addon.js";
import type { Blueprint } from "../native/engine.js";
import type { Draws, Measurements, Warning } from "../result.js";

export interface Division {
  /** The replicas of one population, the layers of one lattice, or packs of walkers. */
  by: "replicas" | "slabs" | "walkers";
  /** The ranks that it allows, and those that have enough to do between their meetings. */
  most: number;
  worthwhile: number;
}

/** @param seconds of one core, between two meetings of the ranks */
export function divisionOf(by: Division["by"], most: number, seconds: number): Division | undefined {
  // A meeting of a few messages should take a tenth of the time at most.
  const leastSeconds = by === "walkers" ? 50e-6 : 300e-6;
  return most >= 2 ? { by, most: Math.floor(most), worthwhile: Math.floor(seconds / leastSeconds) } : undefined;
}

/** One piece of native work on the model. The loop adds the job's seed, unless it has its own. */
export interface TaskPlan extends Blueprint {
  /** What it works on, if not the job's own model. */
  model?: Blueprint;
  /** Whose `carried` state it gets and leaves, if not its own part's. */
  chain?: number;
  /** Rough needs, for refusing what cannot fit and for `check`. */
  bytes: number;
  seconds: number;
  /** What stays in memory between this part's tasks. */
  keptBytes?: number;
  /** How many tasks of one round or block a device may take as one batch. By default, one. */
  batchLimit?: number;
  /** For a task with a model of its own: the parts from `first` to `end` are alike, and so can share a batch. */
  alike?: { first: number; end: number };
  /** How ranks can share it, if they can. */
  division?: Division;
  /** The reply that stands for a failure of the task, if that failure is itself a finding. */
  recover?(error: unknown): object | undefined;
  /** What a slice of this task adds to its part's file in `Protocol.streams`. */
  streamedText?(slice: unknown): Iterable<string> | Iterable<BinaryPiece>;
}

/** Names the random stream of a task. Stage 0 is the one whose results count. */
export function stream(stage: number, block: number, part: number): Arguments {
  return { stage, block, part };
}

/** One step of preparation: some tasks side by side, then a decision. */
export interface Round<Tuning, Reply> {
  stage: "tuning" | "equilibrating";
  parts: number;
  task(part: number): TaskPlan;
  review(replies: Reply[]): Tuning | Promise<Tuning>;
}

/** The evidence of one or more successive blocks. */
export interface Bin<Evidence> {
  blocks: number;
  evidence: Evidence;
}

export interface Findings extends Partial<Pick<Measurements, "arrays">> {
  values: Record<string, BoundedEstimate | undefined>;
  tables: Record<string, Record<string, number | BoundedEstimate | undefined>[] | undefined>;
  warnings: Warning[];
  /** By the names in `Protocol.files`. */
  files?: Record<string, () => Iterable<string>>;
}

/** Tuning and Evidence are plain data with typed arrays, and are never changed in place. */
export interface Protocol<Tuning = unknown, Evidence = unknown, Reply = unknown, PilotReply = Reply> {
  /** Every value and column that can come, as `values.name` or `tables.table.column`, with its unit. */
  units: Record<string, string>;
  workUnit?: string;
  /** What the output folder gets beside the result and its tables. */
  files?: string[];
  /** By part: the file that it writes as it goes, relative to the job. */
  streams?: (string | undefined)[];
  /** The tasks of one block. */
  parts: number;
  /** Their number once the tuning is frozen, if that decides it. With none, the estimate gets no bins. */
  partsAfter?(tuning: Tuning): number;
  /** Each part goes on from the `carried` state in its previous reply, so its tasks run in order. */
  chained?: boolean;
  defaultBlocks: number;
  /** Of one block on one core, for `check`, where the first task before tuning is no guide. */
  expectedSeconds?: number;
  /** One block gives the whole answer. */
  exhaustive?: boolean;
  /** Why a device cannot run it, if so. */
  deviceObstacle?: string;
  /** The key to blame, and what to do, if the job does not fit in memory. */
  memoryAdvice: string;

  /** Must be good enough for `block` and `evidenceBytes`, which size the job before it starts. */
  initialTuning: Tuning;
  /** The next round of preparation, or undefined once the tuning is frozen. */
  prepare?(tuning: Tuning): Round<Tuning, PilotReply> | undefined;
  /** The method's keys that were tuned or have defaults of the model's. */
  settings(tuning: Tuning): object;

  block(tuning: Tuning, index: number, part: number): TaskPlan;
  /** What a block gives the caller, from the tasks to which the loop added the setting `streams`. */
  drawsIn?(tuning: Tuning, index: number, replies: Reply[]): Draws[];
  gather(tuning: Tuning, replies: Reply[], index: number): Evidence | Promise<Evidence>;
  merge(earlier: Evidence, later: Evidence): Evidence | Promise<Evidence>;
  /** Drops what only the latest evidence needs. */
  supersede?(evidence: Evidence): Evidence;
  evidenceBytes(tuning: Tuning): number;
  /** For a method with a goal of its own: whether this evidence attains it. */
  attains?(evidence: Evidence): boolean;
  /** Tables other than the main ones may be left out unless `detailed`. */
  estimate(tuning: Tuning, bins: readonly Bin<Evidence>[], detailed: boolean): Promise<Findings>;
}

/** The job's `until.error`, for methods that tune to it. */
export type ErrorTargets = Readonly<Record<string, number>>;

/** The tables that every estimate has. */
export const mainTables = ["thermodynamics", "relaxation", "summary"];

export function tableUnits(table: string, columns: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(columns).map(([column, unit]) => [`tables.${table}.${column}`, unit]));
}
