// The one run loop: prepare, then add blocks until `until` is met, with events and checkpoints on the way.
import { setTimeout as sleep } from "node:timers/promises";
import { type Findings, mainTables } from "../methods/protocol.js";
import type { Snapshot } from "../native/addon.js";
import { version } from "../package.js";
import type { Ending } from "../result.js";
import { binLimit } from "./budget.js";
import { ClusterVenue } from "./cluster-venue.js";
import type { Control } from "./control.js";
import type { EventSink, ProgressEvent } from "./events.js";
import type { Folder } from "./folder.js";
import { Litter } from "./litter.js";
import type { Hardware } from "./options.js";
import { publish } from "./publish.js";
import { type Schedule, Scheduler } from "./scheduler.js";
import { blockLimit, type Setup } from "./setup.js";
import { type RunState, snapshotsIn, withBlock } from "./state.js";
import { fewestJudgedBlocks, isLook, shortfalls } from "./stopping.js";
import type { Streams } from "./streams.js";
import { LocalVenue, type Venue } from "./venue.js";

export interface Session {
  setup: Setup;
  state: RunState;
  hardware: Hardware;
  folder?: Folder;
  streams?: Streams;
  checkpointSeconds: number;
}

const tickMilliseconds = 100;

export class RunLoop {
  private readonly venue: Venue;
  private readonly litter = new Litter();
  private readonly earlierSeconds: number;
  private readonly limit: number;
  private scheduler: Scheduler | undefined;
  private stage: ProgressEvent["stage"] = "sampling";
  /** What the error targets are expected to need. */
  private foreseenBlocks: number;
  /** Estimates that only inform are spaced so that they take little from the computation. */
  private nextReportAt: number;
  private lastCheckpointAt = 0;
  private saving: Promise<void> | undefined;
  /** The tasks that the newest checkpoint has caught in mid-block. */
  private savedTasks: string[];
  private saveFailure: { error: unknown } | undefined;
  /** Settles on the first interruption. */
  private readonly interrupted: Promise<undefined>;

  constructor(
    private readonly session: Session,
    private readonly control: Control,
    private readonly events: EventSink,
  ) {
    const { hardware, state, setup } = session;
    this.venue = hardware.cluster ? new ClusterVenue(setup, hardware.cluster) : new LocalVenue(setup, hardware);
    this.earlierSeconds = state.seconds;
    this.savedTasks = Object.keys(state.snapshots);
    this.nextReportAt = setup.protocol.evidenceBytes(state.tuning) / 1e5;
    this.limit = blockLimit(state.job, setup);
    this.foreseenBlocks = setup.targets.length > 0 ? fewestJudgedBlocks : Number.POSITIVE_INFINITY;
    this.interrupted = new Promise((resolve) => {
      const obey = (): void => {
        this.venue.setPaused(control.paused);
        if (!control.interruption) return;
        this.scheduler?.close();
        resolve(undefined);
      };
      control.on("change", obey);
      obey();
    });
  }

  get seconds(): number {
    return this.earlierSeconds + this.control.seconds;
  }

  /** Computes until something ends the run, saves the checkpoint, and frees the engine. */
  async run(): Promise<Ending> {
    const ticker = setInterval(() => this.tick(), tickMilliseconds);
    try {
      const ending = await this.compute();
      clearInterval(ticker);
      this.scheduler?.close();
      this.control.setPaused(false);
      await this.saving;
      if (this.saveFailure) throw this.saveFailure.error;
      // Work on blocks past the end of a finished run is not worth keeping.
      await this.checkpoint(ending === undefined);
      if (ending) this.reportProgress(1);
      return ending ?? (this.control.interruption === "seconds" ? "seconds" : "stop");
    } finally {
      clearInterval(ticker);
      this.scheduler?.close();
      await this.venue.close();
      await this.saving;
      for (const snapshot of snapshotsIn(this.session.state)) this.litter.discard(snapshot);
    }
  }

  /** Undefined if interrupted. */
  private async compute(): Promise<Ending | undefined> {
    const { state, setup } = this.session;
    const { protocol } = setup;
    const finished = await this.judge();
    this.checkClock();
    if (finished || this.control.interruption) return finished;

    for (let round = protocol.prepare?.(state.tuning); round; round = protocol.prepare?.(state.tuning)) {
      const { task, parts, stage, review } = round;
      const scheduler = await this.schedule(stage, {
        parts,
        firstBlock: 0,
        endBlock: 1,
        chained: false,
        task: (_, part) => task(part),
      });
      const replies = await scheduler?.replies();
      if (!scheduler || !replies) return undefined;
      state.tuning = await review(replies);
      scheduler.advance();
      state.rounds++;
      state.snapshots = {};
    }

    const { tuning } = state;
    const { chained = false } = protocol;
    const parts = protocol.partsAfter?.(tuning) ?? protocol.parts;
    if (parts === 0) return "unreachable";
    const task: Schedule["task"] = (block, part) => {
      const plan = protocol.block(tuning, block, part);
      return protocol.drawsIn && this.events.wantsDraws()
        ? { ...plan, settings: { ...plan.settings, streams: true } }
        : plan;
    };
    const scheduler = await this.schedule("sampling", {
      parts,
      firstBlock: state.blocks,
      endBlock: this.limit,
      chained,
      task,
      streams: this.session.streams,
    });
    if (!scheduler) return undefined;
    for (let replies = await scheduler.replies(); replies; replies = await scheduler.replies()) {
      const evidence = await protocol.gather(tuning, replies, state.blocks);
      state.bins = await withBlock(state.bins, protocol, evidence, binLimit(protocol.evidenceBytes(tuning)));
      const draws = protocol.drawsIn?.(tuning, state.blocks, replies) ?? [];
      state.blocks++;
      scheduler.advance();
      for (const each of draws) this.events.emit({ type: "draws", ...each });
      const ending = await this.judge();
      if (ending) return ending;
      const draining = this.events.drained();
      if (draining) await Promise.race([draining, this.interrupted]);
    }
    return undefined;
  }

