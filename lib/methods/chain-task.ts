// The native task that runs Markov chains at fixed temperatures, and how replicas are dealt to its parts.
import { breathe } from "../breathe.js";
import {
  type PopulationModel,
  type PopulationShape,
  populationSettings,
  type Update,
} from "../models/population-model.js";
import type { Arguments } from "../native/addon.js";
import type { WithFinalState } from "./final-state.js";
import { divisionOf, type TaskPlan } from "./protocol.js";
import type { ThermalTables } from "./thermal-tables.js";

export interface ChainReply extends WithFinalState {
  /** By segment, measured row and unit. */
  sums: Float64Array;
  /** With `keepContrasts`: by measurement, measured row, quantity and series. */
  contrasts: Float64Array;
  /** By pair of rows. */
  attempts: Float64Array;
  swaps: Float64Array;
  /** By replica of a row. */
  roundTrips: Float64Array;
}

/** As native/shared/spin_sums.h has them. */
export const contrastQuantities = 3;
export const contrastSeries = 32;

/** Some of the chains, which run as one task. Its measurements fill the cells of `units` units. */
export interface ChainPart {
  shape: PopulationShape;
  firstUnit: number;
  units: number;
}

/** Every sample has `replicas` chains, and is a unit. */
export function partsAcrossSamples(model: PopulationModel, replicas: number): ChainPart[] {
  const { samplesPerPopulation } = model.costs;
  return Array.from({ length: Math.ceil(model.samples / samplesPerPopulation) }, (_, part) => {
    const firstSample = part * samplesPerPopulation;
    const samples = Math.min(samplesPerPopulation, model.samples - firstSample);
    return {
      shape: { width: replicas * samples, firstSample, samples, acrossSamples: true },
      firstUnit: firstSample,
      units: samples,
    };
  });
}

export function shapeOfOneSample(width: number): PopulationShape {
  return { width, firstSample: 0, samples: 1, acrossSamples: false };
}

export interface Stretch {
  /** Hottest first. */
  temperatures: readonly number[];
  measuredRows: readonly number[];
  update: Update;
  /** In sweeps since the chains began: the start, then the end of each segment. */
  times: readonly number[];
  sweepsPerMeasurement: number;
  /** 0 for no exchanges. */
  sweepsPerSwap: number;
}

export function chainTask(
  model: PopulationModel,
  tables: ThermalTables,
  { shape, units }: ChainPart,
  stretch: Stretch,
  more: Arguments,
): TaskPlan {
  const { temperatures, measuredRows, update, times, sweepsPerMeasurement, sweepsPerSwap } = stretch;
  const sweeps = times[times.length - 1] - times[0];
  const measurements = measuredRows.length * Math.max(sweeps / sweepsPerMeasurement, times.length - 1);
  const stateBytes = temperatures.length * model.costs.bytes(shape);
  const sumBytes = 8 * tables.cellWidth * units * measuredRows.length * (times.length - 1);
  const sweepSeconds = temperatures.length * model.costs.sweepSeconds(shape, update);
  const packs = temperatures.length * Math.ceil(shape.width / model.walkers.lanes);
  return {
    division: model.hasWalkersAlone
      ? divisionOf("walkers", packs, sweepSeconds * (sweepsPerSwap || sweepsPerMeasurement))
      : divisionOf("slabs", update === "cluster" ? 0 : (model.layers ?? 0) / 2, sweepSeconds / 2),
    kind: "chains",
    settings: {
      ...populationSettings(model),
      ...shape,
      ...more,
      update,
      units,
      sweepsPerMeasurement,
      sweepsPerSwap,
      betas: Float64Array.from(temperatures, (temperature) => 1 / temperature),
      measuredRows: Float64Array.from(measuredRows),
      times: Float64Array.from(times),
      histogramBins: tables.observables.overlapBins.length,
    },
    bytes: (more.carry ? 2 : 1) * stateBytes + 2 * sumBytes + 24 * temperatures.length * shape.width,
    keptBytes: model.costs.couplingBytes(shape) + (more.carry ? stateBytes : 0),
    seconds: sweeps * sweepSeconds + measurements * model.costs.measurementSeconds(shape),
  };
}

/** The cells of the parts' replies, by segment, measured row and unit. */
export async function gatherChainCells(
  tables: ThermalTables,
  parts: readonly ChainPart[],
  replies: readonly ChainReply[],
  rows: number,
): Promise<Float64Array> {
  const cells = new Float64Array(tables.cellCount(rows));
  for (const [index, { firstUnit, units }] of parts.entries()) {
    await breathe();
    tables.fill(cells, replies[index].sums, firstUnit, units);
  }
  return cells;
}
