// Whether chains have forgotten their start. Equilibration runs in rounds that each double the
// elapsed time; a round passes if its averages agree with the last round's, and it is many
// autocorrelation times long.
import { autocorrelationTime } from "../analysis/autocorrelation.js";
import type { BoundedEstimate } from "../analysis/jackknife.js";
import { driftLimit, driftScore, persistence, type TimeTable } from "../analysis/stationarity.js";
import { breathe } from "../breathe.js";
import type { Estimate } from "../result.js";
import { type ChainReply, contrastQuantities, contrastSeries } from "./chain-task.js";
import type { CellBin, ThermalTables } from "./thermal-tables.js";

export const firstRoundSweeps = 128;
export const segmentsPerRound = 8;
export const measurementsPerRound = 128;
const autocorrelationTimesPerRound = 16;

export interface Equilibration {
  elapsed: number;
  /** The last round's probes: by row, a table for each. */
  probes?: TimeTable[][];
  /** In sweeps, by row, from the first round that was long enough to tell, which resolves it best. */
  autocorrelations: (Estimate | null)[];
  /** Why the last round failed. */
  complaint?: string;
}

/** Each round doubles the time. A given total is halved back, so that it is tested as a tuned one was. */
export function endOfRound(elapsed: number, first: number, total: number | undefined): number {
  if (total === undefined) return Math.max(first, 2 * elapsed);
  let end = total;
  while (Math.floor(end / 2) > elapsed && end >= 2 * first) end = Math.floor(end / 2);
  return end;
}

function slowestAutocorrelation(
  replies: readonly ChainReply[],
  rows: number,
  row: number,
  spacing: number,
): BoundedEstimate {
  const perMeasurement = rows * contrastQuantities * contrastSeries;
  const times = Array.from({ length: contrastQuantities }, (_, quantity) => {
    const series = replies.slice(0, 8).flatMap(({ contrasts }) =>
      Array.from({ length: contrastSeries }, (_, index) => {
        const first = (row * contrastQuantities + quantity) * contrastSeries + index;
        const values = new Float64Array(contrasts.length / perMeasurement);
        for (let time = 0; time < values.length; time++) values[time] = contrasts[time * perMeasurement + first];
        return values;
      }),
    );
    return autocorrelationTime(series);
  });
  const { value, error = 0 } = times.reduce((slowest, time) => (time.value > slowest.value ? time : slowest));
  // It is not measured again, so more blocks do not improve it.
  return { value: value * spacing, error: error * spacing, errorFloor: error * spacing };
}

/** @param cells of the round, by segment, row and unit */
export async function reviewRound(
  tables: ThermalTables,
  temperatures: readonly number[],
  before: Equilibration,
  end: number,
  cells: Float64Array,
  replies: readonly ChainReply[],
): Promise<Equilibration> {
  const rows = temperatures.length;
  const sweeps = end - before.elapsed;
  const spacing = (sweeps * rows * contrastQuantities * contrastSeries) / replies[0].contrasts.length;
  const probes: TimeTable[][] = [];
  const autocorrelations: Equilibration["autocorrelations"] = [];
  let complaint = before.probes ? undefined : "there were too few sweeps to test for drift";

  for (const [row, temperature] of temperatures.entries()) {
    await breathe();
    const segments = Array.from({ length: segmentsPerRound }, (_, segment) => segment * rows + row);
    probes.push(
      tables.observables.probes.map((probe) => segments.map((segment) => tables.probe(cells, segment, probe))),
    );
    const limit = driftLimit(rows * probes[row].length);
    if (before.probes?.[row].some((earlier, probe) => driftScore(earlier, probes[row][probe]) > limit)) {
      complaint = `averages at temperature ${temperature} were still drifting`;
    }
    const time = slowestAutocorrelation(replies, rows, row, spacing);
    const isResolved = autocorrelationTimesPerRound * time.value <= sweeps;
    if (!isResolved)
      complaint = `the autocorrelation time at temperature ${temperature} was ${time.value.toPrecision(2)} sweeps or more`;
    // The first round starts far from equilibrium, so what it measures is not kept.
    autocorrelations.push(isResolved && before.probes ? (before.autocorrelations[row] ?? time) : null);
  }
  return { elapsed: end, probes, autocorrelations, complaint };
}

/** What the blocks of one row show against equilibrium, if anything. */
export function judgeBlocks(
  tables: ThermalTables,
  bins: readonly CellBin[],
  row: number,
  rows: number,
  oneSample: boolean,
): "stuck" | "drifting" | undefined {
  if (bins.length < 8) return undefined;
  const byProbe = tables.observables.probes.map((probe) =>
    bins.map(({ evidence }) => tables.probe(evidence.cells, row, probe)),
  );
  if (oneSample && byProbe.some((table) => persistence(table) > Math.max(10, bins.length))) return "stuck";
  const half = Math.floor(bins.length / 2);
  // One more standard error allows for the few degrees of freedom of these errors.
  const limit = 1 + driftLimit(rows * byProbe.length);
  return byProbe.some((table) => driftScore(table.slice(0, half), table.slice(half)) > limit) ? "drifting" : undefined;
}
