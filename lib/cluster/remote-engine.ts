// An engine on some rank, as rank 0 sees it. Large snapshots stay there until another rank or a checkpoint needs them.
import { DeferredBytes } from "../formats/deferred-bytes.js";
import type { Arguments, RawEngine, Snapshot } from "../native/addon.js";
import type { EngineRecipe } from "../native/recipes.js";
import type { Rank } from "./cluster.js";
import { type Member, type Receipt, snapshotNames } from "./server.js";

class KeptPiece extends DeferredBytes {
  constructor(
    readonly keeper: RemoteEngine,
    readonly receipt: Receipt,
  ) {
    super(receipt.length);
  }

  read(): Promise<Uint8Array> {
    return this.keeper.rank.ask({ action: "read", engine: this.keeper.number, piece: this.receipt.piece });
  }

  release(): void {
    this.keeper.rank.tell({ action: "drop", engine: this.keeper.number, piece: this.receipt.piece });
  }
}

export const keeperOf = (piece: Snapshot[number]): RemoteEngine | undefined =>
  piece instanceof KeptPiece ? piece.keeper : undefined;

let lastEngine = 0;
/** Pieces pass through rank 0 one at a time, which bounds its memory. */
let lastMove: Promise<unknown> = Promise.resolve();

export class RemoteEngine implements RawEngine {
  readonly number = ++lastEngine;

  constructor(
    readonly rank: Rank,
    recipe: EngineRecipe,
  ) {
    rank.tell({ action: "start", engine: this.number, recipe });
  }

  open(kind: string, settings: Arguments, parent?: number): Promise<{ handle: number }> {
    return this.rank.ask({ action: "open", engine: this.number, kind, settings, parent });
  }

  async call(handle: number, verb: string, settings: Arguments): Promise<unknown> {
    const copies: KeptPiece[] = [];
    try {
      const members = (settings.members as Arguments[] | undefined)?.map((member) => ({ ...member }) as Member);
      for (const member of members ?? [])
        for (const name of snapshotNames)
          if (member[name]) member[name] = await this.bringOver(member[name] as Snapshot, copies);
      const request = {
        action: "call",
        engine: this.number,
        handle,
        verb,
        settings: { ...settings, members },
      } as const;
      const reply = await this.rank.ask<{ members?: Record<string, (Uint8Array | Receipt | KeptPiece)[]>[] }>(request);
      for (const member of reply.members ?? [])
        for (const name of snapshotNames)
          if (member[name])
            member[name] = member[name].map((each) => ("piece" in each ? new KeptPiece(this, each) : each));
      return reply;
    } finally {
      for (const copy of copies) copy.release();
    }
  }

  release(handle: number): void {
    this.rank.tell({ action: "release", engine: this.number, handle });
  }

  setPaused(paused: boolean): void {
    this.rank.tell({ action: "pause", engine: this.number, paused });
  }

  close(): void {
    this.rank.tell({ action: "close", engine: this.number });
  }

  private async bringOver(snapshot: Snapshot, copies: KeptPiece[]): Promise<(Uint8Array | Receipt)[]> {
    const pieces: (Uint8Array | Receipt)[] = [];
    for (const piece of snapshot) {
      if (!(piece instanceof DeferredBytes)) pieces.push(piece);
      else if (piece instanceof KeptPiece && piece.keeper === this) pieces.push(piece.receipt);
      else {
        const moving = lastMove.then(async () =>
          this.rank.ask<Receipt>({ action: "store", engine: this.number, bytes: await piece.read() }),
        );
        lastMove = moving.catch(() => {});
        const receipt = await moving;
        copies.push(new KeptPiece(this, receipt));
        pieces.push(receipt);
      }
    }
    return pieces;
  }
}
