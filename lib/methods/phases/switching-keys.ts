// The keys, checks and units that `free-energy` and `transition` share.
import * as z from "zod";
import { InputError, jobError } from "../../errors.js";
import { suggest, whole } from "../../input/fields.js";
import type { GradientModel } from "../../models/gradient-model.js";
import { length } from "../../models/structures.js";
import { tabulatedStrengths } from "../../models/uhlenbeck-ford-fluid.js";
import { requireMovable, timeKey } from "../dynamics-task.js";
import type { PlotPlan } from "../presentation.js";
import { type ErrorTargets, tableUnits } from "../protocol.js";
import type { Phase } from "./phase.js";
import { fluidReferences } from "./references.js";
import { estimators } from "./tolerance.js";

export const stepsKey = whole(10, 2 ** 30);
const stiffness = z.number().min(1e-9).max(1e12);

export const switchingKeys = {
  /** Numbers of atoms, from which the infinite system is extrapolated. */
  sizes: z
    .array(whole(16, 2 ** 28))
    .min(2)
    .max(16)
    .optional(),
  /** How works become a free energy. */
  estimator: z.enum(estimators).default("two-way"),
  /** Of the switch in time. */
  schedule: z.enum(["smooth", "linear"]).default("smooth"),
  /** Of a switch, one way. */
  switchingSteps: stepsKey.optional(),
  /** Before each direction of a switch. */
  equilibrationSteps: stepsKey.optional(),
  /** The length of a step. */
  timestep: timeKey.optional(),
  /** Of each switch in a block. */
  repeats: whole(1, 4096).default(1),
  /** Of a solid's reference: one, or one by species. */
  springConstant: z
    .union([stiffness, z.record(z.string(), stiffness)], { error: "a number, or one for each species" })
    .optional(),
  /** Of a fluid; by default `uhlenbeck-ford`. */
  reference: z.enum(fluidReferences).optional(),
  /** The strength of the Uhlenbeck-Ford reference. */
  referenceP: z.literal(tabulatedStrengths).optional(),
  /** Its width. */
  referenceSigma: length.optional(),
};

export type SwitchingKeys = z.output<z.ZodObject<typeof switchingKeys>>;

/** By species, those that the job gives. */
export function springConstantsOf(
  { species }: GradientModel,
  { springConstant = {} }: SwitchingKeys,
): (number | undefined)[] {
  if (typeof springConstant === "number") return species.map(() => springConstant);
  const names = species.map(({ name, type }) => [String(name ?? type), String(type)]);
  const stray = Object.keys(springConstant).find((given) => !names.flat().includes(given));
  if (stray !== undefined) {
    const message = `method.springConstant.${stray} is not a species that has atoms. ${suggest(
      stray,
      names.map(([name]) => name),
    )}`;
    throw new InputError("invalid-job", message, ["method", "springConstant", stray]);
  }
  return names.map((own) => Object.entries(springConstant).find(([given]) => own.includes(given))?.[1]);
}

export function requirePhase({ model, isSolid }: Pick<Phase, "model" | "isSolid">): void {
  requireMovable(model, "langevin");
  if (isSolid && !model.positions)
    throw jobError(
      "model.structure",
      "must be a lattice or a file for a solid, whose atoms need sites; it is a count.",
    );
  if (model.periodic.filter(Boolean).length < (isSolid ? 2 : 3)) {
    const reason = isSolid
      ? "two edges or more for a solid, which could otherwise turn off its sites"
      : "all edges for a fluid";
    throw jobError("model.structure.periodic", `must hold along ${reason}.`);
  }
}

export function requirePure({ species }: GradientModel, method: string): void {
  if (species.length > 1)
    throw jobError(
      "model.structure",
      `must have one species for ${method}, since a mixture changes phase over a range of temperatures. Use free-energy on each phase.`,
    );
}

