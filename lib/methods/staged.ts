// A protocol that can be planned only after some preparation of its own.
import type { Protocol, Round } from "./protocol.js";

export interface Prelude<Found extends object> {
  initial: Found;
  round(found: Found): Round<Found, never> | undefined;
  settings(found: Found): object;
}

interface Tuning<Found> {
  found: Found;
  inner: unknown;
}

/** What `plan` gives must have the same fields and first tuning, whatever was found. */
export function staged<Found extends object>(
  prelude: Prelude<Found>,
  plan: (found: Found) => Protocol,
): Protocol<Tuning<Found>> {
  const first = plan(prelude.initial);
  const planned = new WeakMap([[prelude.initial, first]]);
  const protocolOf = ({ found }: Tuning<Found>): Protocol => {
    const protocol = planned.get(found) ?? plan(found);
    planned.set(found, protocol);
    return protocol;
  };
  return {
    units: first.units,
    workUnit: first.workUnit,
    parts: first.parts,
    chained: first.chained,
    defaultBlocks: first.defaultBlocks,
    expectedSeconds: first.expectedSeconds,
    deviceObstacle: first.deviceObstacle,
    memoryAdvice: first.memoryAdvice,
    supersede: first.supersede,
    attains: first.attains,
    initialTuning: { found: prelude.initial, inner: first.initialTuning },
    prepare(tuning) {
      const own = prelude.round(tuning.found);
      if (own)
        return { ...own, review: async (replies) => ({ ...tuning, found: await own.review(replies as never[]) }) };
      const round = protocolOf(tuning).prepare?.(tuning.inner);
      return round && { ...round, review: async (replies) => ({ ...tuning, inner: await round.review(replies) }) };
    },
    partsAfter: (tuning) => protocolOf(tuning).partsAfter?.(tuning.inner) ?? first.parts,
    settings: (tuning) => ({ ...prelude.settings(tuning.found), ...protocolOf(tuning).settings(tuning.inner) }),
    block: (tuning, index, part) => protocolOf(tuning).block(tuning.inner, index, part),
    gather: (tuning, replies, index) => protocolOf(tuning).gather(tuning.inner, replies, index),
    merge: (earlier, later) => first.merge(earlier, later),
    evidenceBytes: (tuning) => protocolOf(tuning).evidenceBytes(tuning.inner),
    estimate: (tuning, bins, detailed) => protocolOf(tuning).estimate(tuning.inner, bins, detailed),
  };
}
