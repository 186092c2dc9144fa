// The search for the lowest energy. A block is one batch of annealing attempts on every sample.
import * as z from "zod";
import { sum } from "../analysis/jackknife.js";
import { jobError } from "../errors.js";
import { keys, oneTemperature, sweepCount, whole } from "../input/fields.js";
import { atomAnnealingRange } from "../models/atom-population.js";
import type { Model } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, NumericArray, Warning } from "../result.js";
import { type AnnealingReply, annealingTask, tidyTemperature } from "./annealing-task.js";
import { deviceObstacleOf, walkersOnDevice } from "./common-keys.js";
import { lowestEnergyOf, lowestEnergyUnits, overSamples } from "./lowest-energy.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, stream, tableUnits } from "./protocol.js";
import { moveKeys, withSampler } from "./sampler.js";
import { refuseKeys } from "./samplers/keys.js";
import { planHopping, type StateValues } from "./samplers/minima.js";
import { type CoolingReply, coolingTask } from "./walks/cooling-task.js";

export const schema = keys({
  /** Searches for the lowest energy, or the best cut or objective. */
  type: z.literal("ground-state"),
  /** By default with resampling; without; on Tsallis's weight with its pole below the lowest energy so far; or from minimum to minimum, which is the default for a peptide, and all that other models of coordinates have. */
  algorithm: z.enum(["population-annealing", "simulated-annealing", "tsallis-annealing", "basin-hopping"]).optional(),
  /** The cut, objective or energy at which to stop. */
  target: z.number().optional(),
  /** Attempts in one block. */
  replicas: whole(32, 2 ** 30).optional(),
  /** Of one attempt, or its hops. Given [first, last], it grows by √2 with each block. */
  sweeps: z
    .union([sweepCount, z.tuple([sweepCount, sweepCount])], { error: "a whole number, or [first, last]" })
    .optional(),
  /** Where most of the sweeps are spent, as [low, high]. */
  temperatureRange: z.tuple([oneTemperature, oneTemperature]).optional(),
  /** For `tsallis-annealing`: how far below; by default k_B times the highest temperature. */
  poleMargin: oneTemperature.optional(),
  /** For `basin-hopping`: at which a higher minimum is taken. */
  hopTemperature: oneTemperature.optional(),
  /** Of a move of an atom or a director, at the lowest temperature of the range; or of each coordinate in a hop. */
  stepSize: moveKeys.stepSize,
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: [{ table: "samples", x: "sample", scattered: true }],
  papers: [papers.barash, papers.hansmann],
};

export type Outcome = {
  values: {
    lowestEnergy: Estimate;
    cut?: Estimate;
    objective?: Estimate;
    timesFound: Estimate;
    attempts: Estimate;
  } & StateValues;
  tables: { samples?: { sample: number; lowestEnergy: Estimate; timesFound: Estimate }[] };
  arrays: { state: NumericArray } & Partial<
    Record<"labels" | "director" | "positions" | "cell" | "dihedrals", NumericArray>
  >;
};

/** By sample. */
interface Evidence {
  energies: Float64Array;
  timesFound: Float64Array;
  states: Int8Array;
}

function geometric(from: number, to: number, count: number): number[] {
  return Array.from(
    { length: count },
    (_, k) => from * Math.exp((count > 1 ? k / (count - 1) : 1) * Math.log(to / from)),
  );
}

/** A staircase through the range, then a few steps to freeze the weakest couplings. */
function schedule(cold: number, hot: number, frozen: number, steps: number): number[] {
  const tail = Math.floor(steps / 8);
  return [...geometric(hot, cold, steps - tail), ...geometric(cold, Math.min(frozen, cold), tail + 1).slice(1)].sort(
    (a, b) => b - a,
  );
}

function keepLowest(model: PopulationModel, earlier: Evidence, later: Evidence): Evidence {
  const best = {
    energies: earlier.energies.slice(),
    timesFound: earlier.timesFound.slice(),
    states: earlier.states.slice(),
  };
  for (const [sample, energy] of later.energies.entries()) {
    if (energy < best.energies[sample] - model.energyTolerance) {
      best.energies[sample] = energy;
      best.timesFound[sample] = 0;
      const first = sample * model.stateBytes;
      best.states.set(later.states.subarray(first, first + model.stateBytes), first);
    }
    if (energy <= best.energies[sample] + model.energyTolerance) best.timesFound[sample] += later.timesFound[sample];
  }
  return best;
}

function doubts(model: PopulationModel, { timesFound }: Evidence, attempts: number): Warning[] {
  const rare = timesFound.filter((times) => times < 3).length;
  const where = model.samples > 1 ? `In ${rare} of ${model.samples} samples the` : "The";
  const message = `${where} lowest energy came up fewer than three times in ${attempts} attempts, so a lower one may well exist. Run more blocks, or raise method.sweeps.`;
  return rare > 0 ? [{ code: "rarely-found", message }] : [];
}

type Spec = z.output<typeof schema>;

/** The length of an attempt, by block. */
function growing(sweeps: number | number[]): (block: number) => number {
  const [first, last] = typeof sweeps === "number" ? [sweeps, sweeps] : sweeps;
  if (first > last)
    throw jobError("method.sweeps", `must be [first, last] and must not shrink; got [${first}, ${last}]. Swap them.`);
  return (block) => Math.min(last, first * 2 ** Math.min(block >> 1, 60) * (block % 2 ? Math.SQRT2 : 1));
}

/** Attempts whose own lowest energy was the best. */
function timesFoundIn(model: PopulationModel, reply: AnnealingReply | CoolingReply): number {
  if ("timesFound" in reply) return reply.timesFound;
  const least = reply.lowest.reduce((a, b) => Math.min(a, b));
  return reply.lowest.filter((energy) => energy <= least + model.energyTolerance).length;
}

function planSearch(
  spec: Spec,
  model: PopulationModel,
  [cold, hot]: number[],
): Protocol<null, Evidence, AnnealingReply | CoolingReply> {
  const { target, algorithm = "population-annealing" } = spec;
  const { goal, annealingRange } = model;
  if (target !== undefined && model.samples > 1)
    throw jobError(
      "method.target",
      "is for a single sample, since each has its own ground state. Remove it, or set model.samples to 1.",
    );
  const isTsallis = algorithm === "tsallis-annealing";
  if (spec.poleMargin !== undefined && !isTsallis)
    throw jobError("method.poleMargin", 'is for the algorithm "tsallis-annealing". Remove it.');
  const poleMargin = isTsallis ? (spec.poleMargin ?? model.boltzmann * hot) : undefined;
  const sweeps = spec.sweeps ?? [96, Math.max(1024, 16 * model.size)];
  const sweepsAt = growing(sweeps);
  const resamples = algorithm === "population-annealing";
  const replicas =
    spec.replicas ??
    (isTsallis ? 32 : Math.max(4 * model.costs.fewestReplicas, model.costs.freeReplicas("metropolis")));
  // Energies are compared as closely as they can be computed, or as a user can write them.
  const targetEnergy =
    target === undefined
      ? undefined
      : goal.energyAt(target) / model.boltzmann - model.energyOffset + 10 * model.energyTolerance;
  const attains = (evidence: Evidence): boolean => targetEnergy !== undefined && evidence.energies[0] <= targetEnergy;

  return {
    units: {
      ...lowestEnergyUnits(model),
      [`values.${goal.name}`]: model.names.energy,
      "values.timesFound": "1",
      "values.attempts": "1",
      ...(model.samples > 1 && tableUnits("samples", { sample: "1", lowestEnergy: "coupling", timesFound: "1" })),
      ...(model.noun === "spins" && { "arrays.state": "1" }),
      ...model.arrayUnits,
    },
    deviceObstacle: isTsallis ? walkersOnDevice : deviceObstacleOf(model),
    parts: model.samples,
    defaultBlocks: target === undefined ? 12 : 64,
    memoryAdvice: "Lower method.replicas or model.samples, or choose a smaller model.",
    initialTuning: null,
    settings: () => ({ algorithm, replicas, sweeps, temperatureRange: [cold, hot], poleMargin }),
    block(_, index, sample) {
      const total = sweepsAt(index);
      // Each step ends with the energies, which cost about as much as a sweep.
      const sweepsPerStep = Math.ceil(Math.max(total / 256, Math.min(8, total / 16)));
      const temperatures = schedule(cold, hot, annealingRange.frozen, Math.round(total / sweepsPerStep));
      if (poleMargin !== undefined) {
        const cooling = {
          sample,
          walkers: replicas,
          betas: temperatures.map((each) => 1 / each),
          sweepsPerStage: sweepsPerStep,
        };
        const tsallis = { freedom: model.walkers.freedom, margin: poleMargin / model.boltzmann };
        return coolingTask(model, cooling, { ...stream(0, index, sample), ...tsallis, start: "random" });
      }
      const annealing = {
        sample,
        population: replicas,
        sweepsPerStep,
        temperatures,
        update: "damped-metropolis",
        resampling: resamples ? "systematic" : "none",
      } as const;
      return annealingTask(model, annealing, { ...stream(0, index, sample), keepState: true });
    },
    gather(_, replies) {
      const states = new Int8Array(replies.length * model.stateBytes);
      for (const [sample, reply] of replies.entries()) states.set(reply.state, sample * model.stateBytes);
      return {
        energies: Float64Array.from(replies, (reply) => reply.lowestEnergy),
        timesFound: Float64Array.from(replies, (reply) => timesFoundIn(model, reply)),
        states,
      };
    },
    merge: (earlier, later) => keepLowest(model, earlier, later),
    evidenceBytes: () => model.samples * (model.stateBytes + 16),
    attains,
    async estimate(_, bins) {
      const best = bins.map((bin) => bin.evidence).reduce((earlier, later) => keepLowest(model, earlier, later));
      const attempts = replicas * sum(bins.map((bin) => bin.blocks));
      const { values, arrays } = model.present(best.states);
      const found: Record<string, Estimate | undefined> = {
        lowestEnergy: lowestEnergyOf(model, best.energies),
        ...values,
      };
      const message = `The best ${goal.name} found is ${found[goal.name]?.value}, short of the target ${target}. Allow more with until.seconds or until.blocks, or check the target and the model's convention.`;
      const missed: Warning[] = target === undefined ? [] : [{ code: "target-not-reached", message }];
      const samples = Array.from(best.energies, (energy, sample) => ({
        sample,
        lowestEnergy: { value: energy + model.energyOffset },
        timesFound: { value: best.timesFound[sample] },
      }));
      return {
        values: { ...found, timesFound: overSamples(best.timesFound), attempts: { value: attempts } },
        tables: { samples: model.samples > 1 ? samples : undefined },
        arrays,
        warnings: attains(best)
          ? []
          : [...missed, ...doubts(model, best, attempts), ...model.warningsAt(annealingRange.frozen)],
      };
    },
  };
}

function planHops(spec: Spec, model: Model): Protocol {
  const { algorithm = "basin-hopping", sweeps = [32, 1024] } = spec;
  if (model.capability === "population")
    throw jobError("method.algorithm", 'cannot be "basin-hopping": spins have no gradient to descend. Remove it.');
  if (algorithm !== "basin-hopping")
    throw jobError("method.algorithm", 'must be "basin-hopping" for this model. Remove it.');
  refuseKeys(spec, ["replicas", "temperatureRange", "poleMargin"], "is for annealing");
  const hopsAt = growing(sweeps);
  return planHopping(model, {
    ...spec,
    hopsAt: (block) => Math.round(hopsAt(block)),
    settings: { algorithm, sweeps },
  }) as Protocol;
}

export function plan(spec: Spec, model: Model): Protocol {
  const range =
    model.capability === "surface"
      ? spec.algorithm && model.surface.annealingRange
      : model.capability === "gradient"
        ? atomAnnealingRange(model)
        : model.annealingRange;
  if (!range || spec.algorithm === "basin-hopping") return planHops(spec, model);
  refuseKeys(spec, ["hopTemperature"], 'is for the algorithm "basin-hopping"');
  const [cold, hot] =
    spec.temperatureRange ?? [range.cold, range.hot].map((temperature) => tidyTemperature(1 / temperature));
  if (cold > hot) throw jobError("method.temperatureRange", `must be [low, high]; got [${cold}, ${hot}]. Swap them.`);
  const choices = { temperature: [cold, hot], sampler: "monte-carlo" as const, stepSize: spec.stepSize };
  return withSampler(model, choices, { anneals: "roughly" }, (sampled) => planSearch(spec, sampled, [cold, hot]));
}