export function requireFittingKeys(phases: readonly Phase[], keys: SwitchingKeys): void {
  for (const phase of phases) requirePhase(phase);
  const [solid, fluid] = [true, false].map((isSolid) => phases.find((phase) => phase.isSolid === isSolid));
  if (solid) springConstantsOf(solid.model, keys);
  else if (keys.springConstant !== undefined)
    throw jobError("method.springConstant", "is only for a solid. Remove it.");
  const ofFluid = (["reference", "referenceP", "referenceSigma"] as const).filter((key) => keys[key] !== undefined);
  if (!fluid && ofFluid.length > 0) throw jobError(`method.${ofFluid[0]}`, "is only for a fluid. Remove it.");
  if ((keys.reference ?? "uhlenbeck-ford") !== "uhlenbeck-ford" && ofFluid.length > 1)
    throw jobError(`method.${ofFluid[1]}`, 'is only for the reference "uhlenbeck-ford". Remove it.');
  if (keys.reference === "ideal-gas" && !fluid?.model.isSoft)
    throw jobError(
      "method.reference",
      'cannot be "ideal-gas" for a potential with a hard core, into which its atoms would run. Use "gaussian-core".',
    );
}

/** The phase at each of the sizes, smallest first; or as it is. */
export async function resized(phase: Phase, sizes: readonly number[] | undefined): Promise<Phase[]> {
  if (!sizes) return [phase];
  const { model: own } = phase;
  if (own.periodic.includes(false))
    throw jobError(
      "method.sizes",
      "cannot go with an open edge, whose effect does not fall as 1/N. Run each size as a job of its own.",
    );
  if (phase.isSolid && own.lattice && own.species.length > 1)
    throw jobError(
      "method.sizes",
      "cannot go with a composition, which would be another random alloy at each size. Give one arrangement as a file, which is then repeated.",
    );
  const phases: Phase[] = [];
  for (const count of sizes.toSorted((a, b) => a - b))
    phases.push({ ...phase, model: await phase.model.restructure({ count }) });
  const counts = phases.map(({ model }) => model.size);
  if (new Set(counts).size < counts.length)
    throw jobError(
      "method.sizes",
      `must give different systems, but the nearest that the ${phase.name} can have are ${counts.join(", ")} atoms.`,
    );
  const sharesOf = ({ model }: Phase): string => model.species.map(({ count }) => count / model.size).join(", ");
  if (new Set(phases.map(sharesOf)).size > 1)
    throw jobError(
      "method.sizes",
      `must each hold the same composition in whole atoms, but ${counts.join(", ")} do not.`,
    );
  return phases;
}

export function largestModel(phases: readonly Phase[]): GradientModel {
  return phases
    .map(({ model }) => model)
    .reduce((largest, model) => (model.systemBytes > largest.systemBytes ? model : largest));
}

/** The tightest error asked of any of these columns, each times its factor. */
export function askedError(errors: ErrorTargets, factors: Record<string, number>): number | undefined {
  const asked = Object.entries(errors)
    .map(([name, error]) => error * factors[name.split(".").at(-1) ?? ""])
    .filter((error) => error > 0);
  return asked.length > 0 ? Math.min(...asked) : undefined;
}

export function stateUnits({ units: { names } }: GradientModel, isIsobaric: boolean): Record<string, string> {
  return { temperature: names.temperature, ...(isIsobaric && { targetPressure: names.pressure }) };
}

export function workUnits({ units: { names } }: GradientModel): Record<string, string> {
  const perAtom = `${names.energy}/atom`;
  return { atoms: "1", steps: "1", forwardWork: perAtom, backwardWork: perAtom, dissipation: perAtom };
}

export function anchorUnits(model: GradientModel, keys: Record<string, string>): Record<string, string> {
  const { energy, length: distance, time } = model.units.names;
  const settings = { timestep: time, equilibrationSteps: "1", referenceP: "1", referenceSigma: distance };
  return {
    ...tableUnits("switching", { ...keys, ...workUnits(model), anchorEnergy: `${energy}/atom`, ...settings }),
    ...tableUnits("works", {
      ...keys,
      atoms: "1",
      repeat: "1",
      forwardWork: `${energy}/atom`,
      backwardWork: `${energy}/atom`,
    }),
    ...tableUnits("springs", { ...keys, atoms: "1", species: "1", springConstant: `${energy}/${distance}²` }),
  };
}

export const switchingPlots: PlotPlan[] = [
  {
    table: "works",
    x: "repeat",
    y: [["forwardWork", "-backwardWork"]],
    scattered: true,
    apart: true,
    caption: "The gap between the two directions is twice the dissipation.",
  },
  {
    table: "switching",
    x: "temperature",
    by: ["targetPressure", "phase", "atoms"],
    y: ["dissipation"],
    scattered: true,
  },
  { table: "springs", x: "temperature", scattered: true },
];
