// Works out what the columns of a data file's Atoms section mean.
import { breathe } from "../breathe.js";
import type { DataHeader } from "./lammps-data-header.js";
import { commentOf, type LineReader } from "./line-reader.js";
import { type AtomStyle, atomStyles } from "./structure.js";
import { parseDecimal, parseNumber } from "./text.js";

/** Three image flags may follow. */
export const styleColumns: Record<AtomStyle, string[]> = {
  atomic: ["id", "type", "x", "y", "z"],
  charge: ["id", "type", "charge", "x", "y", "z"],
  molecular: ["id", "molecule", "type", "x", "y", "z"],
  full: ["id", "molecule", "type", "charge", "x", "y", "z"],
};

const otherStyles =
  /^(amoeba|body|bpm|dielectric|dipole|dpd|edpd|electron|ellipsoid|hybrid|line|mdpd|meso|mesont|oxdna|peri|rheo|smd|sph|sphere|spin|tdpd|template|tri|wavepacket)$/;
const styleList = "atomic, charge, molecular or full";

/** How many columns the styles have that are not read, without image flags. A hybrid may have any number. */
const otherWidths = {
  ...{ sphere: 7, ellipsoid: 7, body: 7, peri: 7, electron: 8, line: 8, tri: 8, template: 8, sph: 8 },
  ...{ dipole: 9, spin: 9, mesont: 12, smd: 13, wavepacket: 11, dielectric: 15 },
};

function otherStylesOf(width: number): string {
  const names = Object.entries(otherWidths).flatMap(([name, own]) =>
    width === own || width === own + 3 ? [name] : [],
  );
  return `${width} columns suit the atom style ${[...names, "hybrid"].join(" or ")}, which cannot be read`;
}

/** For the line last read, in a file that does not name its style. */
export function refuseColumns(reader: LineReader, width: number): never {
  reader.failExpecting(
    `an atom of the ${styleList} style`,
    `Mend the line, or write the file in one of them; ${otherStylesOf(width)}.`,
  );
}

/** The style in the comment of the heading just read. Any other comment is only a comment. */
export function hintedStyle(reader: LineReader): AtomStyle | undefined {
  const [hint] = commentOf(reader.text).toLowerCase().split(/[\s/]/);
  if (otherStyles.test(hint))
    reader.fail(`atom style ${hint} cannot be read. Write the file in the ${styleList} style.`);
  return hint === "bond" || hint === "angle" ? "molecular" : atomStyles.find((style) => style === hint);
}

export function fitsWidth(style: AtomStyle, width: number): boolean {
  return width === styleColumns[style].length || width === styleColumns[style].length + 3;
}

/** "id type charge" and "id molecule type" are equally wide, so only their values can tell them apart. */
async function chargeOrMolecular(reader: LineReader, header: DataHeader, labels: Set<string>): Promise<AtomStyle> {
  if (header.bonded) return "molecular";
  const firstLine = reader.line;
  const isType = (word: string) =>
    labels.has(word) || (/^\d+$/.test(word) && Number(word) >= 1 && Number(word) <= header.types);
  let typesAgree = true;
  for (let atom = 0; atom < header.atoms; atom++) {
    if (atom % 2048 === 0) await breathe();
    const words = reader.nextWords();
    if (!words || words.length < 3) break;
    if (!isType(words[2])) return "charge";
    if (!isType(words[1])) return "molecular";
    typesAgree &&= parseNumber(words[1]) === parseNumber(words[2]);
  }
  // Either reading then gives the same atoms, and this one warns of the column that is left out.
  if (typesAgree) return "charge";
  reader.fail(
    'the columns could be "id type charge x y z" or "id molecule type x y z". Set model.structure.atomStyle to charge or molecular.',
    firstLine,
  );
}

/** The charge style has no bonds. A hybrid has them, and lists "id type x y z molecule" in as many columns. */
async function refuseHybrid(reader: LineReader, header: DataHeader): Promise<void> {
  for (let atom = 0; atom < header.atoms; atom++) {
    if (atom % 2048 === 0) await breathe();
    if (!/^\d+$/.test(reader.nextWords()?.[5] ?? "")) return;
  }
  reader.fail(
    `with bonds, and whole numbers in column 6, this is the atom style hybrid, which cannot be read. Write the file in the ${styleList} style.`,
  );
}

/** Whether the numbers that a style has whole are whole. Other styles are often as wide as one of ours. */
function couldBe(style: AtomStyle, words: string[]): boolean {
  const isReal = (column: number) => ["charge", "x", "y", "z"].includes(styleColumns[style][column]);
  return fitsWidth(style, words.length) && words.every((word, column) => isReal(column) || !(parseDecimal(word) % 1));
}

/** Starts after the heading, and leaves the reader there. */
export async function inferredStyle(reader: LineReader, header: DataHeader, labels: Set<string>): Promise<AtomStyle> {
  if (header.shapedStyle)
    reader.fail(
      `the header announces particles of the atom style ${header.shapedStyle}, which cannot be read. Write the file in the ${styleList} style.`,
    );
  const start = reader.bookmark();
  const words = reader.expectWords("its first atom");
  const [style, rival] = atomStyles.filter((candidate) => couldBe(candidate, words));
  if (!style) refuseColumns(reader, words.length);
  // Directions and radii can be whole numbers too, but few programs write a flag with decimals and an id without.
  if (words.slice(styleColumns[style].length).some((flag) => /[.,]/.test(flag)) && /^\d+$/.test(words[0]))
    reader.warn(
      "assumed-format",
      `the last three columns are taken as image flags. Set model.structure.atomStyle if that is right; ${otherStylesOf(words.length)}.`,
    );
  // Spheres have seven columns too, with the type in the second.
  if (style === "full" && !header.bonded)
    reader.warn(
      "assumed-format",
      `the columns are taken as "${styleColumns.full.join(" ")}". Set model.structure.atomStyle to full if that is right; ${otherStylesOf(words.length)}.`,
    );
  reader.returnTo(start);
  if (header.bonded && style === "charge" && !rival) await refuseHybrid(reader, header);
  const found = rival ? await chargeOrMolecular(reader, header, labels) : style;
  reader.returnTo(start);
  return found;
}
