// The coordinates of a molecule, from a DCD file or from AMBER's text.
import { type Coordinates, readAmberCoordinates } from "./amber-coordinates.js";
import { isDcd, readDcd } from "./dcd.js";
import { fileError, unpacked } from "./text.js";

export interface MoleculeFrames {
  frames: number;
  frameAt(index: number): Coordinates;
}

/** @param count the atoms of the topology */
export async function readTrajectory(stored: Uint8Array, file: string, count: number): Promise<MoleculeFrames> {
  const { atoms, frames, frameAt } = readDcd(await unpacked(stored, file), file);
  if (frames > 0 && atoms === count)
    return { frames, frameAt: (index) => ({ ...frameAt(index), hasVelocities: false }) };
  const found = frames > 0 ? `${atoms} atoms, and the topology has ${count}` : "no frames";
  throw fileError(file, undefined, `it has ${found}. Name a trajectory of this topology.`);
}

/** Of a trajectory, the last frame. */
export async function readCoordinates(stored: Uint8Array, file: string, count: number): Promise<Coordinates> {
  const bytes = await unpacked(stored, file);
  if (!isDcd(bytes)) return readAmberCoordinates(bytes, file, count);
  const { frames, frameAt } = await readTrajectory(bytes, file, count);
  return frameAt(frames - 1);
}
