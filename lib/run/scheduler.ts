// Keeps the engine's threads supplied with the tasks of successive blocks, and hands the blocks over in order.
import { sum } from "../analysis/jackknife.js";
import type { TaskPlan } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { NativeObject } from "../native/engine.js";
import { type RunState, taskName } from "./state.js";

export interface Schedule {
  parts: number;
  firstBlock: number;
  /** The first block not to start. */
  endBlock: number;
  chained: boolean;
  tasksAtOnce: number;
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
  savers: ((snapshot?: Snapshot) => void)[];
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

  /** Of the tasks under way, each at the end of its current slice. They go on without waiting. */
  async snapshots(): Promise<Record<string, Snapshot>> {
    const notYetLoaded = { ...this.state.snapshots };
    const tasks = [...this.live];
    const taken = await Promise.all(
      tasks.map((task) => new Promise<Snapshot | undefined>((resolve) => task.savers.push(resolve))),
    );
    const stillLive = tasks.flatMap((task, index) =>
      taken[index] && this.live.has(task) ? [[this.nameOf(task), taken[index]]] : [],
    );
    return { ...notYetLoaded, ...Object.fromEntries(stillLive) };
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
    const { parts, endBlock, chained, tasksAtOnce } = this.schedule;
    const hasRoom = (): boolean => this.live.size < tasksAtOnce && !this.closed && !this.failure;
    const started = (place: Place): boolean => {
      if (!hasRoom() || (chained && !this.isDone({ block: place.block - 1, part: place.part }))) return false;
      void this.runTask({ ...place, fraction: 0, savers: [] });
      return true;
    };
    this.waiting = this.waiting.filter((place) => !started(place));
    // Far enough ahead that no thread waits for a slow task or an estimate, and no further.
    const horizon = Math.min(endBlock, this.nextBlock + 1 + Math.ceil((2 * tasksAtOnce) / parts));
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
      const { kind, settings } = this.schedule.task(task.block, task.part);
      native = await this.model.open({ kind, settings: { ...settings, seed: this.state.job.seed } });
      const { finished, work, carried, ...reply } = await this.runToEnd(native, task);
      this.state.replies[this.nameOf(task)] = reply;
      if (carried) this.state.carried[task.part] = carried;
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

  private async runToEnd(native: NativeObject, task: LiveTask): Promise<Slice> {
    await this.loadSnapshot(native, this.nameOf(task));
    while (true) {
      const slice = await native.call<Slice>("advance", { carried: this.state.carried[task.part] });
      this.state.work += slice.work;
      if (slice.finished) return slice;
      task.fraction = slice.fraction;
      if (task.savers.length === 0) continue;
      const { snapshot } = await native.call<{ snapshot: Snapshot }>("save");
      for (const saver of task.savers.splice(0)) saver(snapshot);
    }
  }

  private async loadSnapshot(native: NativeObject, name: string): Promise<void> {
    const snapshot = this.state.snapshots[name];
    if (snapshot) await native.call("load", { snapshot });
    delete this.state.snapshots[name];
  }
}
