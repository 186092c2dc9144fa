// Frees snapshots that are kept elsewhere, but not while a checkpoint may still read them.
import { DeferredBytes } from "../formats/deferred-bytes.js";
import type { Snapshot } from "../native/addon.js";

export class Litter {
  private spared: Snapshot[] | undefined;

  discard(snapshot: Snapshot = []): void {
    if (this.spared) this.spared.push(snapshot);
    else for (const piece of snapshot) if (piece instanceof DeferredBytes) piece.release();
  }

  /** For one use at a time. */
  async sparing(use: () => Promise<void>): Promise<void> {
    const spared: Snapshot[] = [];
    this.spared = spared;
    try {
      await use();
    } finally {
      this.spared = undefined;
      for (const snapshot of spared) this.discard(snapshot);
    }
  }
}
