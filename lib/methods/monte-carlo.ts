// Independent Markov chains at each temperature.
import * as z from "zod";
import { keys, listValues } from "../job/fields.js";
import type { Model } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import type { None } from "../result.js";
import { Chains, type ChainTables, chainKeys } from "./chains.js";
import type { FinalStateArrays } from "./final-state.js";
import { withOrderedProbe } from "./ordered-probe.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { atEachPressure, isobaricKeys, movesOnlyKeys } from "./sampler.js";

export const schema = keys({
  /** Markov chains at fixed temperatures. */
  type: z.literal("monte-carlo"),
  ...chainKeys,
  ...isobaricKeys,
  ...movesOnlyKeys,
});

export const needs = ["walkers"];

export const presentation: Presentation = { plots: thermalPlots, papers: [papers.barash, papers.lulli] };

export type Outcome = { values: None; tables: ChainTables; arrays: FinalStateArrays };

type Spec = z.output<typeof schema>;

function planChains(spec: Spec, model: PopulationModel): Chains {
  const faster = model.clusterObstacle || spec.update === "cluster" ? "" : 'set method.update to "cluster", ';
  // Four replicas make two overlaps, whose difference shows chains that are stuck in valleys of equal energy.
  return new Chains(spec, model, {
    sweepsPerSwap: 0,
    defaultReplicas: 4,
    patienceSeconds: 10,
    remedy: `${faster}or use replica-exchange or population-annealing`,
  });
}

export function plan(spec: Spec, model: Model): Protocol {
  return atEachPressure(model, spec, { staysAtOneTemperature: true }, (sampled) =>
    sampled.isAnchored
      ? withOrderedProbe(sampled, listValues(spec.temperature), planChains(spec, sampled))
      : planChains(spec, sampled),
  );
}
