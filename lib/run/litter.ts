// Frees snapshots that are kept elsewhere, but not while a checkpoint may still read them.
import { DeferredBytes } from "../formats/deferred-bytes.js";
import type { Snapshot } from "../native/addon.js";

export class Litter {
  private spared: Snapshot = [];
  private isNeeded: (piece: Snapshot[number]) => boolean = () => false;

  discard(snapshot: Snapshot = []): void {
    for (const piece of snapshot) {
      if (!(piece instanceof DeferredBytes)) continue;
      if (this.isNeeded(piece)) this.spared.push(piece);
      else piece.release();
    }
  }

  /** For one use at a time, which has all spared until it says which it needs. */
  async sparing(use: (needs: (snapshots: Snapshot[]) => void) => Promise<void>): Promise<void> {
    const needs = (snapshots: Snapshot[]): void => {
      const pieces = new Set(snapshots.flat());
      this.isNeeded = (piece) => pieces.has(piece);
      this.discard(this.spared.splice(0));
    };
    this.isNeeded = () => true;
    await use(needs).finally(() => needs([]));
  }
}
