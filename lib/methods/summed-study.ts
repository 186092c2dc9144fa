// The protocol of methods that find their way with pilots, and then add up the sums of a fixed list of tasks.
import { addSums, LeaveOneOut, type Pool } from "../analysis/jackknife.js";
import { type EstimateTables, jackknifeTables, type NumberTables } from "../analysis/tables.js";
import { breathe } from "../breathe.js";
import type { Arguments } from "../native/addon.js";
import type { Measurements, Warning } from "../result.js";
import { walkersOnDevice } from "./common-keys.js";
import { nextRound, type Pilot, type Piloted } from "./pilots.js";
import { type Findings, type Protocol, stream, type TaskPlan } from "./protocol.js";

/** One task of each block. */
export interface Tally {
  /** Of its sums. */
  width: number;
  task(randomStream: Arguments): TaskPlan;
  sumsOf(reply: never): Float64Array;
}

/** By tally. */
export type Sums = readonly Float64Array[];

export interface SummedStudy<Plan> extends Pick<Protocol, "units" | "workUnit" | "memoryAdvice" | "chained"> {
  /** The columns that are bare numbers. */
  keyColumns: readonly string[];
  /** The largest task, roughly, and the seconds of a whole block. */
  sizing: TaskPlan;
  expectedSeconds: number;
  pilot(): Pilot<Plan>;
  tallies(plan: Plan): Tally[];
  /** By default, addition. */
  pool?: Pool;
  /** A table called `values` has one row. */
  tables(plan: Plan, sums: Sums): NumberTables;
  /** The same with what more blocks cannot improve moved by its error. */
  shiftedTables?(plan: Plan, sums: Sums): NumberTables;
  /** May take cells and tables out that only served it. `series` has the sums of each stretch of blocks. */
  judge(plan: Plan, tables: EstimateTables, series: readonly Sums[]): Warning[];
  /** From the reply of the first tally. */
  arraysOf?(reply: never): Measurements["arrays"];
  settings?(plan: Plan): object;
}

interface Evidence {
  sums: Float64Array[];
  arrays?: Measurements["arrays"];
}

export function summedStudy<Plan extends object>(study: SummedStudy<Plan>): Protocol<Piloted<Plan>, Evidence, never> {
  const { units, workUnit, memoryAdvice, chained, expectedSeconds, sizing } = study;
  const listed = new WeakMap<Plan, Tally[]>();
  const talliesOf = ({ result }: Piloted<Plan>): Tally[] => {
    if (result && !listed.has(result)) listed.set(result, study.tallies(result));
    return (result && listed.get(result)) ?? [];
  };
  // The first task of a round or a block sizes them all.
  const sized = (task: TaskPlan): TaskPlan => ({ ...task, bytes: Math.max(task.bytes, sizing.bytes) });

  return {
    ...{ units, workUnit, memoryAdvice, chained, expectedSeconds },
    parts: 1,
    partsAfter: (tuning) => talliesOf(tuning).length,
    defaultBlocks: 16,
    deviceObstacle: walkersOnDevice,
    initialTuning: { log: [] },
    prepare(tuning) {
      const round = nextRound(() => study.pilot(), tuning);
      return round && { ...round, task: (part) => sized(round.task(part)) };
    },
    settings: ({ result }) => (result && study.settings?.(result)) ?? {},
    block: (tuning, index, part) => sized(talliesOf(tuning)[part]?.task(stream(0, index, part)) ?? sizing),
    gather: (tuning, replies) => ({
      sums: talliesOf(tuning).map((tally, part) => tally.sumsOf(replies[part])),
      arrays: study.arraysOf?.(replies[0]),
    }),
    merge: (earlier, later) => ({
      ...later,
      sums: earlier.sums.map((sums, part) => {
        const pooled = sums.slice();
        (study.pool ?? addSums)(pooled, later.sums[part]);
        return pooled;
      }),
    }),
    supersede: ({ sums }) => ({ sums }),
    evidenceBytes: (tuning) => talliesOf(tuning).reduce((bytes, { width }) => bytes + 8 * width + 200, 1000),
    async estimate(tuning, bins): Promise<Findings> {
      const plan = tuning.result as Plan;
      const series = bins.map(({ evidence }) => evidence.sums);
      const pooled = talliesOf(tuning).map(({ width }, part) =>
        new LeaveOneOut(bins.length, width, study.pool ?? addSums).take(series.map((sums) => sums[part])),
      );
      const partial: NumberTables[] = [];
      for (let left = 0; left < bins.length && bins.length > 1; left++) {
        await breathe();
        partial.push(
          study.tables(
            plan,
            pooled.map(({ allBut }) => allBut[left]),
          ),
        );
      }
      const all = pooled.map((each) => each.all);
      const errors = { keys: new Set(study.keyColumns), serial: chained, shifted: study.shiftedTables?.(plan, all) };
      const estimates = jackknifeTables(
        study.tables(plan, all),
        partial,
        bins.map(({ blocks }) => blocks),
        errors,
      );
      const warnings = [...study.judge(plan, estimates, series), ...fewBlocks(bins.length)];
      const { values: [values = {}] = [], ...tables } = estimates;
      return { values: values as Findings["values"], tables, arrays: bins.at(-1)?.evidence.arrays, warnings };
    },
  };
}

export function fewBlocks(count: number): Warning[] {
  const message = `The error bars rest on only ${count} of the blocks, so they are themselves uncertain. Run 8 or more.`;
  return count > 0 && count < 8 ? [{ code: "few-blocks", message }] : [];
}
