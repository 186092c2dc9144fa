// Keeps the engine's threads supplied with the tasks of successive blocks, and hands the blocks over in order.
import { sum } from "../analysis/jackknife.js";
import type { TaskPlan } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { NativeObject } from "../native/engine.js";
import type { Workplace } from "./placement.js";
import { type RunState, type SavedTask, taskName } from "./state.js";
import type { Streams } from "./streams.js";

export interface Schedule {
  parts: number;
  firstBlock: number;
  /** The first block not to start. */
  endBlock: number;
  chained: boolean;
  /** A batch, which is up to `batchSize` parts of one block, counts as one task. */
  tasksAtOnce: number;
  batchSize: number;
  /** If tasks write files, no block may start before it is known to be wanted. */
  streams?: Streams;
  task(block: number, part: number): TaskPlan;
}

interface Slice {
  finished: number;
  fraction: number;
  work: number;
  members: { carried?: Snapshot }[];
}

interface Place {
  block: number;
  part: number;
}

interface LiveTask {
  block: number;
  parts: number[];
  workplace: Workplace;
  fraction: number;
  /** Each gets the parts' snapshots at the end of the current slice, or nothing if the task ends there. */
  savers: ((saved?: Promise<SavedTask[]>) => void)[];
}

export class Scheduler {
  private readonly live = new Set<LiveTask>();
  private readonly rounds: number;
  /** The block to hand over next, and the first task that has not been considered. */
  private nextBlock: number;
  private cursor: Place;
  /** Tasks that wait for the one before them in their chain, or for a batch of their own. */
  private readonly waiting: Place[] = [];
  private readonly doneByBlock = new Map<number, number>();
  private failure: { error: unknown } | undefined;
  private closed = false;
  private wake = (): void => {};

