// Where the tasks of a run are computed: in this process, or on the ranks of a cluster.
import type { TaskPlan } from "../methods/protocol.js";
import type { Arguments, Snapshot } from "../native/addon.js";
import type { Callable, Engine, NativeObject } from "../native/engine.js";
import { budget, type Workload } from "./budget.js";
import { openEngines } from "./engines.js";
import type { Hardware } from "./options.js";
import { placeModel, type Workplace } from "./placement.js";
import type { Setup } from "./setup.js";

/** Some threads, a device, a rank or a team of ranks. */
export interface Station {
  /** The tasks that it may have, and how many of them it computes at full speed. */
  slots: number;
  fullSpeedSlots: number;
  open(plan: TaskPlan, settings: Arguments): Promise<Callable>;
  /** Whether this snapshot is there already. */
  keeps?(snapshot: Snapshot): boolean;
}

export interface Staffing {
  stations: Station[];
  /** A batch, which is up to `batchSize` parts of one block, counts as one task. */
  tasksAtOnce: number;
  batchSize: number;
  /** The stations may differ in speed, and moving a task from one to another has a cost. */
  areApart: boolean;
  /** Between two reports of a task, if not the usual. */
  sliceSeconds?: number;
}

export interface Venue {
  /** How long an interrupted run waits for its tasks to reach a point where they can be saved. */
  readonly patienceMilliseconds: number;
  /** @param independent how many of the tasks could run at once */
  staff(workload: Workload, independent: number): Promise<Staffing>;
  setPaused(paused: boolean): void;
  close(): void | Promise<void>;
}

export async function openTask(
  workplace: Workplace,
  { kind, model }: TaskPlan,
  settings: Arguments,
): Promise<NativeObject> {
  const own = model && (await workplace.open(model));
  return (own ?? workplace.model).open({ kind, settings }).finally(() => own?.release());
}

export class LocalVenue implements Venue {
  readonly patienceMilliseconds = 600;
  private readonly engines: Engine[];
  private placing: Promise<Workplace[][]> | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly hardware: Hardware,
  ) {
    this.engines = openEngines(setup, hardware);
  }

  async staff(workload: Workload): Promise<Staffing> {
    const { tasksAtOnce, batchSize } = budget(workload, this.hardware);
    this.placing ??= Promise.all(
      this.engines.map((engine) => placeModel(engine, this.setup.model, this.hardware.devices)),
    );
    const stations = (await this.placing).flat().map(
      (workplace): Station => ({
        slots: tasksAtOnce,
        fullSpeedSlots: 1,
        open: (plan, settings) => openTask(workplace, plan, settings),
      }),
    );
    return { stations, tasksAtOnce, batchSize, areApart: false };
  }

  setPaused(paused: boolean): void {
    for (const engine of this.engines) engine.setPaused(paused);
  }

  close(): void {
    for (const engine of this.engines) engine.close();
  }
}
