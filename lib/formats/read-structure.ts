// Reads a structure file of any format, which it tells from the contents.
import { frameIndex } from "./frames.js";
import { readDataFile } from "./lammps-data.js";
import { readDump } from "./lammps-dump.js";
import { isNumber, LineReader, wordsOf } from "./line-reader.js";
import { readPoscar } from "./poscar.js";
import { type Structure, type StructureFormat, type StructureRequest, structureFormats } from "./structure.js";
import { decodeText, fileError } from "./text.js";
import { readXyz, xyzCountLine } from "./xyz.js";

const foreignFormats: [string, RegExp][] = [
  ["a CIF file", /^[ \t]*_(cell|atom_site)[_.]/m],
  ["a PDB file", /^(CRYST1|HETATM|ATOM {2})/m],
  ["an AtomEye CFG file", /^Number of particles *=/m],
  ["a LAMMPS input script", /^[ \t]*(pair_style|read_data|create_atoms)[ \t]/m],
];

function foreignError(file: string, kind: string): Error {
  return fileError(file, undefined, `this is ${kind}. Give a LAMMPS data file or dump, an XYZ file or a POSCAR.`);
}

/** By the scale and the cell alone, or by the word before the positions if one of those lines is damaged. */
function looksLikePoscar(lines: string[]): boolean {
  const rows = lines
    .slice(1)
    .map(wordsOf)
    .filter((words) => words.length > 0);
  const isVector = (words: string[] = []) => [0, 1, 2].every((axis) => isNumber(words[axis])) && !isNumber(words[3]);
  if (isNumber(rows[0]?.[0]) && [1, 2, 3].every((row) => isVector(rows[row]))) return true;
  return rows.slice(3, 9).some(([word]) => /^(direct|cartesian|selective)$/i.test(word));
}

function detectedFormat(text: string, file: string): StructureFormat {
  const head = text.slice(0, 65536);
  const lines = head.split("\n");
  const first = lines.find((line) => wordsOf(line).length > 0);
  if (first === undefined) throw fileError(file, undefined, "it is empty. Point model.structure.file at a structure.");
  if (/^\s*ITEM:/i.test(first)) return "lammps-dump";
  const isHeaderLine = (line: string) => /^\S+ (atom types|\S+ xlo xhi|\S+ \S+ avec)$/i.test(wordsOf(line).join(" "));
  if (lines.some(isHeaderLine)) return "lammps-data";
  if (/^[ \t]*\d+[ \t]+atoms\b/m.test(head) && /^(Coords|Types)[ \t]*(#.*)?$/m.test(head))
    throw foreignError(file, "a LAMMPS molecule template");
  if (looksLikePoscar(lines.slice(0, 30))) return "poscar";
  if (xyzCountLine.test(first)) return "xyz";
  const foreign = foreignFormats.find(([, mark]) => mark.test(head))?.[0];
  if (foreign) throw foreignError(file, foreign);
  throw fileError(
    file,
    lines.indexOf(first) + 1,
    `this is not how a LAMMPS data file or dump, an XYZ file or a POSCAR begins. Convert it, or set model.structure.format (${structureFormats.join(", ")}) to see which line is at fault.`,
  );
}

export async function readStructure(bytes: Uint8Array, file: string, request: StructureRequest): Promise<Structure> {
  // Only one frame is kept, so room is asked for once its count of atoms is known.
  const text = await decodeText(bytes, file, { line: 0, word: 0 });
  const format = request.format ?? detectedFormat(text, file);
  const reader = new LineReader(text, file);
  if (format === "lammps-dump") return readDump(reader, request);
  if (format === "xyz") return readXyz(reader, request);
  frameIndex(file, 1, request.frame ?? 0);
  return format === "poscar" ? readPoscar(reader) : readDataFile(reader, request);
}
