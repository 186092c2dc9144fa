// The keys that the methods with tabulated weights share, and the layout that they choose.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { listValues, real, suggest, sweepCount, temperatures, whole } from "../../input/fields.js";
import { crystalFieldKey } from "../../models/blume-capel.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Variable } from "../../models/walkers.js";
import { type Coverage, type Layout, overEnergy, overPlane, overVariable } from "./layouts.js";

export const walkKeys = {
  /** Where results are reported. */
  temperature: temperatures,
  /** Independent chains. Sixteen on a lattice, or four of atoms, keep a core busy. */
  walkers: whole(2, 2 ** 16).optional(),
  /** The length of a block. */
  sweeps: sweepCount.optional(),
  /** Between two measurements. */
  sweepsPerMeasurement: whole(1, 2 ** 30).optional(),
  /** The most that each walker may spend on finding the weight. */
  learningSweeps: sweepCount.optional(),
  /** Of the total energy; by default one level, or half of k_B times the lowest temperature. */
  binWidth: z.number().min(1e-30).max(1e30).optional(),
};

export const rangeKeys = {
  /** The total energies to be flat between, as [low, high]; by default those that the temperatures need. */
  energyRange: z.tuple([real, real]).optional(),
  /** For `blume-capel`: where results are reported, in place of the model's own. */
  crystalField: z
    .union([crystalFieldKey, z.array(crystalFieldKey).min(1).max(64)], { error: "a number or a list of them" })
    .optional(),
};

const variableName = z.enum(["energy", "magnetization", "overlap", "occupancy", "crystallinity"]);

export const variableKeys = {
  /** One variable, or the energy and another. By default the energy. */
  flatIn: z
    .union([variableName, z.tuple([z.literal("energy"), variableName.exclude(["energy", "crystallinity"])])], {
      error: 'a variable, or ["energy", another]',
    })
    .optional(),
  /** The spins that `overlap` is with; or a peptide's dihedrals, or two lists of them to walk between. */
  reference: z
    .union([z.array(real), z.array(z.array(real)).min(1).max(2)], { error: "a list of numbers, or two lists" })
    .optional(),
};

export type WalkSpec = z.output<z.ZodObject<typeof walkKeys>> &
  Partial<z.output<z.ZodObject<typeof rangeKeys & typeof variableKeys>>>;

export function coverageOf(spec: WalkSpec): Coverage {
  const reported = listValues(spec.temperature);
  return {
    coldest: Math.min(...reported),
    hottest: Math.max(...reported),
    binWidth: spec.binWidth,
    energyRange: spec.energyRange,
  };
}

/** The lowest and the highest, or the one. */
export const extremesOf = (fields: readonly number[]): number[] => [
  ...new Set([Math.min(...fields), Math.max(...fields)]),
];

export function variableNamed({ walkers }: PopulationModel, name: string): Variable {
  const variable = walkers.variables.find((each) => each.name === name);
  if (variable) return variable;
  throw jobError(
    "method.flatIn",
    `cannot be "${name}" for this model. ${suggest(name, ["energy", ...walkers.variables.map((each) => each.name)])}`,
  );
}

/** An overlap of spins takes its reference from the model's walkers, and one of angles is shaped by it. */
function withReference(model: PopulationModel, variable: Variable | undefined, spec: WalkSpec): Variable | undefined {
  const { reference } = spec;
  if ((variable?.name === "overlap") !== (reference !== undefined))
    throw jobError(
      "method.reference",
      reference
        ? 'is for method.flatIn "overlap". Remove it.'
        : `is missing, and "overlap" needs it: list the ${variable?.about ? "dihedrals" : "spins"} to overlap with.`,
    );
  if (!reference || !variable) return variable;
  const references = (Array.isArray(reference[0]) ? reference : [reference]) as number[][];
  if (variable.about) return variable.about(references);
  const [spins] = references;
  if (references.length > 1) throw jobError("method.reference", "must be one list of spins; two are for a peptide.");
  if (spins.length !== model.size)
    throw jobError("method.reference", `must list all ${model.size} spins; got ${spins.length}.`);
  const settings = { reference: model.walkers.referenceOf?.(spins) };
  return { ...variable, changes: () => ({ settings }) };
}

export function withVariable(model: PopulationModel, variable: Variable | undefined): PopulationModel {
  const changes = variable?.changes?.();
  const { walkers } = model;
  return changes
    ? { ...model, walkers: { ...walkers, ...changes, settings: { ...walkers.settings, ...changes.settings } } }
    : model;
}

export interface Ground {
  model: PopulationModel;
  layout: Layout;
  /** The reported values of the model's conjugate, if the job gives any. */
  fields?: number[];
  variable?: Variable;
}

/** What a job on a lattice, a graph or a fixed cell is flat in. */
export function groundOf(given: PopulationModel, spec: WalkSpec): Ground {
  const { flatIn = "energy", crystalField } = spec;
  if (crystalField !== undefined && given.walkers.conjugate?.column !== "crystalField")
    throw jobError("method.crystalField", 'is for the model "blume-capel". Remove it.');
  const fields = crystalField === undefined ? undefined : [...new Set([crystalField].flat())];
  const surveyed = extremesOf(fields ?? [given.walkers.field]);
  const coverage = coverageOf(spec);
  const name = typeof flatIn === "string" ? flatIn : flatIn[1];
  const variable = withReference(given, name === "energy" ? undefined : variableNamed(given, name), spec);
  const model = withVariable(given, variable);
  if (!variable) return { model, fields, layout: overEnergy(model, coverage, [model.walkers.field]) };
  if (typeof flatIn !== "string" && variable.flatRange)
    throw jobError("method.flatIn", `must be "energy" or "${name}" alone, since this model's energy has no bounds.`);
  if (spec.energyRange)
    throw jobError("method.energyRange", "is for a walk that is flat in the energy alone. Remove it.");
  return {
    model,
    fields,
    variable,
    layout: (typeof flatIn === "string" ? overVariable : overPlane)(model, coverage, surveyed, variable),
  };
}

/** For what can be done only along one axis that is the energy. */
export function requireEnergyAlone({ variable }: Ground, key: string, what: string): void {
  if (variable)
    throw jobError(key, `${what} needs a walk that is flat in the energy alone. Remove it, or method.flatIn.`);
}
