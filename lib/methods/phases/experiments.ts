// The protocol of the methods that first find their way with pilots, and then repeat a fixed set of
// named experiments, once or more in each block.
import { mean } from "../../analysis/jackknife.js";
import { type EstimateTables, jackknifeTables, type NumberTables } from "../../analysis/tables.js";
import { breathe } from "../../breathe.js";
import { concernWarnings } from "../../models/concerns.js";
import type { GradientModel } from "../../models/gradient-model.js";
import type { Start } from "../../models/terms.js";
import type { NumericArray, Warning } from "../../result.js";
import { configurationUnits, presentConfiguration, structureFiles } from "../atom-keys.js";
import { type BrokenCell, type DynamicsReply, dynamicsTask } from "../dynamics-task.js";
import { nextRound, type Pilot, type Piloted } from "../pilots.js";
import { type Findings, type Protocol, stream, type TaskPlan } from "../protocol.js";
import { fewBlocks } from "../summed-study.js";
import type { Phase } from "./phase.js";

export interface Experiment {
  task(randomStream: ReturnType<typeof stream>, block: number): TaskPlan;
  /** A few numbers. Only a `fragileTask` gives a broken cell. */
  summarize(reply: DynamicsReply | BrokenCell): Float64Array;
}

/** By experiment, the summaries of its repeats. */
export type Summaries = Record<string, Float64Array[]>;

export interface Study<Plan> {
  /** The largest of the models that it works on. */
  model: GradientModel;
  units: Record<string, string>;
  /** Of all the experiments of a block, roughly, in plain steps of that model. */
  expectedSteps: number;
  /** Of each experiment in a block. A device takes them as one batch. */
  repeats: number;
  /** Each experiment goes on from where it stopped in the block before. */
  chained?: boolean;
  /** The columns that follow a slow mode, and its relaxation time in blocks. */
  slowMode?(plan: Plan, tables: NumberTables): { columns: ReadonlySet<string>; time: number };
  pilot(): Pilot<Plan>;
  experiments(plan: Plan): Record<string, Experiment>;
  /** A table called `values` has one row. `referenceShift` moves what more repeats cannot improve by so many of its errors. */
  tables(plan: Plan, summaries: Summaries, referenceShift: number): NumberTables;
  /** May take cells and columns out of the tables that only served it. */
  judge(plan: Plan, summaries: Summaries, tables: EstimateTables): Warning[];
  /** Tables of single repeats, which have no errors. */
  listings?(plan: Plan, summaries: Summaries): EstimateTables;
  /** One configuration to show. */
  shown(plan: Plan): { phase: Phase; start: Start } | undefined;
  settings?(plan: Plan): object;
}

export type ShownArrays = Partial<Record<"positions" | "cell", NumericArray>>;

interface Evidence {
  summaries: Summaries;
  concerns: number;
}

const keyColumns = new Set([
  ...["temperature", "targetPressure", "atoms", "phase", "species", "steps"],
  ...["power", "iteration", "anchor", "amplitude", "time"],
]);

function pooled(all: readonly Summaries[], names: readonly string[]): Summaries {
  return Object.fromEntries(names.map((name) => [name, all.flatMap((each) => each[name])]));
}

export function studyProtocol<Plan extends object>(
  study: Study<Plan>,
): Protocol<Piloted<Plan>, Evidence, DynamicsReply, never> {
  const { model, repeats, chained = false } = study;
  const listed = new WeakMap<Plan, [string, Experiment][]>();
  const experimentsOf = ({ result }: Piloted<Plan>): [string, Experiment][] => {
    if (result && !listed.has(result)) listed.set(result, Object.entries(study.experiments(result)));
    return (result && listed.get(result)) ?? [];
  };
  const sizing = dynamicsTask(model, { temperature: 1, timestep: 1 }, [0, 4000], {});
  // Parts may work on smaller models, but the first sizes them all.
  const sized = (task: TaskPlan): TaskPlan => ({ ...task, bytes: Math.max(task.bytes, 1.5 * sizing.bytes) });

  return {
    units: { ...study.units, ...configurationUnits(model) },
    files: structureFiles,
    parts: repeats,
    partsAfter: (tuning) => repeats * experimentsOf(tuning).length,
    chained,
    defaultBlocks: 16,
    expectedSeconds: study.expectedSteps * model.stepSeconds,
    memoryAdvice: "Choose fewer atoms.",
    initialTuning: { log: [] },
    prepare(tuning) {
      const round = nextRound(() => study.pilot(), tuning);
      return round && { ...round, task: (part) => ({ ...sized(round.task(part)), batchLimit: 1 }) };
    },
    settings: ({ result }) => (result && study.settings?.(result)) ?? {},
    block(tuning, index, part) {
      const first = part - (part % repeats);
      const [, experiment] = experimentsOf(tuning)[first / repeats] ?? [];
      if (!experiment) return sized(sizing);
      const task = sized(experiment.task(stream(0, chained ? 0 : index, part), index));
      return { ...task, batchLimit: Math.min(task.batchLimit ?? 1, repeats), alike: { first, end: first + repeats } };
    },
    gather: (tuning, replies) => ({
      summaries: Object.fromEntries(
        experimentsOf(tuning).map(([name, experiment], k) => [
          name,
          replies.slice(k * repeats, (k + 1) * repeats).map((reply) => experiment.summarize(reply)),
        ]),
      ),
      concerns: replies.reduce((all, reply) => all | reply.concerns, 0),
    }),
    merge: (earlier, later) => ({
      summaries: pooled([earlier.summaries, later.summaries], Object.keys(earlier.summaries)),
      concerns: earlier.concerns | later.concerns,
    }),
    evidenceBytes: (tuning) => 4096 * repeats * (1 + experimentsOf(tuning).length),
    async estimate(tuning, bins): Promise<Findings> {
      const plan = tuning.result as Plan;
      const names = experimentsOf(tuning).map(([name]) => name);
      const groups = bins.map(({ evidence }) => evidence.summaries);
      const all = pooled(groups, names);
      const partial: NumberTables[] = [];
      for (const left of groups) {
        await breathe();
        partial.push(
          study.tables(
            plan,
            pooled(
              groups.filter((group) => group !== left),
              names,
            ),
            0,
          ),
        );
      }
      const whole = study.tables(plan, all, 0);
      const slow = study.slowMode?.(plan, whole);
      const estimates = jackknifeTables(
        whole,
        partial,
        bins.map(({ blocks }) => blocks),
        {
          keys: keyColumns,
          serial: chained,
          slow: slow && { ...slow, time: slow.time / mean(bins.map(({ blocks }) => blocks)) },
          shifted: study.tables(plan, all, 1),
        },
      );
      const warnings = [...study.judge(plan, all, estimates), ...fewBlocks(bins.length)];
      const { values: [values = {}] = [], ...tables } = estimates;
      const { phase, start: { cell, positions } = {} } = study.shown(plan) ?? {};
      return {
        values: values as Findings["values"],
        tables: { ...tables, ...study.listings?.(plan, all) },
        ...(phase && cell && positions && presentConfiguration(phase.model, { cell, positions })),
        warnings: [
          ...warnings,
          ...model.motionWarnings,
          ...concernWarnings(bins.reduce((bits, { evidence }) => bits | evidence.concerns, 0)),
        ],
      };
    },
  };
}
