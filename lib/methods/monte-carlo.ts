// Independent Markov chains at each temperature.
import * as z from "zod";
import { keys } from "../job/fields.js";
import type { PopulationModel } from "../models/population-model.js";
import type { None } from "../result.js";
import { Chains, type ChainTables, chainKeys } from "./chains.js";
import type { FinalStateArrays } from "./final-state.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";

export const schema = keys({
  /** Markov chains at fixed temperatures. */
  type: z.literal("monte-carlo"),
  ...chainKeys,
});

export const needs = ["population"];

export const presentation: Presentation = { plots: thermalPlots, papers: [papers.barash, papers.lulli] };

export type Outcome = { values: None; tables: ChainTables; arrays: FinalStateArrays };

export function plan(spec: z.output<typeof schema>, model: PopulationModel): Chains {
  const faster = model.clusterObstacle || spec.update === "cluster" ? "" : 'set method.update to "cluster", ';
  // Four replicas make two overlaps, whose difference shows chains that are stuck in valleys of equal energy.
  return new Chains(spec, model, {
    sweepsPerSwap: 0,
    defaultReplicas: 4,
    patienceSeconds: 10,
    remedy: `${faster}or use replica-exchange or population-annealing`,
  });
}
