// The nearest minimum of the energy or, with a pressure, of the enthalpy.
import * as z from "zod";
import { keys, real, whole } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { Estimate, None, NumericArray, Warning } from "../result.js";
import {
  barostatKey,
  chooseBarostat,
  type Evaluation,
  type EvaluationOutcome,
  evaluationUnits,
  presentEvaluation,
  singleEvaluation,
} from "./atom-keys.js";
import type { Presentation } from "./presentation.js";
import { type Protocol, stream } from "./protocol.js";
import { refuseKeys } from "./samplers/keys.js";
import { planDescent, type StateValues } from "./samplers/minima.js";
import type { SmoothModel } from "./samplers/protocol.js";

export const schema = keys({
  /** Finds the nearest minimum of the energy. */
  type: z.literal("minimize"),
  /** Relaxes the cell to it. */
  pressure: real.optional(),
  /** How the cell follows the pressure. */
  barostat: barostatKey,
  /** The largest force that may remain on an atom, or along a coordinate. */
  forceTolerance: z.number().positive().optional(),
  /** The most that are taken. */
  steps: whole(0, 2 ** 40).default(100_000),
});

export const needs = ["surface"];
export const deviceObstacle = "it has no kernels for the descent";

export const presentation: Presentation = { plots: [], papers: [] };

export type Outcome = {
  values: Partial<EvaluationOutcome["values"]> &
    Record<"totalEnergy" | "energy" | "largestForce" | "steps", Estimate> &
    StateValues;
  tables: None;
  arrays: EvaluationOutcome["arrays"] & { dihedrals?: NumericArray };
};

interface Minimum extends Evaluation {
  converged: number;
  steps: number;
  largestForce: number;
}

function planAtoms(spec: z.output<typeof schema>, model: GradientModel): Protocol<null, Minimum, Minimum> {
  const barostat = chooseBarostat(model, spec, "per-axis");
  const { names } = model.units;
  const forceTolerance =
    spec.forceTolerance ??
    model.molecular?.forceTolerance ??
    Number(((1e-6 * model.energy) / model.length).toPrecision(1));
  const settings = {
    ...stream(0, 0, 0),
    barostat: barostat ?? "none",
    pressure: (spec.pressure ?? 0) * model.units.pressure,
    steps: spec.steps,
    longestStep: model.molecular?.descentStep,
    forceTolerance,
    // The pressure that such a force makes on one bond's share of a face.
    pressureTolerance: forceTolerance / model.length ** 2,
  };
  return {
    ...singleEvaluation<Minimum>(model),
    units: { ...evaluationUnits(model), "values.largestForce": `${names.energy}/${names.length}`, "values.steps": "1" },
    settings: () => ({ barostat, forceTolerance }),
    block: () => ({
      kind: "minimization",
      settings,
      bytes: 1.2 * model.systemBytes,
      seconds: 2 * Math.min(spec.steps, 1000) * model.stepSeconds,
    }),
    async estimate(_, [{ evidence }]) {
      const { values, warnings, ...rest } = presentEvaluation(model, evidence);
      const message = `After ${evidence.steps} steps this is not yet a minimum: the largest force is ${evidence.largestForce.toPrecision(2)}, and ${forceTolerance} was asked${barostat ? ", with the pressure to match" : ""}. Raise method.steps or method.forceTolerance.`;
      const unfinished: Warning[] = evidence.converged ? [] : [{ code: "target-not-reached", message }];
      return {
        ...rest,
        values: { ...values, largestForce: { value: evidence.largestForce }, steps: { value: evidence.steps } },
        warnings: [...unfinished, ...model.motionWarnings, ...warnings],
      };
    },
  };
}

export function plan(spec: z.output<typeof schema>, model: SmoothModel): Protocol {
  if (model.capability === "gradient") return planAtoms(spec, model);
  refuseKeys(spec, ["pressure", "barostat"], "is for atoms");
  return planDescent(model, spec) as Protocol;
}
