// Reads a frame of a plain or extended XYZ file.
import { breathe } from "../breathe.js";
import { AtomList, readVector } from "./atom-list.js";
import { elementSymbol, symbolInAnyCase } from "./elements.js";
import { type AtomCount, seekFrame } from "./frames.js";
import { isNumber, type LineReader } from "./line-reader.js";
import type { Structure, StructureRequest } from "./structure.js";
import { quoted } from "./text.js";
import { type Property, readXyzComment } from "./xyz-comment.js";

/** Which columns hold what. */
interface Layout {
  width: number;
  position: number;
  species?: number;
  /** Whether a number for the species is a type, not an atomic number. */
  numberedTypes: boolean;
  id?: number;
  mass?: number;
}

export const xyzCountLine = /^\s*\d+(\s+atoms)?\s*(#.*)?$/i;

function readHeader(reader: LineReader): AtomCount & { comment: string } {
  const [word] = reader.expectWords("the count of atoms");
  if (!xyzCountLine.test(reader.text))
    reader.failExpecting("the count of atoms", "An XYZ file has the count, a comment line, and a line for each atom.");
  const [count, line] = [reader.integer(word, "a count", 0), reader.line];
  return { count, line, comment: reader.nextLine() ?? reader.failAtEnd("the comment line") };
}

function declaredLayout(reader: LineReader, properties: Property[]): Layout {
  const unused = new Set(properties);
  const take = (names: RegExp, width: number) => {
    const property = properties.find((one) => names.test(one.name) && one.width === width);
    if (property) unused.delete(property);
    return property?.first;
  };
  const position = take(/^pos(itions?)?$/, 3) ?? reader.fail("Properties has no positions. Add pos:R:3.");
  const [name, atomicNumber, type] = [/^(species|elements?|symbols?)$/, /^(z|numbers)$/, /^(atom_)?types?$/].map(
    (names) => take(names, 1),
  );
  const [id, mass] = [take(/^id$/, 1), take(/^mass(es)?$/, 1)];
  if (take(/^(vel|velo|velocity|velocities|momenta)$/, 3) !== undefined) reader.ignore("velocities");
  if (unused.size > 0) reader.ignore(`properties ${quoted([...unused].map((one) => one.name).join(" "))}`);
  const width = properties.reduce((sum, one) => sum + one.width, 0);
  const named = name ?? atomicNumber;
  return { width, position, species: named ?? type, numberedTypes: named === undefined, id, mass };
}

function plainLayout(reader: LineReader, firstAtom: string[], comment: string): Layout {
  if (firstAtom.length < 4) reader.failExpecting('"element x y z"', "Separate the four with spaces.");
  if (firstAtom.length > 4) reader.ignore("columns after x, y and z");
  // LAMMPS signs its XYZ dumps this way, and writes types where others write atomic numbers.
  return { width: firstAtom.length, position: 1, species: 0, numberedTypes: /^\s*Atoms\. Timestep:/.test(comment) };
}

/** @param declared whether the file has Properties, and so comes from a program that spells names as it means them */
function kindOf(reader: LineReader, atoms: AtomList, word: string, layout: Layout, declared: boolean): number {
  if (!isNumber(word)) {
    const name = word.replace(/^(["'])(.+)\1$/, "$2");
    if (!/\p{L}/u.test(name) || /[,;]/.test(name))
      reader.fail(`${quoted(word)} is not a species. Write an element or another name, then a space.`);
    return atoms.kindOfName(declared ? name : (symbolInAnyCase(name) ?? name));
  }
  if (layout.numberedTypes) return atoms.kindOfType(reader.integer(word, "an atom type", 1));
  const symbol = elementSymbol(reader.number(word, "the atomic number"));
  return atoms.kindOfName(
    symbol ?? reader.fail(`${quoted(word)} is not an atomic number. Write the element's symbol.`),
  );
}

export async function readXyz(reader: LineReader, request: StructureRequest): Promise<Structure> {
  await seekFrame(reader, request.frame, readHeader, xyzCountLine);
  const { count, comment } = readHeader(reader);
  const { box, properties } = readXyzComment(reader, comment);
  let layout = properties && declaredLayout(reader, properties);
  const atoms = new AtomList(reader, count);
  const kinds = new Map<string, number>();
  while (atoms.count < count) {
    if (atoms.count % 2048 === 0) await breathe();
    const words = reader.expectWords("its last atom");
    layout ??= plainLayout(reader, words, comment);
    if (words.length !== layout.width)
      reader.failExpecting(`${layout.width} columns, as ${properties ? "Properties says" : "the first atom has"}`);
    const word = layout.species === undefined ? "1" : words[layout.species];
    let kind = kinds.get(word);
    if (kind === undefined) {
      if (layout.numberedTypes && kinds.size > 0 && isNumber(word) !== isNumber(kinds.keys().next().value))
        reader.fail("the types mix names and numbers. Use one or the other.");
      kind = kindOf(reader, atoms, word, layout, properties !== undefined);
      kinds.set(word, kind);
    }
    if (layout.mass !== undefined) atoms.weigh(kind, words[layout.mass]);
    const id = layout.id === undefined ? undefined : reader.integer(words[layout.id], "an atom id", 0);
    atoms.add(kind, readVector(reader, words, layout.position, "the coordinate"), id);
  }
  return atoms.finish(box);
}
