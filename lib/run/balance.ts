// Which station gets a task. Speeds are measured, which is safe since no result depends on where a task runs.
import type { Station } from "./venue.js";

/** A task leaves its station, or its state does, only for one that is so much quicker. */
const worthMoving = 1.7;

export class Balance {
  private readonly loads = new Map<Station, number>();
  /** Of recent slices. */
  private readonly paces = new Map<Station, { work: number; seconds: number }>();
  private usualSpeed = 1;

  constructor(private readonly stations: readonly Station[]) {}

  occupy(station: Station, change: 1 | -1): void {
    this.loads.set(station, this.loadOf(station) + change);
  }

  notePace(station: Station, work: number, seconds: number): void {
    if (!(work > 0 && seconds > 0)) return;
    const earlier = this.paces.get(station) ?? { work: 0, seconds: 0 };
    // What is half a second old counts 1/e.
    const kept = Math.exp(-2 * seconds);
    this.paces.set(station, { work: kept * earlier.work + work, seconds: kept * earlier.seconds + seconds });
    this.usualSpeed = work / seconds;
  }

  /** In the order to try them: a station takes a task that it is home to, or with `steals` any. */
  offers(): { station: Station; steals: boolean }[] {
    const free = this.free();
    const good = free.filter((station) => worthMoving * this.speedOf(station, 1) > this.speedOf(free[0], 1));
    const thief = free.find((station) => this.loadOf(station) < station.fullSpeedSlots);
    return [
      ...good.map((station) => ({ station, steals: false })),
      ...(thief ? [{ station: thief, steals: true }] : []),
      ...free.slice(good.length).map((station) => ({ station, steals: false })),
    ];
  }

  /** For a task that is under way at this one. */
  betterThan(station: Station): Station | undefined {
    const [best] = this.free();
    const isIdle = best && best !== station && this.loadOf(best) < best.fullSpeedSlots;
    return isIdle && this.speedOf(best, 1) >= worthMoving * this.speedOf(station, 0) ? best : undefined;
  }

  /** Quickest first. */
  private free(): Station[] {
    return this.stations
      .filter((station) => this.loadOf(station) < station.slots)
      .sort((a, b) => this.speedOf(b, 1) - this.speedOf(a, 1) || this.loadOf(a) - this.loadOf(b));
  }

  private loadOf(station: Station): number {
    return this.loads.get(station) ?? 0;
  }

  /** Of one task, with so many `more` there. */
  private speedOf(station: Station, more: number): number {
    const pace = this.paces.get(station);
    return (
      (pace ? pace.work / pace.seconds : this.usualSpeed) *
      Math.min(station.fullSpeedSlots / (this.loadOf(station) + more), 1)
    );
  }
}
