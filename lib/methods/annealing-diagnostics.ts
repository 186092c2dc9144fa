// What the steps of population annealing show: the annealing table, and whether to trust the run.
import { Cell, energyAverages, poolCellArrays, poolCells } from "../analysis/cells.js";
import { jackknife, ratioEstimate, sum, variance } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, Row, Warning } from "../result.js";
import { type AnnealingReply, StepField, stepWidth } from "./annealing-task.js";
import type { AnnealingTuning } from "./annealing-tuning.js";
import type { Bin } from "./protocol.js";
import { energyUnits } from "./thermal-tables.js";

export interface StepEvidence {
  /** Rows of `StepField` after β = 0, averaged over samples and summed over runs. */
  stepSums: Float64Array;
  /** For a single sample: a cell of energy sums for each step. */
  stepCells: Float64Array;
  /** By sample, summed over runs: the last mean square family size. */
  familySizes: Float64Array;
  /** By sample: the last ln Z of up to `runsKept` runs. */
  logPartitions: number[][];
}

const runsKept = 32;

const diagnostics = [
  "population",
  "histogramOverlap",
  "energyCorrelation",
  "families",
  "meanSquareFamilySize",
] as const;

function stepUnits(model: PopulationModel): Record<string, string> {
  const { energy, ...others } = energyUnits(model);
  return { [model.isIsobaric ? "enthalpy" : "energy"]: energy, ...others };
}

export function annealingUnits(model: PopulationModel): Record<string, string> {
  return {
    temperature: model.names.temperature,
    ...(model.samples === 1 && stepUnits(model)),
    ...Object.fromEntries(diagnostics.map((name) => [name, "1"])),
  };
}

export function gatherSteps(replies: readonly AnnealingReply[]): StepEvidence {
  const steps = replies[0].steps.subarray(stepWidth);
  const stepSums = new Float64Array(steps.length);
  for (const reply of replies)
    for (let k = 0; k < stepSums.length; k++) stepSums[k] += reply.steps[stepWidth + k] / replies.length;
  const stepCells = new Float64Array(replies.length === 1 ? (steps.length / stepWidth) * Cell.modelSums : 0);
  for (let step = 0; step * Cell.modelSums < stepCells.length; step++) {
    const at = (field: keyof typeof StepField): number => steps[step * stepWidth + StepField[field]];
    stepCells.set([at("logPartition"), 1, at("meanEnergy"), 1, 0, at("energyVariance")], step * Cell.modelSums);
  }
  const last = (reply: AnnealingReply, field: keyof typeof StepField): number =>
    reply.steps[reply.steps.length - stepWidth + StepField[field]];
  return {
    stepSums,
    stepCells,
    familySizes: Float64Array.from(replies, (reply) => last(reply, "meanSquareFamilySize")),
    logPartitions: replies.map((reply) => [last(reply, "logPartition")]),
  };
}

export async function mergeSteps(earlier: StepEvidence, later: StepEvidence): Promise<StepEvidence> {
  return {
    stepSums: earlier.stepSums.map((value, k) => value + later.stepSums[k]),
    stepCells: await poolCellArrays(earlier.stepCells, later.stepCells, Cell.modelSums),
    familySizes: earlier.familySizes.map((value, sample) => value + later.familySizes[sample]),
    logPartitions: earlier.logPartitions.map((own, sample) =>
      own.concat(later.logPartitions[sample]).slice(0, runsKept),
    ),
  };
}

export async function annealingTable(
  model: PopulationModel,
  schedule: readonly number[],
  bins: readonly Bin<StepEvidence>[],
): Promise<Row[]> {
  const runs = bins.map((bin) => bin.blocks);
  const rows: Row[] = [];
  for (const [step, temperature] of schedule.entries()) {
    await breathe();
    const row: Row = { temperature };
    if (model.samples === 1) {
      const cells = bins.map(({ evidence }) =>
        evidence.stepCells.subarray(step * Cell.modelSums, (step + 1) * Cell.modelSums),
      );
      const estimates = jackknife(cells, runs, (cell) => energyAverages(cell, temperature, model), poolCells);
      for (const [index, column] of Object.keys(stepUnits(model)).entries()) row[column] = estimates[index];
    }
    for (const name of diagnostics)
      row[name] = ratioEstimate(
        bins.map(({ evidence }) => evidence.stepSums[step * stepWidth + StepField[name]]),
        runs,
      );
    rows.push(row);
  }
  return rows;
}

