// Counts the states that no single flip improves (Schnabel and Janke 2022). A block is one stretch of all the walks.
import * as z from "zod";
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { keys, sweepCount, whole } from "../input/fields.js";
import { requireMemory } from "../machine.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, None } from "../result.js";
import { walkersOnDevice } from "./common-keys.js";
import { countByQuenches, countByUnstable } from "./minima/counting.js";
import { type Evidence, minimaFindings } from "./minima/findings.js";
import {
  firstTuning,
  patienceFor,
  reviewSearch,
  type SearchTuning,
  searchWalk,
  uniformSearch,
  unstableSearch,
} from "./minima/walks.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, stream, tableUnits } from "./protocol.js";
import { type Axis, axisOver, requireCells } from "./walks/grid.js";
import { tripsIn } from "./walks/learner.js";
import { type WalkReply, walkTask } from "./walks/walk-task.js";

const depthKey = z.number().min(1).max(500);

export const schema = keys({
  /** Counts the local minima of an Ising-type model. */
  type: z.literal("metastable-states"),
  /** A walk that is flat in the number of unstable spins; or, counted by that one, a walk among the minima alone. */
  algorithm: z.enum(["flat-unstable", "uniform"]).default("flat-unstable"),
  /** What a spin is that can flip at no cost. */
  ties: z.enum(["unstable", "stable"]).default("unstable"),
  /** Values of β, of both signs. More reach further into the tails. */
  ensembles: whole(1, 256).default(16),
  /** For `uniform`: how far below its peak ln of the count is followed, to low and to high energies; by default [16, 4]. */
  depths: z.tuple([depthKey, depthKey]).optional(),
  /** Of the total energy. */
  binWidth: z.number().min(1e-30).max(1e30).optional(),
  /** The length of a block. */
  sweeps: sweepCount.optional(),
});

export const needs = ["ising-type"];

export const presentation: Presentation = {
  plots: [
    {
      table: "minima",
      x: "totalEnergy",
      y: [["logCount", "alignedLogCount", "logMeanCount", "brayMoore"]],
      caption: "The minima in each bin. Bray and Moore's curve leaves out a constant.",
    },
    { table: "samples", x: "sample", scattered: true },
  ],
  papers: [papers.schnabel],
};

export type Outcome = {
  values: Record<"logCount" | "complexity" | "meanTotalEnergy", Estimate> &
    Partial<Record<"logMeanCount" | "logCountFromSpacing", Estimate>>;
  tables: {
    minima: ({ totalEnergy: number } & Partial<
      Record<"logCount" | "alignedLogCount" | "logMeanCount" | "scaledEnergy" | "brayMoore", Estimate>
    >)[];
    samples?: { sample: number; logCount: Estimate; meanTotalEnergy: Estimate }[];
  };
  arrays: None;
};

type Spec = z.output<typeof schema>;

/** By sample and walk. */
type Tuning = SearchTuning[];

function energiesOf({ binWidth }: Spec, { walkers, samples }: PopulationModel): Axis {
  const { energy, energyVariance } = walkers;
  const width = Math.max(Math.sqrt(energyVariance) / (samples > 1 ? 6 : 32), (energy.highest - energy.lowest) / 4096);
  const chosen = binWidth ?? Number(width.toPrecision(2));
  const bounds = { ...energy, spacing: (energy.spacing ?? 0) >= chosen ? energy.spacing : undefined };
  const axis = axisOver(1, 0, { low: energy.lowest, high: energy.highest, bounds, width: chosen, isGiven: true });
  return requireCells([axis])[0];
}

function unitsOf({ samples, walkers, names }: PopulationModel, isUniform: boolean): Record<string, string> {
  const averages: Record<string, string> = samples > 1 ? { alignedLogCount: "1", logMeanCount: "1" } : {};
  return {
    "values.logCount": "1",
    "values.complexity": "1/spin",
    "values.meanTotalEnergy": names.energy,
    ...(samples > 1 ? { "values.logMeanCount": "1" } : isUniform && { "values.logCountFromSpacing": "1" }),
    ...tableUnits("minima", {
      totalEnergy: names.energy,
      logCount: "1",
      ...averages,
      ...(walkers.isGlass && { scaledEnergy: "1", brayMoore: "1" }),
    }),
    ...(samples > 1 && tableUnits("samples", { sample: "1", logCount: "1", meanTotalEnergy: names.energy })),
  };
}

