// One partition of one model: the native task, the search for its levels, and the states that they hold.
import { Cell, poolCells } from "../../analysis/cells.js";
import { type Pool, sum, variance } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Arguments } from "../../native/addon.js";
import { ask, askAll, type Pilot } from "../pilots.js";
import type { TaskPlan } from "../protocol.js";
import type { Tally } from "../summed-study.js";

/** The job's keys that every descent takes. */
export type DescentKeys = Pick<Descent, "weight" | "sweeps" | "searchSweeps">;

export interface Descent {
  model: PopulationModel;
  /** Beside the walkers' own. */
  settings?: Arguments;
  weight: "continuous" | "stepwise";
  sweeps?: number;
  searchSweeps?: number;
  /** The measure that is partitioned is exp(−baseBeta × E). */
  baseBeta: number;
  /** It goes down as far as these temperatures need, or else to this floor. */
  temperatures: readonly number[];
  floor?: number;
  /** Of a cell. */
  readings: number;
}

/** Of each level, as native/walkers/partition.cpp finds them. */
export const Level = { step: 0, typicalEnergy: 1, nextBoundary: 2, logShare: 3, width: 4 } as const;

export interface Levels {
  levels: Float64Array;
  /** The walkers never came back below the last boundary. */
  isLost: number;
  /** Of each level, each way. */
  sweeps: number;
}

interface PartitionReply {
  counts: Float64Array;
  stops: Float64Array;
  cells: Float64Array;
}

export const levelCount = ({ levels }: Pick<Levels, "levels">): number => levels.length / Level.width;
export const cellWidthOf = ({ readings }: Descent): number => Cell.modelSums + readings;

/** The temperatures; then the base, whose weight counts the samples; then β = 0. */
const targetsOf = ({ temperatures, baseBeta }: Descent): number[] =>
  temperatures.length > 0 ? [...temperatures.map((temperature) => 1 / temperature), baseBeta, 0] : [];

export function partitionTask(
  descent: Descent,
  sweeps: number,
  levels: Float64Array | undefined,
  more: Arguments,
): TaskPlan {
  const { model, weight, baseBeta, temperatures, floor = -Number.MAX_VALUE } = descent;
  const { walkers } = model;
  const targets = levels ? targetsOf(descent) : [];
  const count = levels ? levelCount({ levels }) : 10 * walkers.freedom;
  const none = new Float64Array();
  return {
    model: model.native,
    kind: "partition",
    settings: {
      ...{
        ...walkers.settings,
        ...descent.settings,
        firstSample: 0,
        weight,
        baseBeta,
        floor,
        levels,
        sweepsPerLevel: sweeps,
      },
      coldestBeta: 1 / Math.min(...temperatures),
      lowestPossible: model.isAnchored ? walkers.energy.lowest : Number.MAX_VALUE,
      energyTolerance: walkers.energy.spacing
        ? walkers.energy.spacing / 4
        : model.isAnchored
          ? model.energyTolerance / 1e3
          : 0,
      settlingSweeps: Math.max(baseBeta > 0 ? 16 * sweeps : sweeps, 256),
      ...{
        cellWidth: cellWidthOf(descent),
        targetBetas: Float64Array.from(targets),
        targetFields: Float64Array.from(targets, () => walkers.field),
      },
      ...{ spectrumFields: none, spectrumOrigins: none, spectrumLimits: none, spectrumWidth: 1, spectrumBins: 0 },
      ...more,
    },
    bytes:
      model.bytes +
      2 * walkers.bytes +
      24 * count * (16 + 4 * walkers.lanes + (temperatures.length + 2) * cellWidthOf(descent)),
    seconds: (levels ? 2.25 : 1.125) * count * sweeps * (walkers.sweepSeconds + walkers.readingSeconds / 3),
  };
}

/** Sums are the number of plain ones and the width of a cell; then the plain ones, by level; then the cells. */
const header = 2;

/** The native counts; then over the walkers, how much more than expected each saw below the boundaries so far. */
const Plain = { counts: 0, walkers: 4, down: 5, up: 6, product: 7, squares: 8, width: 9 } as const;

function sumsOf(
  descent: Descent,
  { levels }: Pick<Levels, "levels">,
  { counts, stops, cells }: PartitionReply,
): Float64Array {
  const count = levelCount({ levels });
  const sums = new Float64Array(header + Plain.width * count + cells.length);
  sums.set([Plain.width * count, cellWidthOf(descent)]);
  sums.set(cells, header + Plain.width * count);
  for (let level = 0; level < count; level++)
    sums.set(counts.subarray(4 * level, 4 * level + 4), header + Plain.width * level);
  for (let first = 0; first < stops.length; first += counts.length)
    for (let [level, down, up] = [0, 0, 0]; level < count; level++) {
      const [at, own] = [header + Plain.width * level, first + 4 * level];
      sums[at + Plain.walkers]++;
      sums[at + Plain.down] += down;
      sums[at + Plain.up] += up;
      sums[at + Plain.product] += down * up;
      sums[at + Plain.squares] += down ** 2 + up ** 2;
      const expected = Math.exp(levels[Level.width * level + Level.logShare]);
      const excessOf = (way: number): number =>
        Math.min((stops[own + way] / stops[own + way + 1] || 0) / expected - 1, 3);
      [down, up] = [down + excessOf(0), up + excessOf(2)];
    }
  return sums;
}

