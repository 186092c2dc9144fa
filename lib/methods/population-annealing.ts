// Population annealing (Barash, Weigel, Borovský, Janke and Shchur 2017). A block is one run.
import * as z from "zod";
import { Cell, poolCellArrays } from "../analysis/cells.js";
import { addLevelCounts, type LevelCounts, meanLogCounts } from "../analysis/level-counts.js";
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { keys, listValues, oneTemperature, temperatures, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import type { EnergyLevels, PopulationModel } from "../models/population-model.js";
import type { Estimate, FreeEnergyRow, Row, ThermalTables as Tables } from "../result.js";
import {
  annealingTable,
  annealingUnits,
  annealingWarnings,
  gatherSteps,
  mergeSteps,
  overlapBiasWarnings,
  type StepEvidence,
} from "./annealing-diagnostics.js";
import { type AnnealingReply, annealingTask, StepField, stepWidth } from "./annealing-task.js";
import { type AnnealingChoices, type AnnealingTuning, annealingPilot, initialAnnealing } from "./annealing-tuning.js";
import { deviceObstacleOf, nativeUpdate, overlapBinCount, overlapBinsKey, updateKey } from "./common-keys.js";
import {
  type FinalStateArrays,
  finalStateArrays,
  finalStateUnits,
  type WithFinalState,
  withoutFinalState,
} from "./final-state.js";
import { lowestEnergyOf, lowestEnergyUnits } from "./lowest-energy.js";
import { withOrderedProbe } from "./ordered-probe.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";
import { type Bin, type Protocol, stream, tableUnits } from "./protocol.js";
import { atEachPressure, isobaricKeys, samplerKeys } from "./sampler.js";
import { ThermalTables } from "./thermal-tables.js";

export const schema = keys({
  /** Cools and resamples a population, which gives free energies too. */
  type: z.literal("population-annealing"),
  /** Where results are reported. */
  temperature: temperatures,
  /** Replicas in a run. */
  population: whole(64, 2 ** 30).optional(),
  /** Between two resamplings. */
  sweepsPerStep: whole(1, 2 ** 32).optional(),
  /** So many equal steps in β. */
  temperatureSteps: whole(1, 100_000).optional(),
  /** Between successive steps; by default 0.85. */
  histogramOverlap: z.number().min(0.05).max(0.999).optional(),
  /** The temperatures to pass through, as a tuned run records them. */
  schedule: z.array(oneTemperature).max(1_000_000).optional(),
  /** `systematic` keeps the size of the population. */
  resampling: z.enum(["systematic", "nearest-integer"]).default("systematic"),
  /** The kind of move. */
  update: updateKey,
  /** Bins of P(q); 0 for none. */
  overlapBins: overlapBinsKey,
  ...isobaricKeys,
  ...samplerKeys,
  /** For atoms: of the chain at the hottest temperature that a population is drawn from. */
  equilibrationSweeps: whole(0, 2 ** 40).optional(),
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: [
    ...thermalPlots,
    {
      table: "annealing",
      x: "temperature",
      y: ["families", "meanSquareFamilySize"],
      logX: true,
      logY: true,
      caption: "Few surviving families mean a population that is too small.",
    },
    { table: "annealing", x: "temperature", y: ["histogramOverlap", "energyCorrelation"], logX: true },
  ],
  papers: [papers.barash],
};

export type Outcome = {
  values: { lowestEnergy: Estimate; energyBinWidth?: Estimate };
  tables: Tables<FreeEnergyRow> & {
    annealing: ({ temperature: number } & Record<
      "population" | "histogramOverlap" | "energyCorrelation" | "families" | "meanSquareFamilySize",
      Estimate
    > &
      Partial<Record<"energy" | "heatCapacity" | "freeEnergy" | "entropy", Estimate>>)[];
    /** For a single sample. */
    densityOfStates?: { totalEnergy: number; logCount: Estimate }[];
  };
  arrays: FinalStateArrays;
};

type Spec = z.output<typeof schema>;

interface Evidence extends StepEvidence, WithFinalState {
  cells: Float64Array;
  lowestEnergies: Float64Array;
  levels?: LevelCounts;
}

function givenSchedule(
  { temperatureSteps, histogramOverlap, schedule }: Spec,
  reported: number[],
  firstBeta: number,
): number[] | undefined {
  const coldest = Math.min(...reported);
  if (temperatureSteps === undefined)
    return schedule?.filter((temperature) => temperature > coldest && 1 / temperature >= firstBeta);
  if (histogramOverlap !== undefined || schedule) {
    throw jobError(
      "method.temperatureSteps",
      `cannot be combined with method.${schedule ? "schedule" : "histogramOverlap"}: both set the steps. Keep one.`,
    );
  }
  const equalInBeta = Array.from(
    { length: temperatureSteps - 1 },
    (_, step) => (coldest * temperatureSteps) / (step + 1 + firstBeta * coldest * (temperatureSteps - step - 1)),
  );
  return equalInBeta.filter((step) => !reported.some((temperature) => Math.abs(step / temperature - 1) < 1e-9));
}

function gatherCells(tables: ThermalTables, measuredSteps: number[], replies: AnnealingReply[]): Float64Array {
  const cells = new Float64Array(tables.cellCount(measuredSteps.length));
  for (const [sample, reply] of replies.entries()) {
    tables.fill(cells, reply.sums, sample, 1);
    for (const [row, step] of measuredSteps.entries()) {
      // A run weighs as its partition function, whatever the size of its population.
      const cell = tables.cell(cells, row, sample);
      const replicas = cell[Cell.weight];
      for (let k: number = Cell.weight; k < cell.length; k++) cell[k] /= replicas;
      cell[Cell.logScale] = reply.steps[(step + 1) * stepWidth + StepField.logPartition];
      cell[Cell.runs] = 1;
    }
  }
  return cells;
}

async function densityOfStates(
  model: PopulationModel,
  { origin, width, merge }: EnergyLevels,
  bins: readonly Bin<Evidence>[],
): Promise<Row[]> {
  const counts = bins.flatMap((bin) => bin.evidence.levels ?? []);
  const rows: Row[] = [];
  for (const { level, logCount } of meanLogCounts(
    counts,
    bins.map((bin) => bin.blocks),
  )) {
    await breathe();
    // Rounding to a millionth of a bin removes the noise of this sum, so that 0 is 0.
    const digits = Math.min(Math.max(6 - Math.floor(Math.log10(width * merge)), 0), 100);
    const totalEnergy = Number((model.energyOffset + origin + (level + 0.5) * width * merge).toFixed(digits)) + 0;
    rows.push({ totalEnergy, logCount: { ...logCount, value: logCount.value + model.logStateCount } });
  }
  return rows;
}

function planAnnealing(spec: Spec, model: PopulationModel): Protocol<AnnealingTuning, Evidence, AnnealingReply> {
  const reported = listValues(spec.temperature);
  const measured = new Set(reported);
  const coldest = Math.min(...reported);
  const overlapBins = overlapBinCount(spec.overlapBins, model);
  const histogramOverlap =
    spec.histogramOverlap ?? (spec.temperatureSteps === undefined && !spec.schedule ? 0.85 : undefined);
  const choices: AnnealingChoices = {
    ...spec,
    update: nativeUpdate(spec.update, model),
    schedule: givenSchedule(spec, reported, model.annealingSource?.firstBeta ?? 0),
    histogramOverlap,
    reported,
  };
  const tables = new ThermalTables(model, model.observables({ overlaps: true, overlapBins }), {
    units: model.samples,
    errorsOver: "blocks",
    hasFreeEnergy: true,
  });
  const levels = model.samples === 1 ? model.energyLevels?.(coldest) : undefined;
  const histogram = levels && {
    histogramOrigin: levels.origin,
    histogramWidth: levels.width,
    histogramMerge: levels.merge,
    histogramLargestBeta: levels.largestBeta,
  };
  const binWidth = levels && !levels.discrete ? { value: levels.width * levels.merge } : undefined;

  return {
    units: {
      ...(!model.isIsobaric && lowestEnergyUnits(model)),
      ...(binWidth && { "values.energyBinWidth": "coupling" }),
      ...tables.units(),
      ...finalStateUnits(model),
      ...tableUnits("annealing", annealingUnits(model)),
      ...(levels && tableUnits("densityOfStates", { totalEnergy: "coupling", logCount: "1" })),
    },
    deviceObstacle: deviceObstacleOf(model),
    parts: model.samples,
    defaultBlocks: 16,
    memoryAdvice:
      "Lower method.population, or choose a smaller model; more blocks can make up for a smaller population.",
    initialTuning: initialAnnealing(model, choices),
    prepare: (tuning) => annealingPilot(model, choices, tuning),
    settings: ({ population, sweepsPerStep, schedule, frozen }) => ({
      population,
      sweepsPerStep,
      overlapBins,
      histogramOverlap,
      ...(frozen && spec.temperatureSteps === undefined && { schedule }),
    }),
    block({ population, sweepsPerStep, schedule }, index, sample) {
      const { update, resampling } = choices;
      const annealing = {
        sample,
        population,
        sweepsPerStep,
        update,
        resampling,
        temperatures: schedule,
        measured,
        overlapBins,
      };
      return annealingTask(model, annealing, { ...stream(0, index, sample), ...histogram, reportState: sample === 0 });
    },
    gather({ schedule }, replies) {
      const [{ firstLevel = 0, logCounts, finalState }] = replies;
      return {
        ...gatherSteps(replies),
        finalState,
        cells: gatherCells(
          tables,
          schedule.flatMap((temperature, step) => (measured.has(temperature) ? [step] : [])),
          replies,
        ),
        lowestEnergies: Float64Array.from(replies, (reply) => reply.lowestEnergy),
        levels: logCounts && { firstLevel, logCounts },
      };
    },
    merge: async (earlier, later) => ({
      ...(await mergeSteps(earlier, later)),
      finalState: later.finalState,
      cells: await poolCellArrays(earlier.cells, later.cells, tables.cellWidth),
      lowestEnergies: earlier.lowestEnergies.map((energy, sample) => Math.min(energy, later.lowestEnergies[sample])),
      levels: earlier.levels && later.levels && addLevelCounts(earlier.levels, later.levels),
    }),
    supersede: withoutFinalState,
    evidenceBytes: ({ schedule }) => 8 * (tables.cellCount(measured.size) + 2 * stepWidth * schedule.length),
    async estimate(tuning, bins, detailed) {
      const rows = tuning.schedule.filter((temperature) => measured.has(temperature));
      const thermal = await tables.estimate(bins, reported, (temperature) => rows.indexOf(temperature), detailed);
      const overlap = thermal.tables.thermodynamics?.[reported.indexOf(coldest)].overlapSquared;
      const lowest = bins[0].evidence.lowestEnergies.map((_, sample) =>
        Math.min(...bins.map((bin) => bin.evidence.lowestEnergies[sample])),
      );
      return {
        values: {
          lowestEnergy: model.isIsobaric ? undefined : lowestEnergyOf(model, lowest),
          energyBinWidth: binWidth,
        },
        tables: {
          ...thermal.tables,
          annealing: detailed ? await annealingTable(model, tuning.schedule, bins) : undefined,
          densityOfStates: detailed && levels ? await densityOfStates(model, levels, bins) : undefined,
        },
        arrays: finalStateArrays(model, bins),
        warnings: [
          ...annealingWarnings(model, tuning, bins),
          ...overlapBiasWarnings(model, tuning, bins, typeof overlap === "object" ? overlap : undefined),
          ...model.warningsAt(coldest),
          ...thermal.warnings,
        ],
      };
    },
  };
}

export function plan(spec: Spec, model: Model): Protocol {
  if (spec.equilibrationSweeps !== undefined && model.capability === "population")
    throw jobError(
      "method.equilibrationSweeps",
      "is for atoms: spins start in equilibrium at infinite temperature. Remove it.",
    );
  const needs = { anneals: spec.equilibrationSweeps ?? ("settled" as const) };
  return atEachPressure(model, spec, needs, (sampled) =>
    withOrderedProbe(sampled, listValues(spec.temperature), planAnnealing(spec, sampled)),
  );
}