export function annealingWarnings(
  model: PopulationModel,
  tuning: AnnealingTuning,
  bins: readonly Bin<StepEvidence>[],
): Warning[] {
  const { population, sweepsPerStep, schedule } = tuning;
  const runs = sum(bins.map((bin) => bin.blocks));
  const bySample = (read: (evidence: StepEvidence[], sample: number) => number): number[] =>
    Array.from({ length: model.samples }, (_, sample) =>
      read(
        bins.map((bin) => bin.evidence),
        sample,
      ),
    );
  /** Names the samples that fail, if they are enough to matter. */
  const failing = (values: number[], limit: number): { where: string; worst: number } | undefined => {
    const failed = values.filter((value) => value > limit);
    if (failed.length <= 0.01 * model.samples) return undefined;
    return {
      where: model.samples > 1 ? `In ${failed.length} of ${model.samples} samples` : "At the last temperature",
      worst: failed.reduce((a, b) => Math.max(a, b)),
    };
  };
  const stronger = `Raise method.population (now ${population}) or method.sweepsPerStep (now ${sweepsPerStep}).`;
  const warnings: Warning[] = [];

  const crowded = failing(
    bySample((all, sample) => sum(all.map((each) => each.familySizes[sample])) / runs),
    population / 10,
  );
  if (crowded) {
    const message = `${crowded.where} the population descends from as few as ${(population / crowded.worst).toFixed(1)} effective families, so averages may be biased beyond their errors. ${stronger}`;
    warnings.push({ code: "few-families", message });
  }
  const scattered =
    runs >= 4 &&
    failing(
      bySample((all, sample) => variance(all.flatMap((each) => each.logPartitions[sample]))),
      1,
    );
  if (scattered) {
    const message = `${scattered.where} ln Z scatters between runs by up to ${Math.sqrt(scattered.worst).toFixed(1)}, so a few runs carry all the weight. ${stronger}`;
    warnings.push({ code: "not-equilibrated", message });
  }
  const overlaps = schedule.map(
    (_, step) =>
      sum(bins.map(({ evidence }) => evidence.stepSums[step * stepWidth + StepField.histogramOverlap])) / runs,
  );
  const least = overlaps.reduce((a, b) => Math.min(a, b));
  if (least < 0.4) {
    const message = `The step to temperature ${schedule[overlaps.indexOf(least)].toPrecision(4)} has a histogram overlap of only ${least.toFixed(2)}. Take more steps, or leave them to method.histogramOverlap, at 0.5 or more.`;
    warnings.push({ code: "poor-overlap", message });
  }
  return warnings;
}

/**
 * Weighting runs by Z removes the bias of one-replica averages only. That of overlaps stays at about a
 * tenth of Var ln Z, which matters once very many blocks have made the errors smaller than that.
 */
export function overlapBiasWarnings(
  model: PopulationModel,
  tuning: AnnealingTuning,
  bins: readonly Bin<StepEvidence>[],
  coldest: Estimate | undefined,
): Warning[] {
  const logPartitions = bins.flatMap(({ evidence }) => evidence.logPartitions[0]);
  const message = `The overlap columns are now more precise than the bias that a population of ${tuning.population} leaves in them. Other columns are not affected. Raise method.population rather than the blocks.`;
  const isBiased = model.samples === 1 && coldest?.error && 0.1 * variance(logPartitions) > 3 * coldest.error;
  return isBiased ? [{ code: "few-families", message }] : [];
}
