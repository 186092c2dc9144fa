// Any couplings on any graph, from a file or from the job itself.
import * as z from "zod";
import { jobError } from "../errors.js";
import { type EdgeList, readEdgeList } from "../formats/edge-list.js";
import { keys, real, whole } from "../input/fields.js";
import { requireMemory } from "../machine.js";
import type { Measurements, Warning } from "../result.js";
import {
  binaryConvention,
  type Convention,
  type GraphTerms,
  graphTerms,
  spinConvention,
  summarizeTerms,
} from "./graph-terms.js";
import type { ReadInput } from "./model.js";
import type { PopulationModel } from "./population-model.js";
import { requireIndexable, spinModel, startKey } from "./spin-model.js";

const conventions = ["ising", "max-cut", "dimod", "qubo"] as const;

export const schema = keys({
  /** Spins on any graph: Ising, Max-Cut and QUBO problems. */
  type: z.literal("spin-graph"),
  /** An edge list. */
  file: z.string().min(1).optional(),
  /** What the weights mean; needed with a file. */
  convention: z.enum(conventions).optional(),
  /** The index that the file gives its first spin. By default the file decides. */
  firstIndex: z.literal([0, 1]).optional(),
  /** In place of a file: [i, j, weight], counting from 0. */
  bonds: z.array(z.tuple([whole(0), whole(0), real])).optional(),
  /** One for each spin. */
  fields: z.array(real).optional(),
  /** For a QUBO whose objective is to be made large. */
  maximize: z.boolean().optional(),
  /** Where chains and quenches begin. */
  start: startKey,
});

type Spec = z.output<typeof schema>;

function inlineList({ bonds = [], fields, firstIndex, convention }: Spec): EdgeList {
  if (firstIndex !== undefined)
    throw jobError("model.firstIndex", "is for files; model.bonds always count from 0. Remove it.");
  const highest = bonds.reduce((most, [i, j]) => Math.max(most, i, j), -1);
  if (fields && fields.length <= highest) {
    throw jobError(
      "model.fields",
      `must have an entry for every spin: model.bonds names spin ${highest}, counting from 0, but there are ${fields.length} fields.`,
    );
  }
  if (fields && convention === "max-cut")
    throw jobError("model.fields", 'has no meaning for a cut. Remove it, or use convention "ising".');
  const rows = [...bonds, ...(fields ?? []).flatMap((field, spin) => (field === 0 ? [] : [[spin, spin, field]]))];
  const spins = fields?.length ?? highest + 1;
  if (spins === 0) throw jobError("model.bonds", "is empty. List at least one [i, j, J].");
  const column = (index: number): number[] => rows.map((row) => row[index]);
  return {
    spins,
    first: column(0),
    second: column(1),
    weights: column(2),
    placeOf: (entry) => (entry < bonds.length ? `model.bonds[${entry}]` : "model.fields"),
    warnings: [],
  };
}

async function listOf(spec: Spec, readInput: ReadInput): Promise<EdgeList> {
  const { file, convention, bonds, fields, firstIndex } = spec;
  if (file === undefined) {
    if (!bonds) throw jobError("model.file", "is missing. Give a file and its convention, or bonds: [[i, j, J], ...].");
    return inlineList(spec);
  }
  if (bonds || fields)
    throw jobError(
      bonds ? "model.bonds" : "model.fields",
      'cannot be combined with model.file. Give one of them; in a file, "i i h" is a field.',
    );
  if (!convention) {
    throw jobError(
      "model.convention",
      `is missing, and the sign of the energy depends on it. The choices are ${conventions.join(", ")}.`,
    );
  }
  return readEdgeList(await readInput(file, "model.file"), file, { firstIndex, labelled: convention === "dimod" });
}

/** Whether variables are 0 and 1. A file that says so itself must agree with the convention. */
function isBinary({ convention = "ising", file }: Spec, list: EdgeList): boolean {
  const binary = convention === "dimod" ? list.variables === "binary" : convention === "qubo";
  if (list.variables && (list.variables === "binary") !== binary) {
    const remedy = list.variables === "binary" ? '"qubo"' : '"dimod"';
    throw jobError(
      "model.convention",
      `is "${convention}", but ${file} declares ${list.variables} variables. Use ${remedy}.`,
    );
  }
  if (list.variables === "spin" && convention !== "dimod") {
    throw jobError(
      "model.convention",
      `is "${convention}", but ${file} has a dimod header, and dimod's energy is +ΣJss + Σhs. Use "dimod".`,
    );
  }
  return binary;
}

