// What a rank does for rank 0, which has a server of its own too. A rank computes and keeps saved states. It reads
// no job, decides nothing and writes nothing.
import { InputError, messageOf, systemCode } from "../errors.js";
import type { Arguments, RawEngine } from "../native/addon.js";
import { chooseDevices } from "../native/devices.js";
import type { Traffic } from "../native/mpi.js";
import { type EngineRecipe, rawEngine } from "../native/recipes.js";
import { surroundings } from "./grants.js";

/** Where a call and its reply have snapshots: in each of their `members`. */
export const snapshotNames = ["carried", "snapshot"] as const;

/** A piece of a snapshot that a server keeps. */
export interface Receipt {
  piece: number;
  length: number;
}

export type Member = Record<string, unknown> &
  Partial<Record<(typeof snapshotNames)[number], (Uint8Array | Receipt)[]>>;

type EngineRequest =
  | { action: "open"; kind: string; settings: Arguments; parent?: number }
  | { action: "call"; handle: number; verb: string; settings: { members?: Member[]; follows?: boolean } }
  | { action: "release"; handle: number }
  | { action: "pause"; paused: boolean }
  | { action: "store"; bytes: Uint8Array }
  | { action: "read" | "drop"; piece: number }
  | { action: "close" };

export type Request =
  | { action: "describe" | "traffic" }
  | { action: "equip"; device: string; localRank: number }
  | { action: "start"; engine: number; recipe: EngineRecipe }
  | (EngineRequest & { engine: number });

export interface Answer {
  reply?: unknown;
  failure?: { message: string; code?: string };
}

/** Smaller snapshots travel with their replies. */
const fewestKeptBytes = 2 ** 16;

class HostedEngine {
  private readonly pieces = new Map<number, Uint8Array>();
  private lastPiece = 0;

  constructor(private readonly raw: RawEngine) {}

  serve(request: EngineRequest): unknown {
    switch (request.action) {
      case "open":
        return this.raw.open(request.kind, request.settings, request.parent);
      case "call":
        return this.call(request);
      case "release":
        return this.raw.release(request.handle);
      case "pause":
        return this.raw.setPaused(request.paused);
      case "store":
        return this.keep(request.bytes);
      case "read":
        return this.pieces.get(request.piece);
      case "drop":
        return this.pieces.delete(request.piece);
      case "close":
        return this.raw.close();
    }
  }

  private keep(bytes: Uint8Array): Receipt {
    this.pieces.set(++this.lastPiece, bytes);
    return { piece: this.lastPiece, length: bytes.length };
  }

  private async call({ handle, verb, settings }: EngineRequest & { action: "call" }): Promise<unknown> {
    const members = settings.members?.map((member) => {
      const whole = { ...member };
      for (const name of snapshotNames)
        whole[name] = member[name]?.map((each) => ("piece" in each ? (this.pieces.get(each.piece) ?? each) : each));
      return whole;
    });
    const reply = (await this.raw.call(handle, verb, { ...settings, members } as Arguments)) as { members?: Member[] };
    return reply.members
      ? { ...reply, members: reply.members.map((each) => this.lighten(each, settings.follows)) }
      : reply;
  }

  /** All of a team have the same findings, so one that `follows` the first sends only receipts for its shares. */
  private lighten(member: Member, follows = false): Member {
    const light: Member = follows ? {} : { ...member };
    for (const name of snapshotNames) {
      const pieces = member[name] as Uint8Array[] | undefined;
      const places = member[`${name}Places`] as Float64Array | undefined;
      if (!pieces) continue;
      const isLarge = pieces.reduce((total, { length }) => total + length, 0) >= fewestKeptBytes;
      light[name] = pieces.map((bytes, k) =>
        (places ? places[2 * k + 1] : isLarge) ? this.keep(bytes) : follows ? new Uint8Array() : bytes,
      );
      if (places) light[`${name}Places`] = places;
    }
    return light;
  }
}

export class Server {
  private readonly engines = new Map<number, HostedEngine | Error>();

  constructor(private readonly traffic: () => Traffic) {}

  /** Requests take effect in the order of these calls. */
  async answer(request: Request): Promise<Answer> {
    try {
      return { reply: await this.serve(request) };
    } catch (error) {
      return {
        failure: {
          message: messageOf(error),
          code: error instanceof InputError || "engine" in request ? systemCode(error) : undefined,
        },
      };
    }
  }

  private serve(request: Request): unknown {
    if (request.action === "start") return this.start(request.engine, request.recipe);
    if (request.action === "equip") return this.equip(request.device, request.localRank);
    if (!("engine" in request)) return request.action === "describe" ? surroundings() : this.traffic();
    const engine = this.engines.get(request.engine) ?? new Error("the engine is closed");
    if (request.action === "close") this.engines.delete(request.engine);
    if (engine instanceof Error) throw engine;
    return engine.serve(request);
  }

  /** Nobody waits for this, so a failure is kept for the first use. */
  private start(number: number, recipe: EngineRecipe): void {
    try {
      this.engines.set(number, new HostedEngine(rawEngine(recipe)));
    } catch (error) {
      this.engines.set(number, new Error(messageOf(error)));
    }
  }

  /** A scheduler may show a rank its own device alone, or all those of the node. */
  private async equip(name: string, localRank: number): Promise<unknown> {
    const devices = await chooseDevices(name);
    return devices.length > 0 ? [devices[localRank % devices.length]] : [];
  }
}
