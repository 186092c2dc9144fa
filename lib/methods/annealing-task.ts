// The native task that cools one population from infinite temperature or from its source, and what it sends back.
import {
  type PopulationModel,
  type PopulationShape,
  populationSettings,
  type Update,
} from "../models/population-model.js";
import type { Arguments } from "../native/addon.js";
import type { WithFinalState } from "./final-state.js";
import { divisionOf, type TaskPlan } from "./protocol.js";

export interface AnnealingReply extends WithFinalState {
  /** Rows of `StepField`, from β = 0 on. */
  steps: Float64Array;
  /** The sums of each measured temperature. */
  sums: Float64Array;
  /** Without the model's offset. */
  lowestEnergy: number;
  /** With `keepState`: a configuration of that energy, and how many starting replicas led to one. */
  state: Int8Array;
  timesFound: number;
  /** With energy levels: the density of states, in units of the number of all states. */
  firstLevel?: number;
  logCounts?: Float64Array;
}

/** As native/sampling/annealing.cpp lists them. */
export const StepField = {
  beta: 0,
  logPartition: 1,
  population: 2,
  histogramOverlap: 3,
  meanEnergy: 4,
  energyVariance: 5,
  energyCorrelation: 6,
  families: 7,
  meanSquareFamilySize: 8,
} as const;

export const stepWidth = Object.keys(StepField).length;

export function stepColumn({ steps }: AnnealingReply, field: keyof typeof StepField): number[] {
  return Array.from({ length: steps.length / stepWidth }, (_, step) => steps[step * stepWidth + StepField[field]]);
}

export interface Annealing {
  sample: number;
  population: number;
  update: Update;
  sweepsPerStep: number;
  /** Hottest first. */
  temperatures: readonly number[];
  resampling: "systematic" | "nearest-integer" | "none";
  /** Adds steps between the temperatures, so that successive energy histograms overlap this much. */
  histogramOverlap?: number;
  measured?: ReadonlySet<number>;
  overlapBins?: number;
}

/** Energies, families, weights, moves and measurements. */
const bytesPerReplica = 80;
const bookkeepingSecondsPerReplica = 15e-9;

export function annealingTask(model: PopulationModel, annealing: Annealing, more: Arguments): TaskPlan {
  const {
    sample,
    population,
    update,
    sweepsPerStep,
    temperatures,
    resampling,
    histogramOverlap,
    measured,
    overlapBins = 0,
  } = annealing;
  const shape: PopulationShape = { width: population, firstSample: sample, samples: 1, acrossSamples: false };
  const stepSeconds =
    (sweepsPerStep + 0.5) * model.costs.sweepSeconds(shape, update) + bookkeepingSecondsPerReplica * population;
  // A rank has whole tiles. A size that is free strays by under √R / 2, and the last rank's share bears all of that.
  const mostRanks = Math.min(
    population / 512,
    resampling === "nearest-integer" ? Math.sqrt(population) / 16 : population,
  );
  return {
    division: model.hasWalkersAlone || population < 2048 ? undefined : divisionOf("replicas", mostRanks, stepSeconds),
    kind: "annealing",
    settings: {
      ...populationSettings(model),
      ...model.annealingSource,
      ...shape,
      ...more,
      update,
      resampling,
      sweepsPerStep,
      histogramOverlap,
      betas: Float64Array.from(temperatures, (temperature) => 1 / temperature),
      measured: Float64Array.from(temperatures, (temperature) => Number(measured?.has(temperature) ?? false)),
      histogramBins: overlapBins,
      energyTolerance: model.energyTolerance,
    },
    bytes: model.costs.bytes(shape) + model.costs.couplingBytes(shape) + bytesPerReplica * population,
    // Adaptive steps number about 4√N.
    seconds: stepSeconds * (temperatures.length + (histogramOverlap ? 4 * Math.sqrt(model.size) : 0)),
  };
}

/** How many samples a pilot run tries. */
export function pilotSamples(model: PopulationModel): number {
  return Math.min(model.samples, 4);
}

/** Tuned temperatures are rounded, so that they read well in the result's job. */
export function tidyTemperature(beta: number): number {
  return Number((1 / beta).toPrecision(6));
}
