// Hamiltonian Monte Carlo. A variant is a rule of acceptance with some defaults, and the other keys vary freely.
import * as z from "zod";
import { keys, whole } from "../input/fields.js";
import type { Surface } from "../models/surface-model.js";
import { papers } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { chainKeys, refuseKeys, sequenceKeys, trajectoryKeys } from "./samplers/keys.js";
import { type DrawOutcome, drawPresentation } from "./samplers/outcome.js";
import { planDraws, type SmoothModel } from "./samplers/protocol.js";
import { keptMomentumAt, type Rule, sequenceOf, stagesOf, usualDepth } from "./samplers/rules.js";

export const schema = keys({
  /** Hamiltonian Monte Carlo. */
  type: z.literal("hmc"),
  /** The first four have trajectories of a fixed length, and the others find theirs. */
  variant: z
    .enum(["plain", "generalized", "extra-chance", "sequential", "nuts", "sp-nuts1", "sp-nuts2"])
    .default("nuts"),
  ...chainKeys,
  ...trajectoryKeys,
  ...sequenceKeys,
  /** Refreshes the momentum in two halves, before and after the trajectory. */
  palindromic: z.boolean().optional(),
  /** How often a No-U-Turn trajectory may double: by default 10 times, or 7 for particles. */
  maxDepth: whole(1, 20).optional(),
  /** How `nuts` picks a point: by default by its weight; or within a slice, favouring far ones or not. */
  selection: z.enum(["multinomial", "slice", "uniform-slice"]).optional(),
});

export const needs = ["surface"];

export const presentation = drawPresentation(papers.park, papers.campos, papers.chafai);

export type Outcome = DrawOutcome;

type Spec = z.output<typeof schema>;

const common = { needsGradient: true, thinning: 1, targetAcceptance: 0.8, jitter: 0.2 };

function fixedLength(spec: Spec): Rule {
  refuseKeys(spec, ["maxDepth", "selection"], "is for the No-U-Turn variants");
  const { variant, leapfrogSteps, palindromic, integrator = "leapfrog" } = spec;
  const { refreshAngle = variant === "generalized" ? Math.PI / 4 : Math.PI / 2 } = spec;
  const sequence = sequenceOf(spec, variant === "extra-chance" ? 3 : variant === "sequential" ? 9 : 0);
  const keptMomentum = keptMomentumAt(refreshAngle);
  return {
    ...{ ...common, ...sequence },
    native: {
      rule: "legs",
      ...sequence.native,
      keptMomentum,
      palindromic,
      integrator,
      ...(leapfrogSteps && { leapfrogSteps }),
    },
    settings: { ...sequence.settings, refreshAngle, integrator },
    // A No-U-Turn trajectory is about three quarters of the slowest period. A quarter suits the mean and the variance.
    lengthShare: leapfrogSteps ? undefined : (0.36 * Math.sqrt(1 - keptMomentum ** 2)) / stagesOf(spec),
    // A rejection turns a lasting momentum back.
    targetAcceptance: keptMomentum > 0 && sequence.chances === 1 ? 0.9 : 0.75,
  };
}

function noUTurn(spec: Spec, surface: Surface): Rule {
  refuseKeys(spec, ["refreshAngle", "palindromic"], "is for the variants of fixed length");
  const {
    variant,
    leapfrogSteps = 1,
    maxDepth = usualDepth(surface),
    integrator = "leapfrog",
    selection = "multinomial",
  } = spec;
  const shape = { leapfrogSteps, maxDepth, integrator };
  if (variant === "nuts") {
    refuseKeys(spec, ["extraChances", "acceptableProposal"], 'is not for "nuts", which weighs all its points at once');
    return {
      ...common,
      jitter: 0,
      chances: 1,
      native: { rule: "tree", ...shape, selection },
      settings: { ...shape, selection },
    };
  }
  refuseKeys(spec, ["selection"], 'is for the variant "nuts"');
  const skipsUnacceptable = variant === "sp-nuts2";
  if (skipsUnacceptable)
    refuseKeys(spec, ["acceptableProposal"], 'is not for "sp-nuts2", which counts acceptable points until it turns');
  const sequence = sequenceOf(spec, skipsUnacceptable ? 19 : 4);
  return {
    ...common,
    chances: skipsUnacceptable ? 1 : sequence.chances,
    native: { rule: "turns", ...shape, ...sequence.native, skipsUnacceptable },
    settings: { ...shape, ...sequence.settings },
  };
}

export function plan(spec: Spec, model: SmoothModel): Protocol {
  return planDraws(spec, model, (surface) =>
    spec.variant.includes("nuts") ? noUTurn(spec, surface) : fixedLength(spec),
  );
}
