// The ranks of a job, as rank 0 commands them.
import { InputError, type InputErrorCode } from "../errors.js";
import { narrowestOf } from "../native/addon.js";
import type { Device } from "../native/devices.js";
import type { Traffic, World } from "../native/mpi.js";
import { type Grant, grantsOf, type Surroundings } from "./grants.js";
import type { Answer, Request, Server } from "./server.js";

/** A request without a number gets no answer. */
export type Message = { number?: number; request: Request } | ({ number: number } & Answer) | { signal: string };

export class Rank {
  host?: string;
  /** It waits inside a team for a member that has failed, so only an abort can end it. */
  isStranded = false;
  private lastNumber = 0;
  private readonly waiting = new Map<number, (answer: Answer) => void>();

  /** @param link this process's server, or else the way to another's */
  constructor(
    readonly number: number,
    private readonly link: Server | World,
  ) {}

  get name(): string {
    return `Rank ${this.number}${this.host ? ` on ${this.host}` : ""}`;
  }

  async ask<Reply>(request: Request): Promise<Reply> {
    const { link } = this;
    const { reply, failure } = await ("answer" in link
      ? link.answer(request)
      : new Promise<Answer>((resolve) => {
          this.waiting.set(++this.lastNumber, resolve);
          link.send(this.number, { number: this.lastNumber, request } satisfies Message);
        }));
    if (!failure) return reply as Reply;
    if (!failure.code) throw new Error(`${this.name}: ${failure.message}`);
    const place = "engine" in request || this.number === 0 ? "" : `${this.name}: `;
    throw new InputError(failure.code as InputErrorCode, place + failure.message);
  }

  tell(request: Request): void {
    if ("answer" in this.link) void this.link.answer(request);
    else this.link.send(this.number, { request } satisfies Message);
  }

  hear({ number, ...answer }: { number: number } & Answer): void {
    this.waiting.get(number)?.(answer);
    this.waiting.delete(number);
  }
}

export interface Seat extends Grant {
  rank: Rank;
  /** One, or none for the CPU. */
  devices: Device[];
}

/** The ranks that one run has. */
export interface Cluster {
  seats: Seat[];
  /** The same on all, since a float's last bit may depend on it. */
  instructionSet: string;
  ranksPerTask?: number;
}

export async function equipCluster(
  ranks: readonly Rank[],
  { device = "cpu", threads, ranksPerTask }: { device?: string; threads?: number; ranksPerTask?: number },
): Promise<Cluster> {
  const refuse = (message: string): InputError => new InputError("invalid-option", message);
  if (ranksPerTask !== undefined && ranksPerTask > ranks.length)
    throw refuse(`--ranks-per-task must be at most the number of ranks, ${ranks.length}; got ${ranksPerTask}.`);
  const found = await Promise.all(ranks.map((rank) => rank.ask<Surroundings>({ action: "describe" })));
  for (const [k, { host, version }] of found.entries()) {
    ranks[k].host = host;
    if (version !== found[0].version)
      throw refuse(
        `${ranks[k].name} has Ergodic ${version}, and rank 0 has ${found[0].version}. Install one version for all.`,
      );
  }
  const seats = await Promise.all(
    grantsOf(found).map(async (grant, k) => {
      const devices = await ranks[k].ask<Device[]>({ action: "equip", device, localRank: grant.localRank });
      return {
        ...grant,
        threads: threads ?? grant.threads,
        rank: ranks[k],
        devices: devices.map((each) => ({ ...each, rank: k })),
      };
    }),
  );
  const odd = seats.find(({ devices }) => devices[0]?.name !== seats[0].devices[0]?.name);
  if (odd)
    throw refuse(
      `${odd.rank.name} has the device ${odd.devices[0].name}, and rank 0 has ${seats[0].devices[0].name}, so the result could depend on which gets which block. Ask the scheduler for one make.`,
    );
  return { seats, ranksPerTask, instructionSet: narrowestOf(found.map(({ instructionSet }) => instructionSet)) };
}

/** In runs whose lengths differ by one at most, which keeps the ranks of a node together. */
export function dealt<Item>(items: readonly Item[], groups: number): Item[][] {
  const startOf = (group: number): number => Math.floor((group * items.length) / groups);
  return Array.from({ length: groups }, (_, group) => items.slice(startOf(group), startOf(group + 1)));
}

export const totalTraffic = (counts: readonly Traffic[]): Traffic =>
  counts.reduce((all, own) => ({ messages: all.messages + own.messages, bytes: all.bytes + own.bytes }));

/** All that its ranks have sent so far. */
export async function trafficOf({ seats }: Cluster): Promise<Traffic> {
  const counts = await Promise.all(seats.map(({ rank }) => rank.ask<Traffic>({ action: "traffic" })));
  return totalTraffic(counts);
}
