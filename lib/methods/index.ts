import * as z from "zod";
import type { Model } from "../models/model.js";
import * as evaluate from "./evaluate.js";
import * as exact from "./exact.js";
import * as groundState from "./ground-state.js";
import * as monteCarlo from "./monte-carlo.js";
import * as populationAnnealing from "./population-annealing.js";
import type { Protocol } from "./protocol.js";
import * as relaxation from "./relaxation.js";
import * as replicaExchange from "./replica-exchange.js";

const methods = [populationAnnealing, replicaExchange, monteCarlo, relaxation, groundState, exact, evaluate] as const;

/** The values, tables and arrays that each method gives. */
export interface Outcomes {
  "population-annealing": populationAnnealing.Outcome;
  "replica-exchange": replicaExchange.Outcome;
  "monte-carlo": monteCarlo.Outcome;
  relaxation: relaxation.Outcome;
  "ground-state": groundState.Outcome;
  exact: exact.Outcome;
  evaluate: evaluate.Outcome;
}

type Schema = (typeof methods)[number]["schema"];

export const methodSchema = z.discriminatedUnion(
  "type",
  methods.map((method) => method.schema) as [Schema, ...Schema[]],
);

export type MethodType = z.output<typeof methodSchema>["type"];

type Plan = (spec: z.output<typeof methodSchema>, model: Model) => Protocol;

export function planMethod(spec: z.output<typeof methodSchema>, model: Model): Protocol {
  const plan = methods.find((method) => method.schema.shape.type.value === spec.type)?.plan as Plan;
  return plan(spec, model);
}
