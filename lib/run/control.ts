import { EventEmitter } from "node:events";

/** What the user has asked of a run, and the run's own clock, which pauses with it. */
export class Control extends EventEmitter<{ change: [] }> {
  paused = false;
  /** The first reason to end early. An abort overrides the others. */
  interruption: "stop" | "seconds" | "abort" | undefined;
  private counted = 0;
  private since = performance.now();

  get seconds(): number {
    return (this.counted + (this.paused ? 0 : performance.now() - this.since)) / 1000;
  }

  setPaused(paused: boolean): void {
    if (paused === this.paused || (paused && this.interruption)) return;
    this.counted = 1000 * this.seconds;
    this.since = performance.now();
    this.paused = paused;
    this.emit("change");
  }

  /** Also ends a pause, since the tasks must reach a point where they can be saved. */
  interrupt(reason: NonNullable<Control["interruption"]>): void {
    if (reason === "abort" || !this.interruption) this.interruption = reason;
    this.setPaused(false);
    this.emit("change");
  }
}
