// Finds the frame that a job asks for in a trajectory, without parsing the atoms of the others.
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { requireRoomForAtoms } from "./atom-list.js";
import type { Bookmark, LineReader } from "./line-reader.js";

/** A frame's count of atoms, and the line that gives it. */
export interface AtomCount {
  count: number;
  line: number;
}

const [bytesPerBookmark, shortestFrame] = [60, 3];

export function frameIndex(file: string, frames: number, wanted: number): number {
  const index = wanted < 0 ? frames + wanted : wanted;
  if (Number.isInteger(index) && index >= 0 && index < frames) return index;
  const choice = frames === 1 ? "one frame. Remove the key" : `${frames} frames. Choose from 0 to ${frames - 1}`;
  throw jobError("model.structure.frame", `is ${wanted}, but ${file} has ${choice}.`);
}

/**
 * Leaves the reader at the start of the frame.
 * @param readHeader reads a frame up to its first atom
 * @param frameStart matches a line that begins a frame, and no atom's line
 */
export async function seekFrame(
  reader: LineReader,
  wanted: number | undefined,
  readHeader: (reader: LineReader) => AtomCount,
  frameStart: RegExp,
): Promise<void> {
  // A ring of the latest starts, among which is the wanted one.
  const starts: Bookmark[] = [];
  const kept = Math.max(-(wanted ?? -1), 1);
  reader.requireRoomFor(kept, bytesPerBookmark, shortestFrame);
  let frames = 0;
  // Frames after the wanted one are left alone, so that the whole frames of an interrupted run can be read.
  const enough = wanted !== undefined && wanted >= 0 ? wanted + 1 : Number.POSITIVE_INFINITY;
  do {
    await breathe();
    starts[frames++ % kept] = reader.bookmark();
    const { count, line } = readHeader(reader);
    if (wanted === undefined || frames === enough) requireRoomForAtoms(reader, count);
    for (let atom = 0; atom < count; atom++) {
      if (atom % 8192 === 8191) await breathe();
      const text = reader.nextFilled();
      if (text !== undefined && !frameStart.test(text)) continue;
      const remedy =
        frames > 1
          ? `Set model.structure.frame to ${frames - 2} for the last whole frame.`
          : "Correct the count, or copy the file again if it was cut short.";
      reader.fail(`line ${line} announces ${count} atoms, but they end after ${atom}. ${remedy}`);
    }
    const end = reader.bookmark();
    const following = reader.nextFilled();
    if (following !== undefined && !frameStart.test(following))
      reader.failExpecting(
        `another frame or nothing after the ${count} atoms that line ${line} announces`,
        "Correct the count, or remove the line.",
      );
    reader.returnTo(end);
  } while (frames < enough && !reader.isAtEnd());
  if (wanted === undefined && frames > 1)
    reader.warn("ignored-input", `the last of its ${frames} frames is used. model.structure.frame chooses one.`);
  reader.returnTo(starts[frameIndex(reader.file, frames, wanted ?? -1) % kept]);
}
