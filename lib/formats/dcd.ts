// CHARMM's binary trajectories, as NAMD and OpenMM write them: Fortran records, each between two copies of its length.
import type { Frame } from "./structure.js";
import { fileError } from "./text.js";
import { boxOfCell } from "./topology.js";

/** For a file that grows: bytes for its end, or for a place in what it has already. */
export interface BinaryPiece {
  bytes: Uint8Array;
  at?: number;
}

export interface DcdFrame {
  /** x, y and z of each atom in turn, in Å. */
  positions: Float64Array;
  /** The three lengths of a periodic cell, and its angles α, β and γ in degrees. */
  box?: number[];
}

/** CHARMM's unit of time, in ps. */
const akmaTime = 0.04888821;
/** Where the header has these, in bytes. */
const Header = {
  frames: 8,
  interval: 16,
  steps: 20,
  fixedAtoms: 40,
  timestep: 44,
  hasCell: 48,
  fourth: 52,
  version: 84,
};
/** Of a, b, c, α, β and γ in a record of the cell. */
const cellOrder = [0, 2, 5, 4, 3, 1];

function record(length: number, fill: (whole: Buffer) => void): BinaryPiece {
  const bytes = Buffer.alloc(length + 8);
  for (const at of [0, length + 4]) bytes.writeInt32LE(length, at);
  fill(bytes);
  return { bytes };
}

function count(value: number, at: number): BinaryPiece {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(Math.min(value, 2 ** 31 - 1));
  return { bytes, at };
}

/** Frame 0 brings the header, and each one updates its counts. */
export function* dcdPieces(
  { positions, cell, periodic }: Frame,
  index: number,
  every: number,
  timestep: number,
): Generator<BinaryPiece> {
  const atoms = positions.length / 3;
  if (index === 0) {
    yield record(84, (bytes) => {
      bytes.write("CORD", 4);
      bytes.set(count(every, 0).bytes, Header.interval);
      bytes.writeFloatLE(timestep / akmaTime, Header.timestep);
      bytes.writeInt32LE(Number(periodic[0]), Header.hasCell);
      bytes.writeInt32LE(24, Header.version);
    });
    yield record(164, (bytes) => {
      bytes.writeInt32LE(2, 4);
      bytes.write("REMARKS Written by Ergodic".padEnd(80) + "REMARKS".padEnd(80), 8);
    });
    yield record(4, (bytes) => bytes.writeInt32LE(atoms, 4));
  }
  if (periodic[0])
    yield record(48, (bytes) => {
      for (const [k, value] of boxOfCell(cell).entries())
        bytes.writeDoubleLE(k < 3 ? value : Math.sin(((90 - value) * Math.PI) / 180), 4 + 8 * cellOrder[k]);
    });
  for (let axis = 0; axis < 3; axis++)
    yield record(4 * atoms, (bytes) => {
      for (let atom = 0; atom < atoms; atom++) bytes.writeFloatLE(positions[3 * atom + axis], 4 + 4 * atom);
    });
  yield count(index + 1, Header.frames);
  yield count(index * every, Header.steps);
}

export function isDcd(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(4, 8)).toString("latin1") === "CORD" && bytes[1] === 0;
}

export interface DcdTrajectory {
  atoms: number;
  frames: number;
  frameAt(index: number): DcdFrame;
}

/** A DCD file of either byte order. Its frames are all of one length, so any is found without reading the others. */
export function readDcd(bytes: Uint8Array, file: string): DcdTrajectory {
  const fail = (complaint: string): never => {
    throw fileError(file, undefined, complaint);
  };
  if (!isDcd(bytes))
    fail("this is not a DCD file of coordinates with 32-bit records. Convert it with cpptraj or catdcd.");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const isLittle = bytes[0] !== 0;
  const wholeAt = (at: number): number => (at + 4 <= bytes.length ? view.getInt32(at, isLittle) : -1);
  let offset = 0;
  const next = (expected = wholeAt(offset)): number => {
    if (expected < 0 || wholeAt(offset) !== expected || wholeAt(offset + 4 + expected) !== expected)
      fail(`the record at byte ${offset} is damaged or cut short. Copy the file again, once it is complete.`);
    offset += expected + 8;
    return offset - expected - 4;
  };
  next(84);
  const isCharmm = wholeAt(Header.version) !== 0;
  if (wholeAt(Header.fixedAtoms) !== 0 || (isCharmm && wholeAt(Header.fourth) !== 0))
    fail("it has fixed atoms or a fourth dimension, which are not read. Convert it with cpptraj or catdcd.");
  next();
  const atoms = wholeAt(next(4));
  const hasCell = isCharmm && wholeAt(Header.hasCell) !== 0;
  const nextFrame = (): number[] => [hasCell ? next(48) : 0, next(4 * atoms), next(4 * atoms), next(4 * atoms)];
  const first = offset;
  let frames = 0;
  for (; offset < bytes.length; frames++) nextFrame();

  const frameAt = (index: number): DcdFrame => {
    offset = first + index * ((bytes.length - first) / frames);
    const [cell, ...starts] = nextFrame();
    const stored = hasCell ? cellOrder.map((k) => view.getFloat64(cell + 8 * k, isLittle)) : [];
    const areCosines = stored.slice(3).every((value) => Math.abs(value) <= 1);
    const box = stored.map((value, k) => (k >= 3 && areCosines ? 90 - (Math.asin(value) * 180) / Math.PI : value));
    const positions = new Float64Array(3 * atoms);
    for (let axis = 0; axis < 3; axis++)
      for (let atom = 0; atom < atoms; atom++)
        positions[3 * atom + axis] = view.getFloat32(starts[axis] + 4 * atom, isLittle);
    if (!positions.every(Number.isFinite) || !box.every(Number.isFinite))
      fail(`frame ${index} has numbers that are not finite, as after a run that blew up. Keep the frames before it.`);
    return { positions, ...(box[0] > 0 && { box }) };
  };
  return { atoms, frames, frameAt };
}
