// One task that several ranks compute together. To the scheduler it is like any other, and so are its snapshots.
import { DeferredBytes } from "../formats/deferred-bytes.js";
import type { Arguments, Snapshot } from "../native/addon.js";
import type { Callable, NativeObject } from "../native/engine.js";
import { keeperOf, type RemoteEngine } from "./remote-engine.js";
import { snapshotNames } from "./server.js";

export interface TeamMember {
  engine: RemoteEngine;
  task: NativeObject;
}

interface MemberReply {
  /** Pairs of a first byte and an end. */
  missing?: Float64Array;
  members?: Record<string, unknown>[];
}

/** Gives the member what all have in common and what it keeps itself, and then whatever it says is missing. */
async function callMember({ engine, task }: TeamMember, verb: string, settings: Arguments): Promise<MemberReply> {
  const [given = {}] = (settings.members ?? []) as Arguments[];
  const name = snapshotNames.find((each) => given[each]);
  if (!name) return task.call(verb, settings);
  let length = 0;
  const pieces = (given[name] as Snapshot).map((piece) => {
    const isWanted = !(piece instanceof DeferredBytes) || keeperOf(piece) === engine;
    length += piece.length;
    return { piece, start: length - piece.length, end: length, isWanted };
  });
  while (true) {
    const wanted = pieces.filter(({ isWanted }) => isWanted);
    const places = Float64Array.from([...wanted.map(({ start }) => start), length]);
    const members = [{ [name]: wanted.map(({ piece }) => piece), [`${name}Places`]: places }];
    const reply = await task.call<MemberReply>(verb, { ...settings, members });
    const { missing } = reply;
    if (!missing) return reply;
    let range = 0;
    for (const each of pieces) {
      while (range < missing.length && missing[range + 1] <= each.start) range += 2;
      each.isWanted ||= missing[range] < each.end;
    }
  }
}

function joined(replies: readonly MemberReply[]): MemberReply {
  const [first] = replies[0].members ?? [];
  const name = snapshotNames.find((each) => first?.[each]);
  if (!name) return replies[0];
  const pieces = replies.flatMap(({ members = [] }) =>
    (members[0][name] as Snapshot).map((piece, k) => ({
      piece,
      start: (members[0][`${name}Places`] as Float64Array)[2 * k],
    })),
  );
  const { [`${name}Places`]: _, ...rest } = first;
  const whole = pieces.filter(({ piece }) => piece.length > 0).sort((a, b) => a.start - b.start);
  return { ...replies[0], members: [{ ...rest, [name]: whole.map(({ piece }) => piece) }] };
}

export class TeamTask implements Callable {
  /** @param watch is shown the members' parts of each call, which must all end before any of their engines closes */
  constructor(
    private readonly members: readonly TeamMember[],
    private readonly watch: <Reply>(parts: () => Promise<Reply>[]) => Promise<Reply[]>,
  ) {}

  async call<Reply>(verb: string, settings: Arguments = {}): Promise<Reply> {
    const parts = (): Promise<MemberReply>[] =>
      this.members.map((member, index) => callMember(member, verb, { ...settings, follows: index > 0 }));
    return joined(await this.watch(parts)) as Reply;
  }

  release(): void {
    for (const { task } of this.members) task.release();
  }
}
