// Replica exchange (Hukushima and Nemoto 1996) on a ladder that holds the reported temperatures.
import * as z from "zod";
import { ratioEstimate, sum } from "../analysis/jackknife.js";
import { jobError } from "../errors.js";
import { hottestFirst, keys, listValues, sweepCount, temperatures } from "../input/fields.js";
import type { Model } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, Row, Warning } from "../result.js";
import { type AnnealingReply, annealingTask, pilotSamples } from "./annealing-task.js";
import type { ChainReply } from "./chain-task.js";
import { type ChainEvidence, Chains, type ChainTables, type ChainTuning, chainKeys } from "./chains.js";
import type { FinalStateArrays } from "./final-state.js";
import { tuneLadder } from "./ladder.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";
import { type Bin, type Protocol, type Round, stream, tableUnits } from "./protocol.js";
import { atEachPressure, isobaricKeys, samplerKeys } from "./sampler.js";

export const schema = keys({
  /** Markov chains that swap their temperatures. */
  type: z.literal("replica-exchange"),
  ...chainKeys,
  ...isobaricKeys,
  ...samplerKeys,
  /** For dynamics: masses grow with the temperature, so that velocities cross a swap unchanged. */
  massScaling: z.boolean().optional(),
  /** Temperatures to run at, beside the reported ones. */
  ladder: temperatures.optional(),
  /** What a tuned ladder aims at. */
  swapRate: z.number().min(0.05).max(0.95).default(0.4),
  /** Between two rounds of swaps. */
  sweepsPerSwap: sweepCount.optional(),
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: [
    ...thermalPlots,
    { table: "exchange", x: "temperature", y: ["swapRate"], by: [], caption: "With the next colder temperature." },
  ],
  papers: [papers.lulli, papers.nagai],
};

export type Outcome = {
  values: { roundTrips: Estimate };
  tables: ChainTables & {
    exchange: { temperature: number; colderTemperature: number; swapRate: Estimate; roundTrips: Estimate }[];
  };
  arrays: FinalStateArrays;
};

interface Tuning extends ChainTuning {
  hasLadder: boolean;
}

function exchangeTable(
  { ladder }: Tuning,
  bins: readonly Bin<ChainEvidence>[],
  roundTrips: Estimate,
): (Row & { swapRate: Estimate })[] {
  return ladder.slice(1).map((colderTemperature, pair) => ({
    temperature: ladder[pair],
    colderTemperature,
    swapRate: ratioEstimate(
      bins.map(({ evidence }) => evidence.swaps[pair]),
      bins.map(({ evidence }) => evidence.attempts[pair]),
    ),
    roundTrips,
  }));
}

function travelWarnings(
  model: PopulationModel,
  chains: Chains,
  tuning: Tuning,
  bins: readonly Bin<ChainEvidence>[],
): Warning[] {
  const perChain = Array.from(
    tuning.roundTrips,
    (early, unit) =>
      (early + sum(bins.map(({ evidence }) => evidence.roundTrips[unit]))) / chains.chainsPerUnit(tuning),
  );
  const average = sum(perChain) / perChain.length;
  const idle = perChain.filter((trips) => trips < 0.5).length;
  const remedy = "Run more blocks, or raise method.equilibrationSweeps and method.sweeps.";
  if (average < 1) {
    return [
      {
        code: "few-round-trips",
        message: `Chains made ${average.toFixed(2)} round trips each between the hottest and the coldest temperature; they need several. ${remedy}`,
      },
    ];
  }
  if (model.samples === 1 || idle <= 0.01 * model.samples) return [];
  return [
    {
      code: "few-round-trips",
      message: `In ${idle} of ${model.samples} samples, most chains made no round trip between the hottest and the coldest temperature. ${remedy}`,
    },
  ];
}

type Spec = z.output<typeof schema>;

function planExchange(
  spec: Spec,
  model: PopulationModel,
): Protocol<Tuning, ChainEvidence, ChainReply, ChainReply & AnnealingReply> {
  const sweepsPerSwap =
    spec.sweepsPerSwap ?? (spec.update === "cluster" || model.walkers.lanes === 1 ? 1 : model.samples > 1 ? 10 : 4);
  const chains = new Chains(spec, model, {
    sweepsPerSwap,
    defaultReplicas: 2,
    patienceSeconds: 60,
    remedy: "or add hotter temperatures with method.ladder",
  });
  const ladder = hottestFirst(chains.measured, spec.ladder === undefined ? [] : listValues(spec.ladder));
  if (spec.ladder !== undefined && ladder.length < 2)
    throw jobError(
      "method.ladder",
      "must add a second temperature to exchange with. Add one, or remove the key to have the ladder tuned.",
    );

  const ladderRound = (tuning: Tuning): Round<Tuning, AnnealingReply> => {
    const pilot = {
      population: model.walkers.lanes === 1 ? 32 : 512,
      update: chains.update,
      sweepsPerStep: spec.update === "cluster" ? 2 : 10,
      temperatures: ladder.slice(-1),
      histogramOverlap: 0.8,
    };
    return {
      stage: "tuning",
      parts: pilotSamples(model),
      task: (sample) => annealingTask(model, { ...pilot, sample, resampling: "systematic" }, stream(1, 0, sample)),
      review: (pilots) => ({
        ...tuning,
        hasLadder: true,
        ladder: tuneLadder(model, chains.measured, spec.swapRate, pilots),
      }),
    };
  };

  return {
    units: {
      "values.roundTrips": "1",
      ...chains.units,
      ...tableUnits("exchange", {
        temperature: model.names.temperature,
        colderTemperature: model.names.temperature,
        swapRate: "1",
        roundTrips: "1",
      }),
    },
    deviceObstacle: chains.deviceObstacle,
    parts: chains.parts,
    chained: true,
    defaultBlocks: chains.defaultBlocks,
    memoryAdvice: chains.memoryAdvice,
    initialTuning: { ...chains.initialTuning, ladder, hasLadder: spec.ladder !== undefined },
    prepare(tuning) {
      if (!tuning.hasLadder) return ladderRound(tuning);
      const round = chains.prepare(tuning);
      return round && { ...round, review: async (replies) => ({ ...(await round.review(replies)), hasLadder: true }) };
    },
    settings: (tuning) => ({
      ...chains.settings(tuning),
      sweepsPerSwap,
      ...(tuning.hasLadder && { ladder: tuning.ladder }),
    }),
    block: (tuning, index, part) => chains.block(tuning, index, part),
    gather: (tuning, replies) => chains.gather(tuning, replies),
    merge: (earlier, later) => chains.merge(earlier, later),
    supersede: chains.supersede,
    evidenceBytes: () => chains.evidenceBytes(),
    async estimate(tuning, bins, detailed) {
      const { tables, arrays, warnings } = await chains.estimate(tuning, bins, detailed);
      const roundTrips = { value: sum(bins.map(({ evidence }) => sum(evidence.roundTrips))) };
      const exchange = exchangeTable(tuning, bins, roundTrips);
      const gap = exchange.find(({ swapRate }) => swapRate.value < 0.02);
      const message = `Temperatures ${gap?.temperature} and ${gap?.colderTemperature} hardly ever swap. Add temperatures between them to method.ladder, or remove that key to have the ladder tuned.`;
      const blocked: Warning[] = gap ? [{ code: "poor-overlap", message }] : [];
      return {
        values: { roundTrips },
        tables: { ...tables, exchange },
        arrays,
        warnings: [...travelWarnings(model, chains, tuning, bins), ...blocked, ...warnings],
      };
    },
  };
}

export function plan(spec: Spec, model: Model): Protocol {
  const ladder = spec.ladder === undefined ? [] : listValues(spec.ladder);
  return atEachPressure(model, spec, { otherTemperatures: ladder, anneals: "roughly", swaps: true }, (sampled) =>
    planExchange(spec, sampled),
  );
}
