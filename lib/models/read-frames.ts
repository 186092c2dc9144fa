// Turns what a run of a molecule leaves into the frames that the analysis functions take.
import { resolve } from "node:path";
import * as z from "zod";
import type { Frames } from "../analysis/structures/frames.js";
import { dataError, parseData, series } from "../analysis/user/data.js";
import { breathe } from "../breathe.js";
import { readAmberTopology } from "../formats/amber-topology.js";
import { type MoleculeFrames, readCoordinates, readTrajectory } from "../formats/molecule-frames.js";
import { readBytes } from "../formats/text.js";
import { checkedCellOfBox } from "../formats/topology.js";
import { keys } from "../input/fields.js";
import { requireMemory } from "../machine.js";
import type { ReadInput } from "./model.js";
import { BondGraph } from "./molecules/bond-graph.js";
import * as molecule from "./molecules/keys.js";
import { anglesOf } from "./peptides/angles.js";
import { conformationOf } from "./peptides/chain.js";
import * as peptide from "./peptides/peptide.js";

const schema = keys({
  model: z.discriminatedUnion("type", [peptide.schema, molecule.schema]),
  dihedrals: series().optional(),
  trajectory: z.string().min(1).optional(),
  directory: z.string().default("."),
});

function roomFor(frames: number, atoms: number): Float64Array {
  requireMemory(24 * frames * atoms, "Read fewer frames at a time.");
  return new Float64Array(3 * frames * atoms);
}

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
  const positions = roomFor(count, elements.length);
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

/** The model's own coordinates are one frame, even if their file has more. */
async function storedFrames(
  { coordinates }: molecule.Spec,
  trajectory: string | undefined,
  atoms: number,
  readInput: ReadInput,
): Promise<MoleculeFrames> {
  if (trajectory) return readTrajectory(await readInput(trajectory, "trajectory"), trajectory, atoms);
  const only = await readCoordinates(await readInput(coordinates, "model.coordinates"), coordinates, atoms);
  return { frames: 1, frameAt: () => only };
}

async function moleculeFrames(
  model: molecule.Spec,
  trajectory: string | undefined,
  readInput: ReadInput,
): Promise<Frames> {
  const topology = await readAmberTopology(await readInput(model.topology, "model.topology"), model.topology);
  const { labels } = topology;
  const graph = new BondGraph(topology);
  const { frames, frameAt } = await storedFrames(model, trajectory, labels.length, readInput);
  const positions = roomFor(frames, labels.length);
  for (let index = 0; index < frames; index++) {
    await breathe();
    const frame = frameAt(index);
    if (frame.box) graph.makeWhole(frame.positions, checkedCellOfBox(frame.box, trajectory ?? model.coordinates));
    positions.set(frame.positions, 3 * labels.length * index);
  }
  const atoms = labels.map(({ name, element, residue, residueNumber }) => ({
    name,
    element,
    residue: residueNumber,
    residueName: residue,
  }));
  return { atoms, positions };
}

/**
 * The atoms of a `peptide` at any number of sets of `dihedrals`, or of a `molecule` in the frames of a DCD `trajectory`.
 * Without either, the one frame that the model starts from.
 */
export async function readFrames(data: z.input<typeof schema>): Promise<Frames> {
  const { model, dihedrals, trajectory, directory } = parseData(schema, data);
  const readInput: ReadInput = (file, key) => readBytes(resolve(directory, file), key);
  if (model.type === "peptide" && trajectory) throw dataError("trajectory", "is for a molecule. Give dihedrals.");
  if (model.type === "molecule" && dihedrals) throw dataError("dihedrals", "is for a peptide. Give a trajectory.");
  return model.type === "peptide"
    ? peptideFrames(model, dihedrals, readInput)
    : moleculeFrames(model, trajectory, readInput);
}
