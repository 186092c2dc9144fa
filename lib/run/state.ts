// Everything that a checkpoint holds. It is consistent between any two turns of the event loop.
import type { ParsedJob } from "../job/schema.js";
import type { Bin, Protocol } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { Input } from "./inputs.js";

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
  snapshots: Record<string, Snapshot>;
  /** By part: what its last finished task left for the next. */
  carried: Record<number, Snapshot>;
  seconds: number;
  work: number;
}

export function taskName(rounds: number, block: number, part: number): string {
  return `${rounds}/${block}/${part}`;
}

/** When the bins are all full, neighbours merge, so there are between half the limit and the limit. */
export function addBlock(state: RunState, protocol: Protocol, evidence: unknown, limit: number): void {
  const join = (earlier: Bin<unknown>, later: Bin<unknown>): Bin<unknown> => ({
    blocks: earlier.blocks + later.blocks,
    evidence: protocol.merge(earlier.evidence, later.evidence),
  });
  const isFull = (bins: Bin<unknown>[]): boolean => bins.at(-1)?.blocks === bins[0]?.blocks;
  let { bins } = state;
  if (bins.length >= limit && bins.length % 2 === 0 && isFull(bins)) {
    bins = bins.flatMap((bin, index, all) => (index % 2 === 0 ? [join(bin, all[index + 1])] : []));
  }
  const added = { blocks: 1, evidence };
  state.bins = isFull(bins) ? [...bins, added] : [...bins.slice(0, -1), join(bins[bins.length - 1], added)];
  state.blocks++;
}
