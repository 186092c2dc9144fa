// Keeps the stations supplied with the tasks of successive blocks, and hands the blocks over in order.
import { sum } from "../analysis/jackknife.js";
import type { TaskPlan } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import type { Callable } from "../native/engine.js";
import { Balance } from "./balance.js";
import type { Litter } from "./litter.js";
import { type RunState, type SavedTask, taskName } from "./state.js";
import type { Streams } from "./streams.js";
import type { Staffing, Station } from "./venue.js";

export interface Schedule {
  parts: number;
  firstBlock: number;
  /** The first block not to start. */
  endBlock: number;
  chained: boolean;
  /** Of one block's replies. */
  replyBytes: number;
  /** If tasks write files, no block may start before it is known to be wanted. */
  streams?: Streams;
  task(block: number, part: number): TaskPlan;
}

interface Slice {
  finished: number;
  fraction: number;
  work: number;
  seconds?: number;
  members: { carried?: Snapshot }[];
}

interface Place {
  block: number;
  part: number;
}

interface LiveTask {
  block: number;
  parts: number[];
  station: Station;
  fraction: number;
  /** Each gets the parts' snapshots at the end of the current slice, or nothing if the task ends there. */
  savers: ((saved?: Promise<SavedTask[]>) => void)[];
}

/** Of replies that wait for a slow rank's. */
const mostEarlyBytes = 2 ** 28;
/** A task that will end sooner stays where it is. */
const shortestMovedSeconds = 0.3;