  constructor(
    private readonly workplaces: readonly Workplace[],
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
      (sum([...this.doneByBlock.values()]) + sum([...this.live].map((task) => task.fraction * task.parts.length))) /
      this.schedule.parts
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
        new Promise<{ saving?: Promise<SavedTask[]> }>((resolve) => task.savers.push((saving) => resolve({ saving }))),
    );
    const taken = await Promise.all(
      begun.map(async (each) =>
        (await Promise.race([each, patience.then(() => undefined)]))?.saving?.catch(() => undefined),
      ),
    );
    const late: string[] = [];
    for (const [index, task] of tasks.entries()) {
      for (const [member, part] of task.parts.entries()) {
        const name = this.nameOf({ block: task.block, part });
        const own = taken[index]?.[member];
        if (own && this.live.has(task)) saved[name] = own;
        else if (this.live.has(task)) late.push(name);
        else delete saved[name];
      }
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

  /** Takes the first task that can start and that `fits`. */
  private take(fits: (place: Place) => boolean): Place | undefined {
    const { parts, endBlock, chained, tasksAtOnce, streams } = this.schedule;
    const isWanted = (place: Place): boolean =>
      (!chained || this.isDone({ block: place.block - 1, part: place.part })) && fits(place);
    const index = this.waiting.findIndex(isWanted);
    if (index >= 0) return this.waiting.splice(index, 1)[0];
    // Far enough ahead that no thread waits for a slow task or an estimate, and no further.
    const horizon = Math.min(endBlock, this.nextBlock + 1 + (streams ? 0 : Math.ceil((2 * tasksAtOnce) / parts)));
    while (this.cursor.block < horizon) {
      const place = this.cursor;
      this.cursor =
        place.part + 1 < parts ? { block: place.block, part: place.part + 1 } : { block: place.block + 1, part: 0 };
      if (this.isDone(place)) this.countDone(place);
      else if (isWanted(place)) return place;
      else this.waiting.push(place);
    }
    return undefined;
  }

  private fill(): void {
    const loadOf = (workplace: Workplace): number =>
      [...this.live].filter((task) => task.workplace === workplace).length;
    while (this.live.size < this.schedule.tasksAtOnce && !this.closed && !this.failure) {
      const first = this.take(() => true);
      if (!first) return;
      const workplace = this.workplaces.reduce((least, each) => (loadOf(each) < loadOf(least) ? each : least));
      void this.runTask({ block: first.block, parts: [first.part], workplace, fraction: 0, savers: [] });
    }
  }

  /** Adds the parts that can go along with the task's first, and gives the plans of all. */
  private gatherBatch({ block, parts }: LiveTask): TaskPlan[] {
    const plans = [this.schedule.task(block, parts[0])];
    const { first, end } = plans[0].alike ?? { first: 0, end: plans[0].model ? 0 : this.schedule.parts };
    const savedFraction = (part: number): number | undefined =>
      this.state.snapshots[this.nameOf({ block, part })]?.fraction;
    const fits = (place: Place): boolean =>
      place.block === block &&
      place.part >= first &&
      place.part < end &&
      savedFraction(place.part) === savedFraction(parts[0]);
    while (parts.length < Math.min(this.schedule.batchSize, end - first)) {
      const next = this.take(fits);
      if (!next) break;
      parts.push(next.part);
      plans.push(this.schedule.task(block, next.part));
    }
    return plans;
  }

  private async runTask(task: LiveTask): Promise<void> {
    const { block, parts } = task;
    this.live.add(task);
    let native: NativeObject | undefined;
    try {
      const plans = this.gatherBatch(task);
      const members = plans.map(({ settings }) => ({ ...settings, seed: this.state.job.seed }));
      const own = plans[0].model && (await task.workplace.open(plans[0].model));
      native = await (own ?? task.workplace.model)
        .open({ kind: plans[0].kind, settings: { ...members[0], members: members.length > 1 ? members : undefined } })
        .finally(() => own?.release());
      await this.restore(native, task);
      const replies = await this.runToEnd(native, task, plans).catch((error): Slice["members"] => {
        const reply = this.closed ? undefined : plans[0].recover?.(error);
        if (!reply) throw error;
        return parts.map(() => reply);
      });
      for (const [member, part] of parts.entries()) {
        const { carried, ...reply } = replies[member];
        this.state.replies[this.nameOf({ block, part })] = reply;
        if (carried) this.state.carried[plans[member].chain ?? part] = carried;
        const mark = this.schedule.streams?.markOf(part);
        if (mark) this.state.streams[part].mark = mark;
        this.countDone({ block, part });
      }
    } catch (error) {
      if (!this.closed) this.failure ??= { error };
    }
    native?.release();
    this.live.delete(task);
    for (const saver of task.savers) saver();
    this.fill();
    this.wake();
  }

  private async runToEnd(native: NativeObject, task: LiveTask, plans: TaskPlan[]): Promise<Slice["members"]> {
    const { parts } = task;
    const { streams } = this.schedule;
    while (true) {
      const members = parts.map((part, member) => ({ carried: this.state.carried[plans[member].chain ?? part] }));
      const slice = await native.call<Slice>("advance", { members });
      this.state.work += slice.work;
      for (const [member, { streamedText }] of plans.entries())
        if (streamedText) await streams?.append(parts[member], streamedText(slice.members[member]));
      if (slice.finished) return slice.members;
      const { fraction } = slice;
      task.fraction = fraction;
      if (task.savers.length === 0) continue;
      const saving = native
        .call<{ members: { snapshot: Snapshot }[] }>("save")
        .then((saved) =>
          parts.map((part, member) => ({ part, ...saved.members[member], fraction, streamed: streams?.markOf(part) })),
        );
      for (const saver of task.savers.splice(0)) saver(saving);
      await saving;
    }
  }

  private async restore(native: NativeObject, { block, parts }: LiveTask): Promise<void> {
    const names = parts.map((part) => this.nameOf({ block, part }));
    const saved: (SavedTask | undefined)[] = names.map((name) => this.state.snapshots[name]);
    if (saved[0]) await native.call("load", { members: saved.map((each) => ({ snapshot: each?.snapshot })) });
    for (const [member, part] of parts.entries()) {
      const mark = saved[member]?.streamed ?? this.state.streams[part]?.mark;
      if (mark) await this.schedule.streams?.rewind(part, mark.length);
    }
    for (const name of names) delete this.state.snapshots[name];
  }
}
