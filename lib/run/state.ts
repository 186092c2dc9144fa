// Everything that a checkpoint holds. It is consistent between any two turns of the event loop.
import type { ScanJob } from "../job/scan.js";
import type { ParsedJob, Until } from "../job/schema.js";
import type { Bin, Protocol } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { Input } from "./inputs.js";

/** How far a streamed file had got. */
export interface StreamMark {
  length: number;
  fingerprint: string;
}

export interface SavedTask {
  part: number;
  snapshot: Snapshot;
  /** Of the task that was done. Tasks can go on as one batch if theirs is the same. */
  fraction: number;
  /** Of its part's streamed file at that moment. */
  streamed?: StreamMark;
}

export interface RunState {
  /** Of the package that wrote it. */
  version: string;
  job: ParsedJob & { seed: number };
  inputs: Input[];
  tuning: unknown;
  /** Rounds of preparation that are done. */
  rounds: number;
  blocks: number;
  /** All but the last hold the same number of blocks. */
  bins: Bin<unknown>[];
  /** By `taskName`: replies whose round or block is not yet complete, and tasks that were under way. */
  replies: Record<string, unknown>;
  snapshots: Record<string, SavedTask>;
  /** By part: what its last finished task left for the next, and its streamed file then. */
  carried: Record<number, Snapshot>;
  streams: Record<number, { path: string; fromFolder: string; mark: StreamMark }>;
  seconds: number;
  work: number;
}

/** The checkpoint of a scan. Its points have their own. */
export interface ScanState {
  version: string;
  isScan: true;
  job: ScanJob;
  /** What a resumption put in place of each point's. */
  until?: Until;
  /** Of all points. */
  inputs: Input[];
  directory: string;
}

export function snapshotsIn(state: RunState | ScanState): Snapshot[] {
  return "isScan" in state
    ? []
    : [...Object.values(state.carried), ...Object.values(state.snapshots).map(({ snapshot }) => snapshot)];
}

export function taskName(rounds: number, block: number, part: number): string {
  return `${rounds}/${block}/${part}`;
}

/** When the bins are all full, neighbours merge, so there are between half the limit and the limit. */
export async function withBlock(
  earlier: readonly Bin<unknown>[],
  protocol: Protocol,
  evidence: unknown,
  limit: number,
): Promise<Bin<unknown>[]> {
  const join = async (first: Bin<unknown>, second: Bin<unknown>): Promise<Bin<unknown>> => ({
    blocks: first.blocks + second.blocks,
    evidence: await protocol.merge(first.evidence, second.evidence),
  });
  const isFull = (list: Bin<unknown>[]): boolean => list.at(-1)?.blocks === list[0]?.blocks;
  const bins = earlier.map((bin) => ({ ...bin, evidence: protocol.supersede?.(bin.evidence) ?? bin.evidence }));
  if (bins.length >= limit && bins.length % 2 === 0 && isFull(bins)) {
    for (let index = 0; index < bins.length; index++) bins.splice(index, 2, await join(bins[index], bins[index + 1]));
  }
  const added = { blocks: 1, evidence };
  return isFull(bins) ? [...bins, added] : [...bins.slice(0, -1), await join(bins[bins.length - 1], added)];
}
