// The energy of the model's starting state.
import * as z from "zod";
import { keys } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { Model } from "../models/index.js";
import { type PopulationModel, populationSettings } from "../models/population-model.js";
import type { Estimate, NumericArray } from "../result.js";
import {
  type Evaluation,
  type EvaluationOutcome,
  evaluationUnits,
  presentEvaluation,
  singleEvaluation,
} from "./atom-keys.js";
import { deviceObstacleOf } from "./common-keys.js";
import { overSamples } from "./lowest-energy.js";
import type { Presentation } from "./presentation.js";
import { type Protocol, stream, tableUnits } from "./protocol.js";
import { planDescent, type StateValues } from "./samplers/minima.js";

export const schema = keys({
  /** The energy of the starting state, and where the model has them the forces and the stress. */
  type: z.literal("evaluate"),
});

export const needs = ["spins", "surface"];

export const presentation: Presentation = { plots: [], papers: [] };

type SpinOutcome = {
  values: { totalEnergy: Estimate; energy: Estimate; spinCount: Estimate; cut?: Estimate; objective?: Estimate };
  tables: { samples?: { sample: number; totalEnergy: Estimate }[] };
  arrays: { state: NumericArray; labels?: NumericArray };
};

/** The fields that only one kind of model has are optional. */
export type Outcome = {
  values: Partial<SpinOutcome["values"] & EvaluationOutcome["values"]> &
    Record<"totalEnergy" | "energy", Estimate> &
    StateValues;
  tables: SpinOutcome["tables"];
  arrays: Partial<SpinOutcome["arrays"] & EvaluationOutcome["arrays"] & { dihedrals: NumericArray }>;
};

/** Of one sample, or of all in turn. */
interface SpinEvaluation {
  energies: Float64Array;
  state: Int8Array;
}

function planSpins(model: PopulationModel): Protocol<null, SpinEvaluation, SpinEvaluation> {
  return {
    units: {
      "values.totalEnergy": "coupling",
      "values.energy": "coupling/spin",
      "values.spinCount": "1",
      ...(model.goal.name !== "lowestEnergy" && { [`values.${model.goal.name}`]: "coupling" }),
      ...(model.samples > 1 && tableUnits("samples", { sample: "1", totalEnergy: "coupling" })),
      "arrays.state": "1",
      ...model.arrayUnits,
    },
    deviceObstacle: deviceObstacleOf(model),
    parts: model.samples,
    defaultBlocks: 1,
    exhaustive: true,
    memoryAdvice: "Lower model.samples, or choose a smaller model.",
    initialTuning: null,
    settings: () => ({}),
    block(_, index, sample) {
      const shape = { width: 1, firstSample: sample, samples: 1, acrossSamples: false };
      const { costs } = model;
      return {
        kind: "system",
        settings: { ...populationSettings(model), ...shape, ...stream(0, index, sample) },
        bytes: costs.bytes(shape) + costs.couplingBytes(shape),
        seconds: 10 * costs.measurementSeconds(shape),
      };
    },
    gather(_, replies) {
      const state = new Int8Array(replies.length * model.stateBytes);
      for (const [sample, reply] of replies.entries()) state.set(reply.state, sample * model.stateBytes);
      return { energies: Float64Array.from(replies, (reply) => reply.energies[0] + model.energyOffset), state };
    },
    merge: (earlier) => earlier,
    evidenceBytes: () => model.samples * (model.stateBytes + 8),
    async estimate(_, [{ evidence }]) {
      const { values, arrays } = model.present(evidence.state);
      const samples = Array.from(evidence.energies, (value, sample) => ({ sample, totalEnergy: { value } }));
      const energy = overSamples(evidence.energies.map((total) => total / model.size));
      return {
        values: { totalEnergy: overSamples(evidence.energies), energy, spinCount: { value: model.size }, ...values },
        tables: { samples: model.samples > 1 ? samples : undefined },
        arrays,
        warnings: [],
      };
    },
  };
}

function planAtoms(model: GradientModel): Protocol<null, Evaluation, Evaluation> {
  return {
    ...singleEvaluation<Evaluation>(model),
    units: evaluationUnits(model),
    settings: () => ({}),
    block: () => ({
      kind: "atom-system",
      settings: stream(0, 0, 0),
      bytes: model.systemBytes,
      seconds: 5 * model.stepSeconds,
    }),
    estimate: async (_, [{ evidence }]) => presentEvaluation(model, evidence),
  };
}

export function plan(_: z.output<typeof schema>, model: Model): Protocol {
  if (model.capability === "surface") return planDescent(model) as Protocol;
  return model.capability === "gradient" ? planAtoms(model) : planSpins(model);
}
