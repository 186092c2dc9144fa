// Independent Markov chains at each temperature.
import * as z from "zod";
import { keys, listValues, temperatures } from "../input/fields.js";
import type { AnyModel } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import type { None } from "../result.js";
import { Chains, type ChainTables, chainKeys } from "./chains.js";
import { type Having, having } from "./common-keys.js";
import type { FinalStateArrays } from "./final-state.js";
import { withOrderedProbe } from "./ordered-probe.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { atEachPressure, isobaricKeys, movesOnlyKeys } from "./sampler.js";
import { refuseKeys } from "./samplers/keys.js";
import { movesKey } from "./spheres/keys.js";
import { planPressure } from "./spheres/pressure.js";

export const schema = keys({
  /** Markov chains at fixed temperatures. */
  type: z.literal("monte-carlo"),
  ...chainKeys,
  /** Where results are reported; for hard spheres 1 by default. */
  temperature: temperatures.optional(),
  /** For hard spheres: by default event chains in a box, where they are faster. */
  moves: movesKey.optional(),
  ...isobaricKeys,
  ...movesOnlyKeys,
});

export const needs = ["walkers", "hard-spheres"];

export const presentation: Presentation = { plots: thermalPlots, papers: [papers.barash, papers.lulli] };

export type Outcome = { values: None; tables: ChainTables; arrays: FinalStateArrays };

type Spec = z.output<typeof schema>;

function planChains(spec: Having<Spec, "temperature">, model: PopulationModel): Chains {
  const faster = model.clusterObstacle || spec.update === "cluster" ? "" : 'set method.update to "cluster", ';
  // Four replicas make two overlaps, whose difference shows chains that are stuck in valleys of equal energy.
  return new Chains(spec, model, {
    sweepsPerSwap: 0,
    defaultReplicas: 4,
    patienceSeconds: 10,
    remedy: `${faster}or use replica-exchange or population-annealing`,
  });
}

export function plan(given: Spec, model: AnyModel): Protocol {
  if (model.capability === "hard-spheres") return planPressure(given, model);
  refuseKeys(given, ["moves"], "is for hard spheres");
  const spec = having(given, ["temperature"]);
  return atEachPressure(model, spec, { staysAtOneTemperature: true }, (sampled) =>
    sampled.isAnchored
      ? withOrderedProbe(sampled, listValues(spec.temperature), planChains(spec, sampled))
      : planChains(spec, sampled),
  );
}
