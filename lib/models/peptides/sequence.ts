// From a sequence to the library's residues and end groups, each checked to be something that ECEPP/2 can build.
import * as z from "zod";
import { jobError } from "../../errors.js";
import type { LibraryResidue, ResidueLibrary } from "../../formats/smmp-library.js";
import { fileError, quoted } from "../../formats/text.js";
import { suggest } from "../../input/fields.js";
import { torsionClassCount, typeCount } from "./ecepp.js";

const letters = "ARNDCQEGHILKMFPSTWYV";
const threeLetters = "ala arg asn asp cys gln glu gly his ile leu lys met phe pro ser thr trp tyr val".split(" ");
const mostResidues = 150;

export const sequenceKey = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)], {
  error: "one-letter codes, or a list of the library's residues",
});

function namesIn(sequence: string | readonly string[]): string[] {
  if (typeof sequence !== "string") return sequence.map((name) => name.trim().toLowerCase());
  // Most three-letter names are also three one-letter codes.
  const words = sequence.split(/[\s,-]+/).filter(Boolean);
  const areNames = words.length > 1 && words.every((word) => threeLetters.includes(word.toLowerCase()));
  if (areNames || /[a-z]/.test(sequence))
    throw jobError(
      "model.sequence",
      `must be in capital one-letter codes, as in YGGFM; got ${quoted(sequence)}. Give names as a list, as in [tyr, gly].`,
    );
  return Array.from(sequence.replace(/\s/g, ""), (letter, index) => {
    if (letters.includes(letter)) return threeLetters[letters.indexOf(letter)];
    throw jobError("model.sequence", `has ${quoted(letter)} at place ${index + 1}. Use the codes ${letters}.`);
  });
}

/** Every atom hangs on an earlier one, with a geometry that fixes its place. */
function requireTree({ name, atoms }: LibraryResidue, file: string): void {
  for (const [index, atom] of atoms.entries()) {
    const require = (holds: boolean, complaint: string): void => {
      if (!holds) throw fileError(file, atom.line, `${atom.name} of ${name} ${complaint}`);
    };
    const { parent, dihedral } = atom;
    require(index === 0 || (parent >= 0 && parent < index), "must have an earlier atom as its parent. Correct it.");
    require(index === 0 || atoms[parent].children.includes(index), "is not among its parent's children. Correct one.");
    require(atom.bond > 0.5 && atom.bond < 3, `has a bond of ${atom.bond}. Give it in Å.`);
    require(atom.angle > 30 && atom.angle < 179, `has an angle of ${atom.angle}. Give it in degrees, below 179.`);
    require(Math.abs(atom.charge) <= 2, `has a charge of ${atom.charge}. Give it in elementary charges.`);
    require(!atom.isFlexible, "has a bond or an angle that can change, and here both are rigid. Use another residue.");
    require(!dihedral ||
      (dihedral.torsionClass >= 1 &&
        dihedral.torsionClass <=
          torsionClassCount), `has a class of torsion that ECEPP/2 lacks. Use one from 1 to ${torsionClassCount}.`);
  }
}

function isAminoAcid({ atoms, link }: LibraryResidue): boolean {
  const alpha = atoms[atoms[link].parent];
  return (
    atoms[0].dihedral?.name === "psi" &&
    alpha?.name === "ca" &&
    alpha.parent === 0 &&
    alpha.dihedral?.name === "omg" &&
    atoms[link].name === "c"
  );
}

function requireEcepp2(library: ResidueLibrary, file: string): void {
  const stray = [...library.values()].flatMap(({ atoms }) => atoms).find(({ type }) => type > typeCount);
  if (stray)
    throw fileError(
      file,
      stray.line,
      `${stray.name} has the type ${stray.type}, and ECEPP/2 has ${typeCount}. This may be a library for ECEPP/3: give one for ECEPP/2, such as lib.sh2.`,
    );
}

function aminoAcidNamed(name: string, library: ResidueLibrary, file: string): LibraryResidue {
  if (name === "cyss")
    throw jobError("model.sequence", 'has "cyss", but there is no term that closes a disulphide bridge. Use "cys".');
  const residue = library.get(name);
  if (residue && isAminoAcid(residue)) return residue;
  const known = [...library.values()].filter(isAminoAcid).map((each) => each.name);
  const remedy = known.length > 0 ? suggest(name, known) : "It has none: give lib.sh2 as model.library.";
  throw jobError("model.sequence", `has ${quoted(name)}, which is no amino acid of ${file}. ${remedy}`);
}

export interface Parts {
  residues: LibraryResidue[];
  /** They replace what hangs on the first nitrogen and on the last carbonyl carbon. */
  head: LibraryResidue;
  tail: LibraryResidue;
}

export function partsOf(
  { sequence, ends, library: file }: { sequence: string | string[]; ends: "neutral" | "charged"; library: string },
  library: ResidueLibrary,
): Parts {
  const names = namesIn(sequence);
  if (names.length === 0 || names.length > mostResidues)
    throw jobError("model.sequence", `must have from 1 to ${mostResidues} residues; got ${names.length}.`);
  requireEcepp2(library, file);
  const residues = names.map((name) => aminoAcidNamed(name, library, file));
  // Proline's nitrogen is in its ring, and so has one hydrogen less.
  const isImino = residues[0].atoms.filter(({ parent }) => parent === 0).length === 1;
  const groups = ends === "neutral" ? [isImino ? "nh1" : "nh2", "cooh"] : [isImino ? "nh2+" : "nh3+", "coo-"];
  const [head, tail] = groups.map((name) => {
    const group = library.get(name);
    if (group && group.atoms.length > 1) return group;
    throw fileError(file, undefined, `there is no end group ${quoted(name)}. Add it, or give all of lib.sh2.`);
  });
  for (const part of new Set([...residues, head, tail])) requireTree(part, file);
  if (head.atoms.some(({ parent }) => parent > 0))
    throw fileError(file, head.line, `${head.name} must have only hydrogens on its nitrogen. Correct it.`);
  return { residues, head, tail };
}
