// What chains send back from a block, as native/samplers/drawing.cpp lists it.
import { pooled } from "../../analysis/convergence.js";

/** The transitions that stayed follow, and then those that took each proposal. */
export const Count = {
  transitions: 0,
  probability: 1,
  energyError: 2,
  divergences: 3,
  gradients: 4,
  chances: 5,
} as const;

/** Of a kept draw. The readings follow, and then the coordinates. */
export const Kept = {
  number: 0,
  energy: 1,
  probability: 2,
  depth: 3,
  gradients: 4,
  diverged: 5,
  hamiltonian: 6,
  readings: 7,
} as const;

export interface ChainEvidence {
  counts: Float64Array;
  /** A cell of lib/analysis/cells.ts from its weight on, and then the bins of the model's histogram. */
  thermal: Float64Array;
  /** The sums of the coordinates less their origins, and then of the squares. */
  moments: Float64Array;
  kept: Float64Array;
}

export interface Evidence {
  chains: ChainEvidence[];
  /** The kept draws are those whose numbers are multiples of this. */
  stride: number;
}

/** A power of two, so that a longer run keeps some of the draws that a shorter one did: from `wanted` to twice as many. */
export function keptStride(draws: number, wanted: number): number {
  let stride = 1;
  while (draws > 2 * wanted * stride) stride *= 2;
  return stride;
}

export function recordsOf(kept: Float64Array, width: number, stride: number): Float64Array[] {
  const records: Float64Array[] = [];
  for (let first = 0; first < kept.length; first += width)
    if (kept[first + Kept.number] % stride === 0) records.push(kept.subarray(first, first + width));
  return records;
}

export function mergeEvidence(earlier: Evidence, later: Evidence, recordWidth: number): Evidence {
  const added = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, k) => value + b[k]);
  return {
    stride: later.stride,
    chains: later.chains.map(({ counts, thermal, moments, kept }, chain) => {
      const before = earlier.chains[chain];
      return {
        counts: added(before.counts, counts),
        thermal: added(before.thermal, thermal),
        moments: added(before.moments, moments),
        kept: pooled([...recordsOf(before.kept, recordWidth, later.stride), kept]),
      };
    }),
  };
}

/** At most `count`, as evenly spread as they can be. */
export function spreadOver<Item>(items: Item[], count: number): Item[] {
  return items.length <= count
    ? items
    : Array.from({ length: count }, (_, k) => items[Math.floor((k * items.length) / count)]);
}