function listWarnings({ convention, file }: Spec, list: EdgeList, terms: GraphTerms): Warning[] {
  const warnings = [...list.warnings];
  if (terms.repeatedEntry !== undefined) {
    const message = `${list.placeOf(terms.repeatedEntry)} repeats a pair; repeated pairs, in either order, are added up. If the list is a full symmetric matrix meant to count each bond once, keep one triangle.`;
    warnings.push({ code: "duplicate-bonds", message });
  }
  const loop =
    convention === "max-cut"
      ? list.weights.findIndex((weight, entry) => weight !== 0 && list.first[entry] === list.second[entry])
      : -1;
  if (loop >= 0) {
    warnings.push({
      code: "ignored-input",
      message: `${list.placeOf(loop)} joins a vertex to itself, which no cut can sever. If it is a field, use convention "ising" or "dimod".`,
    });
  }
  if (convention === "dimod" && file !== undefined && !list.variables) {
    warnings.push({
      code: "assumed-format",
      message: `${file} has no "# vartype=" line, so its variables were taken as spins of ±1. Add "# vartype=SPIN" or "# vartype=BINARY" at the top.`,
    });
  }
  return warnings;
}

/** Σ weight × term over the entries as they were listed, so that a user's own sum gives the same bits. */
function sumEntries(
  { first, second, weights }: EdgeList,
  state: Int8Array,
  counts: (a: number, b: number) => boolean,
): number {
  return weights.reduce(
    (total, weight, entry) => (counts(state[first[entry]], state[second[entry]]) ? total + weight : total),
    0,
  );
}

function goalOf(
  spec: Spec,
  list: EdgeList,
  binary: boolean,
): { goal: PopulationModel["goal"]; valuesOf(state: Int8Array): Measurements["values"] } {
  if (binary) {
    return {
      goal: { name: "objective", energyAt: (objective) => (spec.maximize ? -objective : objective) },
      valuesOf: (state) => ({ objective: { value: sumEntries(list, state, (a, b) => a > 0 && b > 0) } }),
    };
  }
  if (spec.convention !== "max-cut")
    return { goal: { name: "lowestEnergy", energyAt: (energy) => energy }, valuesOf: () => ({}) };
  const totalWeight = list.weights.reduce(
    (total, weight, entry) => (list.first[entry] === list.second[entry] ? total : total + weight),
    0,
  );
  return {
    goal: { name: "cut", energyAt: (cut) => totalWeight - 2 * cut },
    valuesOf: (state) => ({ cut: { value: sumEntries(list, state, (a, b) => a !== b) } }),
  };
}

export async function build(spec: Spec, readInput: ReadInput): Promise<PopulationModel> {
  const { convention = "ising", maximize, start } = spec;
  if (maximize && convention !== "qubo")
    throw jobError("model.maximize", 'is only for convention "qubo". Remove it; a cut is always maximised.');
  const list = await listOf(spec, readInput);
  const sizeKey = spec.file === undefined ? "model.bonds" : "model.file";
  requireIndexable(list.spins, list.weights.length, sizeKey);
  // The model, and one tile of replicas.
  requireMemory(
    104 * list.spins + 56 * list.weights.length,
    `${sizeKey} has ${list.spins} spins, up to its highest index. Number them without gaps, or choose a smaller graph.`,
  );
  const binary = isBinary(spec, list);
  const meaning: Convention = binary
    ? binaryConvention(maximize ? -1 : 1)
    : spinConvention(convention === "ising" ? -1 : 1, convention !== "max-cut");
  const terms = await graphTerms(list.spins, list, meaning);
  const { sizes, multispin } = await summarizeTerms(terms);
  const { ends, couplings, fields } = terms;
  const ferromagnetic = couplings.every((coupling) => coupling > 0);

  const model = spinModel({
    settings: { spins: list.spins, ends, disorder: "listed", couplings, fields },
    sizeKey,
    spins: list.spins,
    bonds: couplings.length,
    multispin,
    planes: 0,
    symmetric: fields.every((field) => field === 0),
    samples: 1,
    start,
    binary,
    terms: sizes,
    hotTemperature: 1.1 * sizes.strongSite,
    clusterObstacle: ferromagnetic ? undefined : "some couplings are not ferromagnetic",
  });
  const { goal, valuesOf } = goalOf(spec, list, binary);
  const labels = list.labels && { labels: { shape: [list.spins], data: list.labels } };
  return {
    ...model,
    energyOffset: terms.offset,
    warnings: listWarnings(spec, list, terms),
    goal,
    present: (state) => ({ values: valuesOf(state), arrays: { ...model.present(state).arrays, ...labels } }),
  };
}
