import * as z from "zod";
import { jobError } from "../errors.js";
import { type AnyModel, capabilitiesOf } from "../models/index.js";
import * as bouncyParticle from "./bouncy-particle.js";
import * as dosPartitioning from "./dos-partitioning.js";
import * as dosPerturbation from "./dos-perturbation.js";
import * as dynamics from "./dynamics.js";
import * as evaluate from "./evaluate.js";
import * as exact from "./exact.js";
import * as freeEnergy from "./free-energy.js";
import * as groundState from "./ground-state.js";
import * as hmc from "./hmc.js";
import * as interfacePinning from "./interface-pinning.js";
import * as langevin from "./langevin.js";
import * as metastableStates from "./metastable-states.js";
import * as metropolis from "./metropolis.js";
import * as microcanonical from "./microcanonical.js";
import * as minimize from "./minimize.js";
import * as monteCarlo from "./monte-carlo.js";
import * as multicanonical from "./multicanonical.js";
import * as multithermal from "./multithermal.js";
import * as populationAnnealing from "./population-annealing.js";
import type { Presentation } from "./presentation.js";
import type { ErrorTargets, Protocol } from "./protocol.js";
import * as relaxation from "./relaxation.js";
import * as replicaExchange from "./replica-exchange.js";
import * as transition from "./transition.js";
import * as transitionMatrix from "./transition-matrix.js";
import * as tridiagonal from "./tridiagonal.js";
import * as tsallis from "./tsallis.js";
import * as virialCoefficients from "./virial-coefficients.js";
import * as wangLandau from "./wang-landau.js";

const methods = [
  populationAnnealing,
  replicaExchange,
  monteCarlo,
  relaxation,
  groundState,
  exact,
  wangLandau,
  transitionMatrix,
  multicanonical,
  microcanonical,
  multithermal,
  tsallis,
  metastableStates,
  dynamics,
  minimize,
  evaluate,
  freeEnergy,
  transition,
  interfacePinning,
  virialCoefficients,
  dosPartitioning,
  dosPerturbation,
  hmc,
  metropolis,
  langevin,
  bouncyParticle,
  tridiagonal,
] as const;

/** The values, tables and arrays that each method gives. */
export interface Outcomes {
  "population-annealing": populationAnnealing.Outcome;
  "replica-exchange": replicaExchange.Outcome;
  "monte-carlo": monteCarlo.Outcome;
  relaxation: relaxation.Outcome;
  "ground-state": groundState.Outcome;
  exact: exact.Outcome;
  "wang-landau": wangLandau.Outcome;
  "transition-matrix": transitionMatrix.Outcome;
  multicanonical: multicanonical.Outcome;
  microcanonical: microcanonical.Outcome;
  multithermal: multithermal.Outcome;
  tsallis: tsallis.Outcome;
  "metastable-states": metastableStates.Outcome;
  dynamics: dynamics.Outcome;
  minimize: minimize.Outcome;
  evaluate: evaluate.Outcome;
  "free-energy": freeEnergy.Outcome;
  transition: transition.Outcome;
  "interface-pinning": interfacePinning.Outcome;
  "virial-coefficients": virialCoefficients.Outcome;
  "dos-partitioning": dosPartitioning.Outcome;
  "dos-perturbation": dosPerturbation.Outcome;
  hmc: hmc.Outcome;
  metropolis: metropolis.Outcome;
  langevin: langevin.Outcome;
  "bouncy-particle": bouncyParticle.Outcome;
  tridiagonal: tridiagonal.Outcome;
}

type Schema = (typeof methods)[number]["schema"];

export const methodSchema = z.discriminatedUnion(
  "type",
  methods.map((method) => method.schema) as [Schema, ...Schema[]],
);

export type MethodType = z.output<typeof methodSchema>["type"];

/** Nothing for a method of a later version. */
export function presentationOf(type: string): Presentation {
  return methods.find(({ schema }) => schema.shape.type.value === type)?.presentation ?? { plots: [], papers: [] };
}

/** A job that a device cannot run is refused, never moved to the CPU. */
export function requireDeviceSupport(spec: z.output<typeof methodSchema>): void {
  const remedy = 'Run this job with the device "cpu"';
  const method = methods.find(({ schema }) => schema.shape.type.value === spec.type);
  if (method && "deviceObstacle" in method)
    throw jobError("method.type", `cannot be "${spec.type}" on a device: ${method.deviceObstacle}. ${remedy}.`);
  if ("update" in spec && spec.update === "cluster")
    throw jobError(
      "method.update",
      `cannot be "cluster" on a device, which has no kernels that find clusters. ${remedy}, or use another update.`,
    );
}

type Plan = (
  spec: z.output<typeof methodSchema>,
  model: AnyModel,
  errors: ErrorTargets,
) => Protocol | Promise<Protocol>;

export function planMethod(
  spec: z.output<typeof methodSchema>,
  model: AnyModel,
  errors: ErrorTargets,
): Protocol | Promise<Protocol> {
  const fitting = new Map<string, unknown>(
    methods
      .filter(({ needs }) => capabilitiesOf(model).some((capability) => needs.includes(capability)))
      .map(({ schema, plan }) => [schema.shape.type.value, plan]),
  );
  const plan = fitting.get(spec.type) as Plan | undefined;
  if (!plan)
    throw jobError(
      "method.type",
      `cannot be "${spec.type}" for this model of ${model.noun}. Its methods are ${[...fitting.keys()].join(", ")}.`,
    );
  return plan(spec, model, errors);
}
