// Writes a configuration as a LAMMPS data file, or as a frame of an extended XYZ file or a LAMMPS dump.
import { moved, overhang, tiltedCell, type Vector, vectorAt } from "./cell-vectors.js";
import { dataFileBox, fractionsOf, rotatedBox } from "./lammps-box.js";
import type { Frame } from "./structure.js";

const atomsPerPiece = 512;

function* atomLines({ kinds }: Frame, lineOf: (atom: number) => string): Generator<string> {
  for (let start = 0; start < kinds.length; start += atomsPerPiece) {
    let piece = "";
    for (let atom = start; atom < Math.min(start + atomsPerPiece, kinds.length); atom++) piece += `${lineOf(atom)}\n`;
    yield piece;
  }
}

/** Each name as one word that no reader takes for a quotation, a list or a comment. */
function safeNames({ species }: Frame): string[] {
  return species.map(({ name }) => name.replace(/[^\p{L}\p{N}_+.-]/gu, "_") || "X");
}

function idOf({ ids }: Frame, atom: number): number {
  return ids ? ids[atom] : atom + 1;
}

function rounded(vector: Vector): string {
  return `${vector[0].toPrecision(9)} ${vector[1].toPrecision(9)} ${vector[2].toPrecision(9)}`;
}

/** Of the atomic style, at full precision. */
export function* dataFileLines(frame: Frame): Generator<string> {
  const { kinds, periodic, positions, species, velocities } = frame;
  const box = dataFileBox(frame);
  const cell = tiltedCell(box.edges, box.tilts);
  // LAMMPS keeps the id 0 for atoms that have none.
  const idShift = idOf(frame, 0) === 0 ? 1 : 0;
  yield `LAMMPS data file from Ergodic, for boundary ${periodic.map((wraps) => (wraps ? "p" : "f")).join(" ")}\n\n`;
  yield `${kinds.length} atoms\n${species.length} atom types\n\n`;
  for (const [axis, name] of ["x", "y", "z"].entries())
    yield `${box.origin[axis]} ${box.origin[axis] + box.edges[axis]} ${name}lo ${name}hi\n`;
  if (box.tilts.some((tilt) => tilt !== 0)) yield `${box.tilts.join(" ")} xy xz yz\n`;
  yield "\nMasses\n\n";
  for (const [kind, name] of safeNames(frame).entries()) yield `${kind + 1} ${species[kind].mass} # ${name}\n`;
  yield "\nAtoms # atomic\n\n";
  yield* atomLines(frame, (atom) => {
    const position = box.rotated(vectorAt(positions, atom));
    const [a, b, c] = fractionsOf(box, position).map((fraction, axis) => (periodic[axis] ? Math.floor(fraction) : 0));
    const wrapped = moved(position, cell, [-a, -b, -c]);
    return `${idOf(frame, atom) + idShift} ${kinds[atom] + 1} ${wrapped.join(" ")} ${a} ${b} ${c}`;
  });
  if (!velocities) return;
  yield "\nVelocities\n\n";
  yield* atomLines(
    frame,
    (atom) => `${idOf(frame, atom) + idShift} ${box.rotated(vectorAt(velocities, atom)).join(" ")}`,
  );
}

export function* extendedXyzLines(frame: Frame): Generator<string> {
  const { cell, kinds, origin, periodic, positions, step, time, velocities } = frame;
  const keys = [
    `Lattice="${cell.join(" ")}"`,
    `Properties=species:S:1:pos:R:3${velocities ? ":velo:R:3" : ""}`,
    `pbc="${periodic.map((wraps) => (wraps ? "T" : "F")).join(" ")}"`,
  ];
  if (origin.some((coordinate) => coordinate !== 0)) keys.push(`Origin="${origin.join(" ")}"`);
  if (step !== undefined) keys.push(`Step=${step}`);
  if (time !== undefined) keys.push(`Time=${time}`);
  yield `${kinds.length}\n${keys.join(" ")}\n`;
  // A bare number would be read as an atomic number.
  const names = safeNames(frame).map((name) => (/^\p{L}/u.test(name) ? name : `X${name}`));
  yield* atomLines(frame, (atom) => {
    const line = `${names[kinds[atom]]} ${rounded(vectorAt(positions, atom))}`;
    return velocities ? `${line} ${rounded(vectorAt(velocities, atom))}` : line;
  });
}

export function* dumpLines(frame: Frame): Generator<string> {
  const { kinds, periodic, positions, velocities } = frame;
  const { origin, edges, tilts, rotated } = rotatedBox(frame);
  const tilted = tilts.some((tilt) => tilt !== 0);
  const { below, above } = overhang(tilts);
  yield `ITEM: TIMESTEP\n${frame.step ?? 0}\nITEM: NUMBER OF ATOMS\n${kinds.length}\n`;
  yield `ITEM: BOX BOUNDS ${tilted ? "xy xz yz " : ""}${periodic.map((wraps) => (wraps ? "pp" : "ff")).join(" ")}\n`;
  for (const [axis, low] of origin.entries())
    yield `${low + below[axis]} ${low + edges[axis] + above[axis]}${tilted ? ` ${tilts[axis]}` : ""}\n`;
  yield `ITEM: ATOMS id type element xu yu zu${velocities ? " vx vy vz" : ""}\n`;
  const types = safeNames(frame).map((name, kind) => `${kind + 1} ${name}`);
  yield* atomLines(frame, (atom) => {
    const line = `${idOf(frame, atom)} ${types[kinds[atom]]} ${rounded(rotated(vectorAt(positions, atom)))}`;
    return velocities ? `${line} ${rounded(rotated(vectorAt(velocities, atom)))}` : line;
  });
}
