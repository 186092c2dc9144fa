// Ranks as stations: each by itself, or in teams that share one task at a time.
import { setTimeout as sleep } from "node:timers/promises";
import { sum } from "../analysis/jackknife.js";
import { type Cluster, dealt, type Seat } from "../cluster/cluster.js";
import { keeperOf, RemoteEngine } from "../cluster/remote-engine.js";
import { TeamTask } from "../cluster/team-task.js";
import type { TaskPlan } from "../methods/protocol.js";
import type { Arguments, Snapshot } from "../native/addon.js";
import { type Callable, Engine } from "../native/engine.js";
import { budgetOnRanks, type Workload } from "./budget.js";
import { recipesFor } from "./engines.js";
import { placeModel, type Workplace } from "./placement.js";
import type { Setup } from "./setup.js";
import { openTask, type Staffing, type Station, type Venue } from "./venue.js";

/** One engine of one rank. It opens the model when it first needs it, and of a lattice in slabs only its own. */
class Desk {
  private placed: { name: string; workplace: Promise<Workplace> } | undefined;

  constructor(
    private readonly setup: Setup,
    readonly seat: Seat,
    readonly engine: RemoteEngine,
  ) {}

  async open(plan: TaskPlan, settings: Arguments): ReturnType<typeof openTask> {
    const ranks = settings.division === "slabs" ? settings.ranks : undefined;
    if (this.placed?.name !== String(ranks)) {
      this.placed?.workplace.then(
        ({ model }) => model.release(),
        () => {},
      );
      const { model } = this.setup;
      const own = { ...model, native: { ...model.native, settings: { ...model.native.settings, ranks } } };
      const workplace = placeModel(new Engine(this.engine), own, this.seat.devices).then(([only]) => only);
      this.placed = { name: String(ranks), workplace };
    }
    return openTask(await this.placed.workplace, plan, settings);
  }

  keeps(snapshot: Snapshot): boolean {
    return snapshot.some((piece) => keeperOf(piece) === this.engine);
  }
}

/** How long the members of a team have to return, once one of them has failed. */
const graceMilliseconds = 1000;

export class ClusterVenue implements Venue {
  readonly patienceMilliseconds = 5000;
  /** By rank. There are several where each thread runs a user's function. */
  private readonly desks: Desk[][];
  private readonly teamCalls = new Set<Promise<void>>();
  private isPaused = false;
  private isClosed = false;

  constructor(
    setup: Setup,
    private readonly cluster: Cluster,
  ) {
    const { seats, instructionSet } = cluster;
    this.desks = seats.map((seat) =>
      recipesFor(setup, { threads: seat.threads, instructionSet }).map(
        (recipe) => new Desk(setup, seat, new RemoteEngine(seat.rank, recipe)),
      ),
    );
  }

  async staff(workload: Workload, independent: number): Promise<Staffing> {
    const { teamSize, bySeat } = budgetOnRanks(workload, this.cluster, independent);
    const stations =
      teamSize > 1
        ? dealt(
            this.desks.map(([first]) => first),
            Math.floor(this.desks.length / teamSize),
          ).map((team) => this.teamStation(team))
        : this.desks.flatMap((desks, k) =>
            desks.map(
              (desk): Station => ({
                slots: Math.ceil(bySeat[k].tasksAtOnce / desks.length),
                fullSpeedSlots: Math.ceil(desk.seat.threads / desks.length),
                open: (plan, settings) => desk.open(plan, settings),
                keeps: (snapshot) => desk.keeps(snapshot),
              }),
            ),
          );
    const batchSize = teamSize > 1 ? 1 : Math.min(...bySeat.map((each) => each.batchSize));
    // Rank 0 hears from every rank after each slice, and a team waits while it does.
    const sliceSeconds = Math.min(Math.max(0.002 * this.desks.length, teamSize > 1 ? 0.2 : 0.05), 2);
    return { sliceSeconds, stations, tasksAtOnce: sum(stations.map(({ slots }) => slots)), batchSize, areApart: true };
  }

  setPaused(paused: boolean): void {
    if (paused === this.isPaused) return;
    this.isPaused = paused;
    for (const { engine } of this.desks.flat()) engine.setPaused(paused);
  }

  /** A member that was cancelled in mid-call would leave the others waiting for it. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.teamCalls);
    for (const { engine, seat } of this.desks.flat()) if (!seat.rank.isStranded) engine.close();
  }

  private teamStation(team: readonly Desk[]): Station {
    return {
      slots: 1,
      fullSpeedSlots: 1,
      open: (plan, settings) => this.openOn(team.slice(0, plan.division?.most ?? 1), plan, settings),
      keeps: (snapshot) => team[0].keeps(snapshot),
    };
  }

  private async openOn(team: readonly Desk[], plan: TaskPlan, settings: Arguments): Promise<Callable> {
    if (team.length === 1) return team[0].open(plan, settings);
    const ranks = Float64Array.from(team, ({ seat }) => seat.rank.number);
    const shared = { ...settings, ranks, division: plan.division?.by };
    const members = await this.together(team, () =>
      team.map(async (desk) => ({ engine: desk.engine, task: await desk.open(plan, shared) })),
    );
    return new TeamTask(members, (parts) => this.together(team, parts));
  }

  private together<Reply>(team: readonly Desk[], begin: () => Promise<Reply>[]): Promise<Reply[]> {
    if (this.isClosed) throw new Error("the engine is closed");
    const parts = begin();
    const all = Promise.all(parts);
    const afterFailure = async (): Promise<void> => {
      if (await Promise.race([Promise.allSettled(parts), sleep(graceMilliseconds)])) return;
      for (const { seat } of team) seat.rank.isStranded = true;
    };
    const over = all.then(() => {}, afterFailure).finally(() => this.teamCalls.delete(over));
    this.teamCalls.add(over);
    return all;
  }
}
