// Reads a library of residues in the format of SMMP (Eisenmenger et al. 2001). A residue is a line
// "#name atoms link", and then for each atom
//
//   name  bond  angle  [class*dihedral]  torsion  charge  type  parent  child child child
//
// Atoms are numbered from 1 within the residue, a minus marks a double bond, and the link is the atom that the next
// residue hangs on.
import { breathe } from "../breathe.js";
import { LineReader, wordsOf } from "./line-reader.js";
import { decodeText, quoted } from "./text.js";

export interface LibraryAtom {
  name: string;
  /** To its parent in Å, and with its parent's ancestors in degrees. */
  bond: number;
  angle: number;
  torsion: number;
  /** If the torsion can turn. */
  dihedral?: { name: string; torsionClass: number };
  /** Its bond or its angle can change. */
  isFlexible: boolean;
  charge: number;
  type: number;
  /** Numbered from 0. The first atom has the parent −1, and an atom that closes a ring lists a child that is not its own. */
  parent: number;
  children: number[];
  line: number;
}

export interface LibraryResidue {
  name: string;
  atoms: LibraryAtom[];
  link: number;
  line: number;
}

/** By name, in lower case. */
export type ResidueLibrary = Map<string, LibraryResidue>;

const mostAtoms = 200;
const header = /^\s*#([a-z][^\s#]*)\s+(\d+)\s+(\d+)\s*(#.*)?$/i;
const rowLayout = "an atom's name, bond, angle, torsion, charge, type, parent and three children";

/** A class and a name may come before each of the bond, the angle and the torsion. Without a star between, they say nothing. */
function splitRow(reader: LineReader): { name: string; numbers: string[]; variables: Map<number, string> } {
  const [name, ...words] = wordsOf(reader.text);
  const numbers: string[] = [];
  const variables = new Map<number, string>();
  for (const [index, word] of words.entries()) {
    const namesVariable = (at: number): boolean =>
      numbers.length < 3 && /^\d+$/.test(words[at - 1] ?? "") && /^[a-z]/i.test(words[at] ?? "");
    if (/^\d+\*[a-z]\w*$/i.test(word) && numbers.length < 3) variables.set(numbers.length, word);
    else if (!namesVariable(index) && !namesVariable(index + 1)) numbers.push(word);
  }
  if (numbers.length !== 9) reader.failExpecting(rowLayout);
  return { name: name.toLowerCase(), numbers, variables };
}

function readAtom(reader: LineReader, count: number): LibraryAtom {
  const { name, numbers, variables } = splitRow(reader);
  const [parent, ...children] = numbers.slice(5).map((word) => Math.abs(reader.integer(word, "an atom's number")) - 1);
  if (Math.max(parent, ...children) >= count)
    reader.fail(`${name} is bonded to an atom beyond the ${count} of its residue. Correct the numbers.`);
  const [torsionClass, dihedral] = variables.get(2)?.toLowerCase().split("*") ?? [];
  return {
    name,
    bond: reader.positive(numbers[0], "the bond"),
    angle: reader.number(numbers[1], "the angle"),
    torsion: reader.number(numbers[2], "the torsion"),
    ...(dihedral && { dihedral: { name: dihedral, torsionClass: Number(torsionClass) } }),
    isFlexible: variables.has(0) || variables.has(1),
    charge: reader.number(numbers[3], "the charge"),
    type: reader.integer(numbers[4], "an atom's type", 1),
    parent,
    children: children.filter((child) => child >= 0),
    line: reader.line,
  };
}

/** The next header or atom. Any other line that starts with # is a comment. */
function nextEntry(reader: LineReader): string | undefined {
  for (let line = reader.nextLine(); line !== undefined; line = reader.nextLine())
    if (header.test(line) || /^\s*[^\s#]/.test(line)) return line;
  return undefined;
}

function readResidue(reader: LineReader): LibraryResidue {
  const { line } = reader;
  const [, given, ...counts] =
    header.exec(reader.text) ??
    reader.failExpecting(
      'the start of a residue, as in "#ala 10 9"',
      "Give a residue library of SMMP, such as lib.sh2, or correct the count of atoms in the residue before.",
    );
  const name = given.toLowerCase();
  const [count, link] = counts.slice(0, 2).map(Number);
  if (count > mostAtoms || link < 1 || link > count)
    reader.failExpecting(`a name, up to ${mostAtoms} atoms, and the number of one of them`);
  const atoms = Array.from({ length: count }, (_, index) => {
    const role = `atom ${index + 1} of the ${count} of ${quoted(name)}`;
    if (header.test(nextEntry(reader) ?? reader.failAtEnd(role))) reader.failExpecting(role, "Correct the count.");
    return readAtom(reader, count);
  });
  return { name, atoms, link: link - 1, line };
}

export async function readResidueLibrary(bytes: Uint8Array, file: string): Promise<ResidueLibrary> {
  const reader = new LineReader(await decodeText(bytes, file, { line: 400, word: 0 }), file);
  const library: ResidueLibrary = new Map();
  while (nextEntry(reader) !== undefined) {
    await breathe();
    const residue = readResidue(reader);
    const earlier = library.get(residue.name);
    if (earlier) reader.fail(`${quoted(residue.name)} is also on line ${earlier.line}. Keep one.`, residue.line);
    library.set(residue.name, residue);
  }
  if (library.size === 0) reader.fail("there are no residues. Give a residue library of SMMP, such as lib.sh2.", 0);
  return library;
}