  /** Undefined if interrupted first. */
  private async schedule(
    stage: ProgressEvent["stage"],
    schedule: Omit<Schedule, "replyBytes">,
  ): Promise<Scheduler | undefined> {
    const { setup, state, folder } = this.session;
    const { parts, chained, streams, firstBlock, endBlock } = schedule;
    const workload = {
      ...setup,
      tuning: state.tuning,
      task: schedule.task(firstBlock, 0),
      parts,
      checkpoints: folder !== undefined,
    };
    const independent = parts * (chained || streams ? 1 : endBlock - firstBlock);
    const staffing = await Promise.race([this.venue.staff(workload, independent), this.interrupted]);
    if (!staffing) return undefined;
    const replyBytes = setup.protocol.evidenceBytes(state.tuning);
    this.scheduler = new Scheduler(staffing, state, { ...schedule, replyBytes }, this.litter);
    if (this.control.interruption) this.scheduler.close();
    this.stage = stage;
    this.reportProgress();
    return this.scheduler;
  }

  /** Whether the blocks so far end the run. That depends on their number alone, not on threads or time. */
  private async judge(): Promise<Ending | undefined> {
    const { state, setup } = this.session;
    const { protocol, targets } = setup;
    const latest = state.bins.at(-1);
    if (latest && protocol.attains?.(latest.evidence)) return "target";
    if (state.blocks >= this.limit) return "blocks";
    const isJudged = targets.length > 0 && state.blocks >= fewestJudgedBlocks;
    if (!isLook(state.blocks) || (!isJudged && this.control.seconds < this.nextReportAt)) return undefined;

    const detailed = isJudged && targets.some(({ table }) => table !== undefined && !mainTables.includes(table));
    const started = this.control.seconds;
    const findings = await Promise.race([protocol.estimate(state.tuning, state.bins, detailed), this.interrupted]);
    if (!findings) return undefined;
    await this.reportEstimate(findings);
    this.nextReportAt = this.control.seconds + Math.max(1, 30 * (this.control.seconds - started));
    const missed = shortfalls(targets, findings).filter(({ hopeless }) => !hopeless);
    if (targets.length > 0) {
      this.foreseenBlocks = Math.max(
        fewestJudgedBlocks,
        ...missed.map(({ target, error }) => 1.05 * state.blocks * (error / target.error) ** 2 || 0),
      );
    }
    if (!isJudged || missed.length > 0) return undefined;
    return shortfalls(targets, findings).length > 0 ? "unreachable" : "error";
  }

  private async reportEstimate(findings: Findings): Promise<void> {
    const { values, tables } = await publish(findings);
    this.events.emit({ type: "estimate", blocks: this.session.state.blocks, values, tables });
  }

  private reportProgress(known?: number): void {
    const { blocks, work, job } = this.session.state;
    const { protocol, model } = this.session.setup;
    const { stage, seconds } = this;
    const pending = this.scheduler?.progress() ?? 0;
    const ofRun = Math.max(
      (blocks + pending) / Math.min(this.limit, this.foreseenBlocks),
      seconds / (job.until?.seconds ?? Number.POSITIVE_INFINITY),
    );
    this.events.emit({
      type: "progress",
      stage,
      fraction: known ?? Math.min(stage === "sampling" ? ofRun : pending, 1),
      blocks,
      seconds,
      work,
      unit: protocol.workUnit ?? model.workUnit,
    });
  }

  private checkClock(): void {
    if (this.seconds >= (this.session.state.job.until?.seconds ?? Number.POSITIVE_INFINITY))
      this.control.interrupt("seconds");
  }

  private tick(): void {
    if (this.control.paused || this.control.interruption) return;
    this.reportProgress();
    this.checkClock();
    if (this.saving || this.control.seconds < this.lastCheckpointAt + this.session.checkpointSeconds) return;
    this.lastCheckpointAt = this.control.seconds;
    this.saving = this.checkpoint(true)
      .catch((error) => {
        this.saveFailure = { error };
        this.control.interrupt("stop");
      })
      .finally(() => {
        this.saving = undefined;
      });
  }

  private checkpoint(withTasks: boolean): Promise<void> {
    return this.litter.sparing((needs) => this.saveState(withTasks, needs));
  }

  private async saveState(withTasks: boolean, needs: (snapshots: Snapshot[]) => void): Promise<void> {
    const { folder, state, streams } = this.session;
    if (!folder) return;
    const patience = this.interrupted.then(() => sleep(this.venue.patienceMilliseconds, undefined, { ref: false }));
    const { saved, late } =
      withTasks && this.scheduler ? await this.scheduler.snapshots(patience) : { saved: state.snapshots, late: [] };
    // Keeping the last checkpoint loses less than starting such a task again.
    if (late.some((name) => this.savedTasks.includes(name))) return;
    this.savedTasks = Object.keys(saved);
    const captured = { ...state, snapshots: saved, version, seconds: this.seconds };
    needs(snapshotsIn(captured));
    await folder.saveCheckpoint(captured, () => streams?.flush());
  }
}