export function plan(spec: Spec, model: PopulationModel): Protocol<Tuning, Evidence, WalkReply> {
  const { samples } = model;
  const isUniform = spec.algorithm === "uniform";
  if (spec.depths && !isUniform) throw jobError("method.depths", 'is for the algorithm "uniform". Remove it.');
  const { depths = isUniform ? [16, 4] : undefined } = spec;
  const axis = energiesOf(spec, model);
  const strict = spec.ties === "unstable";
  const searches = [
    unstableSearch(model, spec.ensembles, strict),
    ...(depths ? [uniformSearch(model, axis, depths, strict)] : []),
  ];
  requireMemory(36 * samples * spec.ensembles * model.size, "Lower model.samples, its size or method.ensembles.");
  const teams = samples > 1 ? 1 : 2;
  const searchAt = (walk: number): (typeof searches)[number] => searches[walk % searches.length];
  const sampleAt = (walk: number): number => Math.floor(walk / searches.length);
  const spectra = [
    { field: 0, axis },
    { field: 0, axis, limit: 0 },
  ];
  const sweepsOf = (walk: number, { tripSweeps }: SearchTuning): number => {
    const { sweepSeconds } = searchAt(walk).model.walkers;
    // A walk that only counts for the uniform one is far the more precise of the two.
    const isBrief = samples > 1 || (isUniform && walk % 2 === 0);
    return (
      2 *
      Math.ceil(
        (spec.sweeps ??
          Math.max(
            Math.min(tripSweeps / 4, patienceFor(model) / 10 / sweepSeconds),
            (isBrief ? 0.004 : 0.03) / sweepSeconds,
          )) / 2,
      )
    );
  };

  return {
    units: unitsOf(model, isUniform),
    parts: samples * searches.length * teams,
    chained: true,
    defaultBlocks: 16,
    deviceObstacle: walkersOnDevice,
    memoryAdvice: "Lower model.samples or method.ensembles, or raise method.binWidth.",
    initialTuning: Array.from({ length: samples }, () => searches.map(firstTuning)).flat(),
    // Every team learns the same weight from the first one's walk, and equilibrates beside it.
    prepare(tuning) {
      const open = [...tuning.keys()].filter((walk) => !tuning[walk].isFrozen);
      if (open.length === 0) return undefined;
      return {
        stage: open.some((walk) => tuning[walk].increment > 0) ? "tuning" : "equilibrating",
        parts: open.length * teams,
        task(part) {
          const walk = open[Math.floor(part / teams)];
          const [own, chain] = [tuning[walk], walk * teams + (part % teams)];
          const learning = { ...searchWalk(searchAt(walk), own), ledger: { increment: own.increment } };
          const more = { ...stream(1, own.rounds, chain), start: "random", resumes: own.rounds > 0 };
          return { ...walkTask(searchAt(walk).model, sampleAt(walk), learning, more), chain };
        },
        review(replies) {
          const next = [...tuning];
          for (const [index, walk] of open.entries())
            next[walk] = reviewSearch(searchAt(walk), tuning[walk], replies[index * teams]);
          return next;
        },
      };
    },
    settings: () => ({ depths, binWidth: axis.width }),
    block(tuning, index, part) {
      const walk = Math.floor(part / teams);
      const sweeps = sweepsOf(walk, tuning[walk]);
      const stretch = { ...searchWalk(searchAt(walk), tuning[walk]), firstSweep: index * sweeps, sweeps, spectra };
      return walkTask(searchAt(walk).model, sampleAt(walk), stretch, {
        ...stream(0, 0, part),
        resumes: true,
        continuesSums: index > 0,
        carriesSums: true,
      });
    },
    async gather(_, replies) {
      const evidence: Required<Evidence> = { counted: [], uniform: [], trips: new Float64Array(samples) };
      for (let sample = 0; sample < samples; sample++) {
        await breathe();
        const own = searches.map((_, k) =>
          replies.slice((sample * searches.length + k) * teams, (sample * searches.length + k + 1) * teams),
        );
        evidence.counted.push(countByUnstable(own[0], axis, searches[0].betas, model.logStateCount));
        if (isUniform) evidence.uniform.push(countByQuenches(own[1], axis));
        evidence.trips[sample] = Math.min(...own.map((walks) => tripsIn(walks) / (teams * walks[0].crossings.length)));
      }
      return { ...evidence, uniform: isUniform ? evidence.uniform : undefined };
    },
    merge: (earlier, later) => ({ ...later, trips: later.trips.map((trips, sample) => trips + earlier.trips[sample]) }),
    evidenceBytes: () => 8 * samples * searches.length * (axis.bins + 8),
    estimate: async (_, bins, detailed) => minimaFindings(model, axis, bins, detailed),
  };
}
