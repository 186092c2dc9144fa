// Keeps the engine's threads supplied with the tasks of successive blocks, and hands the blocks over in order.
import { sum } from "../analysis/jackknife.js";
import type { TaskPlan } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { NativeObject } from "../native/engine.js";
import { type RunState, type SavedTask, taskName } from "./state.js";
import type { Streams } from "./streams.js";

export interface Schedule {
  parts: number;
  firstBlock: number;
  /** The first block not to start. */
  endBlock: number;
  chained: boolean;
  tasksAtOnce: number;
  /** If tasks write files, no block may start before it is known to be wanted. */
  streams?: Streams;
  task(block: number, part: number): TaskPlan;
}

interface Slice {
  finished: number;
  fraction: number;
  work: number;
  carried?: Snapshot;
}

interface Place {
  block: number;
  part: number;
}

interface LiveTask extends Place {
  fraction: number;
  /** Each gets a snapshot at the end of the current slice, or nothing if the task ends there. */
  savers: ((saved?: Promise<SavedTask>) => void)[];
}

export class Scheduler {
  private readonly live = new Set<LiveTask>();
  private readonly rounds: number;
  /** The block to hand over next, and the first task that has not been considered. */
  private nextBlock: number;
  private cursor: Place;
  /** Tasks that wait for the one before them in their chain. */
  private waiting: Place[] = [];
  private readonly doneByBlock = new Map<number, number>();
  private failure: { error: unknown } | undefined;
  private closed = false;
  private wake = (): void => {};

  constructor(
    private readonly model: NativeObject,
    private readonly state: RunState,
    private readonly schedule: Schedule,
  ) {
    this.rounds = state.rounds;
    this.nextBlock = schedule.firstBlock;
    this.cursor = { block: schedule.firstBlock, part: 0 };
  }

  /** The replies of the next block, which stay in the state until `advance`; undefined once closed. */
  async replies(): Promise<unknown[] | undefined> {
    this.fill();
    while (!this.closed && !this.failure && this.doneByBlock.get(this.nextBlock) !== this.schedule.parts) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.failure) throw this.failure.error;
    return this.closed ? undefined : this.namesOf(this.nextBlock).map((name) => this.state.replies[name]);
  }

  advance(): void {
    for (const name of this.namesOf(this.nextBlock)) delete this.state.replies[name];
    this.doneByBlock.delete(this.nextBlock++);
  }

  /** In blocks, the work done that has not been handed over. */
  progress(): number {
    return (
      (sum([...this.doneByBlock.values()]) + sum([...this.live].map((task) => task.fraction))) / this.schedule.parts
    );
  }

  /**
   * Saves the tasks under way, each at the end of its current slice; they go on without waiting.
   * Those whose slice has not ended when `patience` runs out are named as late.
   */
  async snapshots(patience: Promise<unknown>): Promise<{ saved: Record<string, SavedTask>; late: string[] }> {
    const saved = { ...this.state.snapshots };
    const tasks = [...this.live];
    // The wrapper keeps the race on the end of the slice, not on the saving, which takes what it takes.
    const begun = tasks.map(
      (task) =>
        new Promise<{ saving?: Promise<SavedTask> }>((resolve) => task.savers.push((saving) => resolve({ saving }))),
    );
    const taken = await Promise.all(
      begun.map(async (each) =>
        (await Promise.race([each, patience.then(() => undefined)]))?.saving?.catch(() => undefined),
      ),
    );
    const late: string[] = [];
    for (const [index, task] of tasks.entries()) {
      const own = taken[index];
      if (own && this.live.has(task)) saved[this.nameOf(task)] = own;
      else if (this.live.has(task)) late.push(this.nameOf(task));
      else delete saved[this.nameOf(task)];
    }
    return { saved, late };
  }

  /** Starts no more tasks. Those under way go on until the engine closes. */
  close(): void {
    this.closed = true;
    this.wake();
  }

  private nameOf({ block, part }: Place): string {
    return taskName(this.rounds, block, part);
  }

  private namesOf(block: number): string[] {
    return Array.from({ length: this.schedule.parts }, (_, part) => this.nameOf({ block, part }));
  }

  private isDone(place: Place): boolean {
    return place.block < this.nextBlock || this.nameOf(place) in this.state.replies;
  }

  private countDone({ block }: Place): void {
    this.doneByBlock.set(block, (this.doneByBlock.get(block) ?? 0) + 1);
  }

  private fill(): void {
    const { parts, endBlock, chained, tasksAtOnce, streams } = this.schedule;
    const hasRoom = (): boolean => this.live.size < tasksAtOnce && !this.closed && !this.failure;
    const started = (place: Place): boolean => {
      if (!hasRoom() || (chained && !this.isDone({ block: place.block - 1, part: place.part }))) return false;
      void this.runTask({ ...place, fraction: 0, savers: [] });
      return true;
    };
    this.waiting = this.waiting.filter((place) => !started(place));
    // Far enough ahead that no thread waits for a slow task or an estimate, and no further.
    const horizon = Math.min(endBlock, this.nextBlock + 1 + (streams ? 0 : Math.ceil((2 * tasksAtOnce) / parts)));
    while (this.cursor.block < horizon && (hasRoom() || this.isDone(this.cursor))) {
      const place = this.cursor;
      this.cursor =
        place.part + 1 < parts ? { block: place.block, part: place.part + 1 } : { block: place.block + 1, part: 0 };
      if (this.isDone(place)) this.countDone(place);
      else if (!started(place)) this.waiting.push(place);
    }
  }

  private async runTask(task: LiveTask): Promise<void> {
    this.live.add(task);
    let native: NativeObject | undefined;
    try {
      const { kind, settings, streamedText } = this.schedule.task(task.block, task.part);
      native = await this.model.open({ kind, settings: { ...settings, seed: this.state.job.seed } });
      const { finished, work, carried, ...reply } = await this.runToEnd(native, task, streamedText);
      this.state.replies[this.nameOf(task)] = reply;
      if (carried) this.state.carried[task.part] = carried;
      const mark = this.schedule.streams?.markOf(task.part);
      if (mark) this.state.streams[task.part].mark = mark;
      this.countDone(task);
    } catch (error) {
      if (!this.closed) this.failure ??= { error };
    }
    native?.release();
    this.live.delete(task);
    for (const saver of task.savers) saver();
    this.fill();
    this.wake();
  }

  private async runToEnd(native: NativeObject, task: LiveTask, streamedText: TaskPlan["streamedText"]): Promise<Slice> {
    const { part } = task;
    const { streams } = this.schedule;
    await this.restore(native, task);
    while (true) {
      const slice = await native.call<Slice>("advance", { carried: this.state.carried[part] });
      this.state.work += slice.work;
      if (streamedText) await streams?.append(part, streamedText(slice));
      if (slice.finished) return slice;
      task.fraction = slice.fraction;
      if (task.savers.length === 0) continue;
      const saving = native
        .call<{ snapshot: Snapshot }>("save")
        .then(({ snapshot }) => ({ part, snapshot, streamed: streams?.markOf(part) }));
      for (const saver of task.savers.splice(0)) saver(saving);
      await saving;
    }
  }

  private async restore(native: NativeObject, task: LiveTask): Promise<void> {
    const saved: SavedTask | undefined = this.state.snapshots[this.nameOf(task)];
    if (saved) await native.call("load", { snapshot: saved.snapshot });
    const mark = saved?.streamed ?? this.state.streams[task.part]?.mark;
    if (mark) await this.schedule.streams?.rewind(task.part, mark.length);
    delete this.state.snapshots[this.nameOf(task)];
  }
}
