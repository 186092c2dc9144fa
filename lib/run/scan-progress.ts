// The events of a scan's points as those of one run, and the results so far.
import { sum } from "../analysis/jackknife.js";
import type { ScanPoint } from "../job/scan.js";
import type { EventSink, SimulationEvent } from "./events.js";
import type { Result } from "./result-type.js";
import { combinedMeasurements, warningAt } from "./scan-result.js";

/** Of the points that one lane has finished, and of the one that it is on. */
interface Lane {
  points: number;
  seconds: number;
  work: number;
  now: { fraction: number; work: number };
}

export class ScanProgress {
  /** By point. */
  readonly results: Result[] = [];
  private readonly lanes: Lane[];

  constructor(
    private readonly points: readonly ScanPoint[],
    lanes: number,
    private readonly events: EventSink,
  ) {
    this.lanes = Array.from({ length: lanes }, () => ({
      points: 0,
      seconds: 0,
      work: 0,
      now: { fraction: 0, work: 0 },
    }));
  }

  get seconds(): number {
    return Math.max(...this.lanes.map(({ seconds }) => seconds));
  }

  finish(index: number, lane: number, result: Result): void {
    const { points, seconds, work } = this.lanes[lane];
    const { performance } = result;
    this.results[index] = result;
    this.lanes[lane] = {
      points: points + 1,
      seconds: seconds + performance.seconds,
      work: work + performance.work,
      now: { fraction: 0, work: 0 },
    };
  }

  sinkOf(index: number, lane: number): EventSink {
    const { events } = this;
    return {
      emit: (event) => this.pass(event, index, this.lanes[lane]),
      drained: () => events.drained(),
      wantsDraws: () => events.wantsDraws(),
    };
  }

  private pass(event: SimulationEvent, index: number, lane: Lane): void {
    const { events, points, lanes } = this;
    if (event.type === "warning") events.emit({ ...event, ...warningAt(points[index], event) });
    else if (event.type === "draws") events.emit({ ...event, point: index });
    else if (event.type === "estimate") {
      if (lanes.length === 1) events.emit({ ...event, ...combinedMeasurements(points, [...this.results, event]) });
    } else {
      const isSampling = event.stage === "sampling";
      lane.now = { fraction: isSampling ? event.fraction : 0, work: event.work };
      // Side by side, the points are at different stages.
      const ofScan = {
        stage: "sampling",
        fraction: sum(lanes.map((each) => each.points + each.now.fraction)) / points.length,
      } as const;
      const work = sum(lanes.map((each) => each.work + each.now.work));
      events.emit({
        ...event,
        ...((isSampling || lanes.length > 1) && ofScan),
        seconds: lane.seconds + event.seconds,
        work,
      });
    }
  }
}