export const poolDescents: Pool = (into, from) => {
  const [counts, width] = from;
  if (width === 0) return;
  into.set([counts, width]);
  for (let k = header; k < header + counts; k++) into[k] += from[k];
  for (let k = header + counts; k < into.length; k += width)
    poolCells(into.subarray(k, k + width), from.subarray(k, k + width));
};

export interface Partition {
  /** By level: ln of the share of the measure below its boundary, and in its slice down to the next. */
  logBelow: number[];
  logSlices: number[];
  /** How much more lies below it on the way up than on the way down, in logarithms. */
  lags: number[];
  /** In errors: how alike a walker differs from the others on both ways, as when each keeps to a well. */
  splits: number[];
  cellAt(target: number, level: number): Float64Array;
}

export function partitionOf(sums: Float64Array): Partition {
  const [counts, width] = sums;
  const last = counts / Plain.width - 1;
  const [logBelow, lags, logSlices] = [[0], [0], [] as number[]];
  for (let level = 0; level < last; level++) {
    const [downBelow, down, upBelow, up] = sums.subarray(header + Plain.width * level + Plain.counts);
    // Half a count keeps a level that one block missed from emptying all those below it.
    const share = (below: number, all: number): number => (below || 0.5) / (all || 1);
    const kept = share(downBelow + upBelow, down + up);
    logSlices.push(logBelow[level] + Math.log1p(-kept));
    logBelow.push(logBelow[level] + Math.log(kept));
    lags.push(lags[level] + (share(upBelow, up) - share(downBelow, down)) / kept);
  }
  logSlices.push(logBelow[last]);
  const cellAt = (target: number, level: number): Float64Array => {
    const first = header + counts + (target * (last + 1) + level) * width;
    return sums.subarray(first, first + width);
  };
  const splits = logBelow.map((_, level) => {
    const [walkers, down, up, product, squares] = sums.subarray(header + Plain.width * level + Plain.walkers);
    const covariance = product - (down * up) / walkers;
    const correlation = covariance / (squares / 2 - (down ** 2 + up ** 2) / 2 / walkers);
    // Fisher's test. A covariance biases ln Z by about half of itself.
    return walkers > 3 && covariance > 0.002 * walkers
      ? Math.atanh(Math.min(correlation, 0.999)) * Math.sqrt(walkers - 3)
      : 0;
  });
  return { logBelow, logSlices, lags, splits, cellAt };
}

/** Of one block, on one core. */
const [shortestSeconds, patienceSeconds] = [0.03, 8];

/** The whole lag, and its noise from how unevenly it grows. */
function lagOf(sums: Float64Array): number[] {
  const { lags } = partitionOf(sums);
  const stretches = 8;
  const at = (stretch: number): number => lags[Math.round((stretch * (lags.length - 1)) / stretches)];
  return [at(stretches), stretches * variance(Array.from({ length: stretches }, (_, k) => at(k + 1) - at(k)))];
}

/** Finds the levels, and then stays longer at each until the two ways nearly agree. */
export function* search(descent: Descent): Pilot<Levels> {
  const least = Math.max(Math.ceil(96 / descent.model.walkers.lanes), 24);
  const found = yield* ask({
    task: (stream) => partitionTask(descent, descent.searchSweeps ?? least, undefined, stream),
    summarize: (reply: Omit<Levels, "sweeps">) => reply,
  });
  if (descent.sweeps !== undefined) return { ...found, sweeps: descent.sweeps };
  const secondsPerSweep = partitionTask(descent, 1, found.levels, {}).seconds;
  let sweeps = Math.ceil(Math.max(least / 2, shortestSeconds / secondsPerSweep));
  while (2 * sweeps * secondsPerSweep < patienceSeconds) {
    const trial = {
      task: (stream: Arguments) => partitionTask(descent, sweeps, found.levels, stream),
      summarize: (reply: PartitionReply) => lagOf(sumsOf(descent, found, reply)),
    };
    const trials = yield* askAll([trial, trial]);
    const [lag, noise] = [0, 1].map((k) => sum(trials.map((each) => each[k])) / 2);
    if (Math.abs(lag) < Math.max(0.5, 1.5 * Math.sqrt(noise))) break;
    sweeps *= 2;
  }
  return { ...found, sweeps };
}

export function tallyOf(descent: Descent, found: Levels): Tally {
  return {
    width: header + levelCount(found) * (Plain.width + targetsOf(descent).length * cellWidthOf(descent)),
    task: (stream) => partitionTask(descent, found.sweeps, found.levels, stream),
    sumsOf: (reply: PartitionReply) => sumsOf(descent, found, reply),
  };
}
