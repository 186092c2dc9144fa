// Turns what a run of a molecule leaves into the frames that the analysis functions take.
import { resolve } from "node:path";
import * as z from "zod";
import type { Frames } from "../analysis/structures/frames.js";
import { dataError, parseData, series } from "../analysis/user/data.js";
import { breathe } from "../breathe.js";
import { readBytes } from "../formats/text.js";
import { keys } from "../job/fields.js";
import type { ReadInput } from "./model.js";
import { anglesOf } from "./peptides/angles.js";
import { conformationOf } from "./peptides/chain.js";
import * as peptide from "./peptides/peptide.js";

const schema = keys({
  model: z.discriminatedUnion("type", [peptide.schema]),
  dihedrals: series().optional(),
  directory: z.string().default("."),
});

async function peptideFrames(
  model: z.output<typeof peptide.schema>,
  given: ArrayLike<number> | undefined,
  readInput: ReadInput,
): Promise<Frames> {
  const { chain, free, elements } = await peptide.readPeptide(model, readInput);
  const dihedrals = Float64Array.from(given ?? anglesOf(model.start ?? {}, "model.start", chain.labels, free));
  const count = dihedrals.length / free.length;
  if (!Number.isInteger(count))
    throw dataError("dihedrals", `must have ${free.length} angles for each frame; got ${dihedrals.length}.`);
  const positions = new Float64Array(count * 3 * elements.length);
  for (let frame = 0; frame < count; frame++) {
    await breathe();
    const own = conformationOf(chain, free, dihedrals.subarray(frame * free.length));
    for (const [atom, point] of own.entries()) positions.set(point, 3 * (frame * own.length + atom));
  }
  const atoms = chain.atoms.map(({ name, residue }, atom) => ({
    name: name.toUpperCase(),
    element: elements[atom],
    residue: residue + 1,
    residueName: chain.labels[residue].slice(0, 3).toUpperCase(),
  }));
  return { atoms, positions };
}

/** The atoms of a `peptide` at any number of sets of `dihedrals`; without any, at the model's start. */
export async function readFrames(data: z.input<typeof schema>): Promise<Frames> {
  const { model, dihedrals, directory } = parseData(schema, data);
  const readInput: ReadInput = (file, key) => readBytes(resolve(directory, file), key);
  return peptideFrames(model, dihedrals, readInput);
}
