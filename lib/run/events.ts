import type { Measurements, Warning } from "../result.js";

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

export type SimulationEvent = ProgressEvent | EstimateEvent | WarningEvent;

export type EventSink = Pick<EventStream, "emit">;

/** A newer progress report or estimate replaces an unread one, so a slow or absent reader costs no memory. */
function enqueue(queue: SimulationEvent[], event: SimulationEvent): void {
  const stale = event.type === "warning" ? -1 : queue.findIndex((queued) => queued.type === event.type);
  if (stale >= 0) queue.splice(stale, 1);
  queue.push(event);
}

/** Gives every reader all the warnings, and the latest of the other events. */
export class EventStream {
  private readonly backlog: SimulationEvent[] = [];
  private readonly readers = new Set<{ queue: SimulationEvent[]; wake?: () => void }>();
  private ended = false;

  emit(event: SimulationEvent): void {
    enqueue(this.backlog, event);
    for (const reader of this.readers) {
      enqueue(reader.queue, event);
      reader.wake?.();
    }
  }

  end(): void {
    this.ended = true;
    for (const reader of this.readers) reader.wake?.();
  }

  async *read(): AsyncGenerator<SimulationEvent, void> {
    const reader: { queue: SimulationEvent[]; wake?: () => void } = { queue: [...this.backlog] };
    this.readers.add(reader);
    try {
      while (reader.queue.length > 0 || !this.ended) {
        const event = reader.queue.shift();
        if (event) yield event;
        else {
          await new Promise<void>((resolve) => {
            reader.wake = resolve;
          });
        }
      }
    } finally {
      this.readers.delete(reader);
    }
  }
}
