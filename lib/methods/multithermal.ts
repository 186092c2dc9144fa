// Flat histograms at constant pressure (Muguruma and Okamoto 2008), and in the volume too (Okamoto 2003).
import * as z from "zod";
import { mean } from "../analysis/jackknife.js";
import { jobError } from "../errors.js";
import { keys, pressures } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import { barostatKey } from "./atom-keys.js";
import { learnerOf, weightKeys } from "./multicanonical.js";
import { type Presentation, papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { atomMoveKeys, pressuresOf, withSampler } from "./sampler.js";
import { FlatWalk } from "./walks/flat-walk.js";
import { coverageOf, extremesOf, variableNamed, walkKeys, withVariable } from "./walks/keys.js";
import { overEnergy, overEnergyAndVolume, overVariable } from "./walks/layouts.js";
import { type WalkOutcome, walkPlots } from "./walks/outcome.js";

export const schema = keys({
  /** Multicanonical sampling of atoms in a free cell, reweighted in temperature and pressure. */
  type: z.literal("multithermal"),
  ...walkKeys,
  /** Where results are reported. */
  pressure: pressures,
  /** How the cell follows the pressure. */
  barostat: barostatKey,
  /** Flat in the energy and the volume, which covers a range of pressures. */
  multibaric: z.boolean().default(false),
  /** Otherwise: by default `enthalpy`, which holds one pressure; `energy` holds one ratio P/T; `crystallinity` melts and freezes a crystal. */
  flatIn: z.enum(["enthalpy", "energy", "crystallinity"]).optional(),
  ...atomMoveKeys,
  ...weightKeys,
});

export const needs = ["gradient"];

export const presentation: Presentation = { plots: walkPlots, papers: [papers.muguruma, papers.okamoto] };

export type Outcome = WalkOutcome<"totalEnthalpy">;

export function plan(spec: z.output<typeof schema>, model: GradientModel): Protocol {
  const { multibaric, flatIn = multibaric ? undefined : "enthalpy", weights = "recursion" } = spec;
  if (multibaric && flatIn)
    throw jobError("method.flatIn", "does not go with method.multibaric, which is flat in two variables. Remove it.");
  if (weights !== "recursion" && (multibaric || (flatIn !== "enthalpy" && weights !== "wang-landau")))
    throw jobError(
      "method.weights",
      `cannot be "${weights}" for a walk that is flat in ${flatIn ?? "two variables"}. Remove the key.`,
    );
  const fields = pressuresOf(spec);
  if (flatIn === "crystallinity" && fields.length > 1)
    throw jobError("method.pressure", 'must be one number with method.flatIn "crystallinity". Scan it instead.');
  const { flatIn: _, ...walkSpec } = spec;
  const coverage = coverageOf(walkSpec);
  const middle = mean(extremesOf(fields));
  const planWalk: Parameters<typeof withSampler>[3] = (sampled) => {
    const common = { fields, learner: learnerOf(sampled, spec), settings: { flatIn, weights } };
    if (flatIn === "crystallinity") {
      const variable = variableNamed(sampled, flatIn);
      const ordered = withVariable(sampled, variable);
      return new FlatWalk(walkSpec, {
        ...common,
        model: ordered,
        variable,
        layout: overVariable(ordered, coverage, [0], variable),
      });
    }
    const { field, conjugate, variables } = sampled.walkers;
    const surveyed = extremesOf(fields).map((pressure) => pressure * (conjugate?.factor ?? 1));
    const fieldBeta = (field * (1 / coverage.coldest + 1 / coverage.hottest)) / 2;
    const layout = multibaric
      ? overEnergyAndVolume(sampled, coverage, surveyed, variables[0])
      : flatIn === "energy"
        ? overEnergy(sampled, coverage, surveyed, fieldBeta)
        : overEnergy(sampled, coverage, [field]);
    return new FlatWalk(walkSpec, { ...common, model: sampled, layout });
  };
  return withSampler(model, spec, { isWeighted: true }, planWalk, middle);
}
