// Chooses the schedule, the population and the sweeps per step of population annealing by pilot runs.
import { sum } from "../analysis/jackknife.js";
import { hottestFirst } from "../input/fields.js";
import type { PopulationModel } from "../models/population-model.js";
import {
  type Annealing,
  type AnnealingReply,
  annealingTask,
  pilotSamples,
  stepColumn,
  tidyTemperature,
} from "./annealing-task.js";
import { type Round, stream } from "./protocol.js";

export interface AnnealingTuning {
  population: number;
  sweepsPerStep: number;
  /** Hottest first, with the reported temperatures among them. */
  schedule: number[];
  pilots: number;
  frozen: boolean;
}

/** What the job fixes; the rest is tuned. */
export interface AnnealingChoices extends Pick<Annealing, "update" | "resampling" | "histogramOverlap"> {
  population?: number;
  sweepsPerStep?: number;
  schedule?: number[];
  reported: number[];
}

/** A run is tuned to at least this many times the mean square family size, which is its variance in ln Z. */
const wantedFamilies = 50;
const largestPilotOfFixedPopulation = 4096;
/** In estimated seconds of one core: shorter runs drown in overhead, and longer ones are left for the user to ask for. */
const shortestRun = 0.01;
const longestRun = 4;

export function initialAnnealing(model: PopulationModel, choices: AnnealingChoices): AnnealingTuning {
  const { population, sweepsPerStep, schedule, reported, update } = choices;
  return {
    population: population ?? (model.costs.freeReplicas(update) >= 64 ? 2048 : 8 * model.costs.fewestReplicas),
    sweepsPerStep: sweepsPerStep ?? (update === "cluster" ? 2 : 10),
    schedule: hottestFirst(schedule ?? [], reported),
    pilots: 0,
    frozen: population !== undefined && sweepsPerStep !== undefined && schedule !== undefined,
  };
}

/** The mean square family size that resampling alone would give, were the sweeps to forget everything. */
function idealFamilySize(reply: AnnealingReply): number {
  return 1 + sum(stepColumn(reply, "histogramOverlap").map((overlap) => 2 * (1 - overlap)));
}

function review(
  model: PopulationModel,
  choices: AnnealingChoices,
  tuning: AnnealingTuning,
  pilot: Annealing,
  replies: AnnealingReply[],
): AnnealingTuning {
  const familySize = (reply: AnnealingReply): number =>
    Math.max(...stepColumn(reply, "meanSquareFamilySize").slice(-1));
  const hardest = replies.reduce((worst, reply) => (familySize(reply) > familySize(worst) ? reply : worst));
  const longest = replies.reduce((most, reply) => (reply.steps.length > most.steps.length ? reply : most));
  const stops = new Set(choices.reported.map((temperature) => 1 / temperature));
  const added = stepColumn(longest, "beta")
    .filter((beta) => beta > 0 && !stops.has(beta))
    .map(tidyTemperature);
  const next = {
    ...tuning,
    pilots: tuning.pilots + 1,
    schedule: choices.schedule ? tuning.schedule : hottestFirst(added, choices.reported),
  };
  const seconds = ({ population, sweepsPerStep, schedule }: AnnealingTuning): number =>
    annealingTask(
      model,
      { ...pilot, population, sweepsPerStep, temperatures: schedule, histogramOverlap: undefined },
      {},
    ).seconds;

  const shortfall = (wantedFamilies * familySize(hardest)) / tuning.population;
  // Families that outgrow the ideal show that the sweeps leave copies alike.
  const isSticky = familySize(hardest) > 4 * idealFamilySize(hardest);
  // A pilot smaller than the run cannot show families larger than itself.
  const isSaturated = familySize(hardest) > pilot.population / 10;
  const moreSweeps =
    choices.sweepsPerStep === undefined && (isSticky || (choices.population !== undefined && isSaturated));
  if ((shortfall > 1 || isSaturated) && (moreSweeps || choices.population === undefined)) {
    const stronger = moreSweeps
      ? { ...next, sweepsPerStep: 2 * next.sweepsPerStep }
      : { ...next, population: 2 * next.population };
    // With a population given, the budget is the pilot's, since the run's own cost is the user's choice.
    if (
      seconds({ ...stronger, population: choices.population === undefined ? stronger.population : pilot.population }) <=
        longestRun &&
      next.pilots < 12
    )
      return stronger;
  }
  while (choices.population === undefined && model.samples === 1 && seconds(next) < shortestRun) next.population *= 2;
  return { ...next, frozen: true };
}

export function annealingPilot(
  model: PopulationModel,
  choices: AnnealingChoices,
  tuning: AnnealingTuning,
): Round<AnnealingTuning, AnnealingReply> | undefined {
  if (tuning.frozen) return undefined;
  const { update, resampling, schedule, reported } = choices;
  const pilot: Annealing = {
    sample: 0,
    population:
      choices.population === undefined ? tuning.population : Math.min(tuning.population, largestPilotOfFixedPopulation),
    update,
    resampling,
    sweepsPerStep: tuning.sweepsPerStep,
    temperatures: schedule ? tuning.schedule : hottestFirst(reported),
    histogramOverlap: schedule ? undefined : choices.histogramOverlap,
  };
  return {
    stage: "tuning",
    parts: pilotSamples(model),
    task: (sample) => annealingTask(model, { ...pilot, sample }, stream(1, tuning.pilots, sample)),
    review: (replies) => review(model, choices, tuning, pilot, replies),
  };
}
