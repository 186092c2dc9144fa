import type { Draws, Measurements, Warning } from "../result.js";

export interface ProgressEvent {
  type: "progress";
  stage: "tuning" | "equilibrating" | "sampling";
  /** From 0 to 1: of the sampling as far as can be foreseen, or of the current round of preparation. */
  fraction: number;
  blocks: number;
  seconds: number;
  /** Done so far, in `unit`. */
  work: number;
  unit: string;
}

/** The main tables so far. */
export interface EstimateEvent extends Pick<Measurements, "values" | "tables"> {
  type: "estimate";
  blocks: number;
}

export interface WarningEvent extends Warning {
  type: "warning";
}

/** One chain's draws of one block. */
export interface DrawsEvent extends Draws {
  type: "draws";
  /** In a scan, the number of the point. */
  point?: number;
}

export type SimulationEvent = ProgressEvent | EstimateEvent | WarningEvent | DrawsEvent;

export type EventSink = Pick<EventStream, "emit" | "drained" | "wantsDraws">;

/** A newer progress report or estimate replaces an unread one, so a slow or absent reader costs no memory. */
function enqueue(queue: SimulationEvent[], event: SimulationEvent): void {
  const replaces = event.type === "progress" || event.type === "estimate";
  const stale = replaces ? queue.findIndex((queued) => queued.type === event.type) : -1;
  if (stale >= 0) queue.splice(stale, 1);
  queue.push(event);
}

const mostUnreadBytes = 2 ** 25;
/** A reader that takes nothing for so long may be waiting for the result, which would then never come. */
const patienceMilliseconds = 30_000;

const skipped: WarningEvent = {
  type: "warning",
  code: "draws-skipped",
  message: `No event was read for ${patienceMilliseconds / 1000} s, so the run went on without streaming its draws. The result is not affected.`,
};

interface Reader {
  queue: SimulationEvent[];
  isAway?: boolean;
  wake?(): void;
  /** Called when it takes an event, or leaves. */
  notify?(): void;
}

const isFull = ({ queue, isAway }: Reader): boolean =>
  !isAway &&
  queue.reduce((bytes, event) => bytes + (event.type === "draws" ? event.data.byteLength : 0), 0) > mostUnreadBytes;

/** Gives every reader all the warnings, the draws from when it began, and the latest of the other events. */
export class EventStream {
  private readonly backlog: SimulationEvent[] = [];
  private readonly readers = new Set<Reader>();
  private ended = false;
  hasDraws = true;

  wantsDraws(): boolean {
    return this.hasDraws && [...this.readers].some(({ isAway }) => !isAway);
  }

  emit(event: SimulationEvent): void {
    if (event.type !== "draws") enqueue(this.backlog, event);
    for (const reader of this.readers) {
      if (event.type !== "draws" || !reader.isAway) enqueue(reader.queue, event);
      reader.wake?.();
    }
  }

  /** If a reader is behind with the draws: settles when there is room for more. */
  drained(): Promise<void> | undefined {
    const slow = [...this.readers].find(isFull);
    if (!slow) return undefined;
    return new Promise<void>((resolve) => {
      const giveUp = setTimeout(() => {
        slow.isAway = true;
        slow.queue.push(skipped);
        resolve();
      }, patienceMilliseconds).unref();
      slow.notify = () => {
        clearTimeout(giveUp);
        resolve();
      };
    }).then(() => this.drained());
  }

  end(): void {
    this.ended = true;
    for (const reader of this.readers) reader.wake?.();
  }

  async *read(): AsyncGenerator<SimulationEvent, void> {
    const reader: Reader = { queue: [...this.backlog] };
    this.readers.add(reader);
    try {
      while (reader.queue.length > 0 || !this.ended) {
        const event = reader.queue.shift();
        reader.isAway = false;
        reader.notify?.();
        if (event) yield event;
        else {
          await new Promise<void>((resolve) => {
            reader.wake = resolve;
          });
        }
      }
    } finally {
      this.readers.delete(reader);
      reader.notify?.();
    }
  }
}