export class Scheduler {
  private readonly balance: Balance;
  /** By part: the station that has its state or its couplings. */
  private readonly homes = new Map<number, Station | undefined>();
  /** The blocks that may be under way or waiting beyond the next. */
  private readonly lookahead: number;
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
    private readonly staffing: Staffing,
    private readonly state: RunState,
    private readonly schedule: Schedule,
    private readonly litter: Litter,
  ) {
    const { stations, tasksAtOnce, areApart } = staffing;
    this.balance = new Balance(stations);
    // Far enough ahead that no thread waits for a slow task or an estimate, and no further.
    const usual = Math.ceil((2 * tasksAtOnce) / schedule.parts);
    const forSlowRanks = areApart ? Math.min(8 * usual, Math.floor(mostEarlyBytes / schedule.replyBytes)) : 0;
    this.lookahead = schedule.streams ? 0 : Math.max(usual, forSlowRanks);
    for (let part = 0; areApart && part < schedule.parts; part++) {
      const carried = state.carried[part];
      const keeper = carried && stations.find((station) => station.keeps?.(carried));
      this.homes.set(
        part,
        keeper ?? (schedule.parts >= 2 * stations.length ? stations[part % stations.length] : undefined),
      );
    }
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
        if (this.isDone({ block: task.block, part })) delete saved[name];
        else if (own) saved[name] = own;
        else late.push(name);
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
    const { parts, endBlock, chained } = this.schedule;
    const isWanted = (place: Place): boolean =>
      (!chained || this.isDone({ block: place.block - 1, part: place.part })) && fits(place);
    const index = this.waiting.findIndex(isWanted);
    if (index >= 0) return this.waiting.splice(index, 1)[0];
    const horizon = Math.min(endBlock, this.nextBlock + 1 + this.lookahead);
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
    while (this.live.size < this.staffing.tasksAtOnce && !this.closed && !this.failure && this.startTask());
  }

  private startTask(): boolean {
    for (const { station, steals } of this.balance.offers()) {
      const first = this.take(({ part }) => steals || (this.homes.get(part) ?? station) === station);
      if (!first) continue;
      void this.runTask({ block: first.block, parts: [first.part], station, fraction: 0, savers: [] });
      return true;
    }
    return false;
  }

  /** Adds the parts that can go along with the task's first, and gives the plans of all. */
  private gatherBatch({ block, parts, station }: LiveTask): TaskPlan[] {
    const plans = [this.schedule.task(block, parts[0])];
    const { first, end } = plans[0].alike ?? { first: 0, end: plans[0].model ? 0 : this.schedule.parts };
    const savedFraction = (part: number): number | undefined =>
      this.state.snapshots[this.nameOf({ block, part })]?.fraction;
    const fits = (place: Place): boolean =>
      place.block === block &&
      place.part >= first &&
      place.part < end &&
      (this.homes.get(place.part) ?? station) === (this.homes.get(parts[0]) ?? station) &&
      savedFraction(place.part) === savedFraction(parts[0]);
    while (parts.length < Math.min(this.staffing.batchSize, end - first)) {
      const next = this.take(fits);
      if (!next) break;
      parts.push(next.part);
      plans.push(this.schedule.task(block, next.part));
    }
    return plans;
  }

  private async runTask(task: LiveTask): Promise<void> {
    const { station } = task;
    this.live.add(task);
    this.balance.occupy(station, 1);
    let native: Callable | undefined;
    let left: Promise<SavedTask[]> | undefined;
    try {
      const plans = this.gatherBatch(task);
      const members = plans.map(({ settings }) => ({ seed: this.state.job.seed, ...settings }));
      native = await station.open(plans[0], { ...members[0], members: members.length > 1 ? members : undefined });
      const isRestored = await this.restore(native, task);
      const ending = await this.runToEnd(native, task, plans, isRestored).catch((error): Slice["members"] => {
        const reply = this.closed ? undefined : plans[0].recover?.(error);
        if (!reply) throw error;
        return task.parts.map(() => reply);
      });
      if (Array.isArray(ending)) this.finish(task, plans, ending);
      else {
        left = this.save(native, task);
        this.requeue(task, await left, ending);
      }
    } catch (error) {
      if (!this.closed) this.failure ??= { error };
    }
    native?.release();
    this.live.delete(task);
    this.balance.occupy(station, -1);
    for (const saver of task.savers) saver(left);
    this.fill();
    this.wake();
  }

  private finish({ block, parts, station }: LiveTask, plans: TaskPlan[], replies: Slice["members"]): void {
    for (const [member, part] of parts.entries()) {
      const { carried, ...reply } = replies[member];
      const chain = plans[member].chain ?? part;
      this.state.replies[this.nameOf({ block, part })] = reply;
      if (carried) {
        this.litter.discard(this.state.carried[chain]);
        this.state.carried[chain] = carried;
      }
      if (this.homes.get(part) || (carried && station.keeps?.(carried))) this.homes.set(part, station);
      const mark = this.schedule.streams?.markOf(part);
      if (mark) this.state.streams[part].mark = mark;
      this.countDone({ block, part });
    }
  }

  private requeue({ block }: LiveTask, saved: SavedTask[], next: Station): void {
    for (const each of saved) {
      this.state.snapshots[this.nameOf({ block, part: each.part })] = each;
      this.waiting.unshift({ block, part: each.part });
      if (this.homes.get(each.part)) this.homes.set(each.part, next);
    }
  }

  /** Gives the replies, or else a station where the task would end much sooner. */
  private async runToEnd(
    native: Callable,
    task: LiveTask,
    plans: TaskPlan[],
    isRestored: boolean,
  ): Promise<Slice["members"] | Station> {
    const { parts, station } = task;
    const { streams } = this.schedule;
    for (let isFirst = true; ; isFirst = false) {
      const members = parts.map((part, member) =>
        isFirst && !isRestored ? { carried: this.state.carried[plans[member].chain ?? part] } : {},
      );
      const {
        finished,
        fraction,
        work,
        seconds = 0,
        members: replies,
      } = await native.call<Slice>("advance", { members, slice: this.staffing.sliceSeconds });
      this.state.work += work;
      if (this.staffing.areApart) this.balance.notePace(station, work, seconds);
      for (const [member, { streamedText }] of plans.entries())
        if (streamedText) await streams?.append(parts[member], streamedText(replies[member]));
      if (finished) return replies;
      const secondsLeft = (seconds * (1 - fraction)) / (fraction - task.fraction);
      task.fraction = fraction;
      if (task.savers.length > 0) {
        const saving = this.save(native, task);
        for (const saver of task.savers.splice(0)) saver(saving);
        // The checkpoint spares them for as long as it needs them.
        for (const { snapshot } of await saving) this.litter.discard(snapshot);
      }
      const mayMove = this.staffing.areApart && !this.closed && secondsLeft > shortestMovedSeconds;
      const better = mayMove && this.balance.betterThan(station);
      if (better) return better;
    }
  }

  private async save(native: Callable, { parts, fraction }: LiveTask): Promise<SavedTask[]> {
    const { members } = await native.call<{ members: { snapshot: Snapshot }[] }>("save");
    return parts.map((part, member) => ({
      part,
      ...members[member],
      fraction,
      streamed: this.schedule.streams?.markOf(part),
    }));
  }

  /** False if the task starts afresh. */
  private async restore(native: Callable, { block, parts }: LiveTask): Promise<boolean> {
    const names = parts.map((part) => this.nameOf({ block, part }));
    const saved: (SavedTask | undefined)[] = names.map((name) => this.state.snapshots[name]);
    if (saved[0]) await native.call("load", { members: saved.map((each) => ({ snapshot: each?.snapshot })) });
    for (const [member, part] of parts.entries()) {
      const mark = saved[member]?.streamed ?? this.state.streams[part]?.mark;
      if (mark) await this.schedule.streams?.rewind(part, mark.length);
    }
    for (const name of names) delete this.state.snapshots[name];
    for (const each of saved) this.litter.discard(each?.snapshot);
    return saved[0] !== undefined;
  }
}
