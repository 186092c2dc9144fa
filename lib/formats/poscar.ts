// Reads VASP's POSCAR and CONTCAR files, with the line of names (VASP 5) or without it (VASP 4).
import { breathe } from "../breathe.js";
import { AtomList, checkedCell, mostSpecies, readVector } from "./atom-list.js";
import { moved, signedVolume, type Vector } from "./cell-vectors.js";
import { standardMass, symbolInAnyCase } from "./elements.js";
import { isNumber, type LineReader, wordsOf } from "./line-reader.js";
import type { Structure } from "./structure.js";
import { quoted } from "./text.js";

/** VASP reads the values that it needs from a line, so remarks may follow them with or without a mark. */
function leadingValues(reader: LineReader, role: string): string[] {
  const words = reader.expectWords(role);
  const remark = words.findIndex((word) => !/^[-+\u2212.\d]/.test(word));
  return remark < 0 ? words : words.slice(0, remark);
}

/** The cell, and the factors that also scale Cartesian positions. */
function readCell(reader: LineReader): { cell: Float64Array; factors: number[] } {
  const words = leadingValues(reader, "the scale");
  if (words.length !== 1 && words.length !== 3) reader.failExpecting("one scale factor, or three");
  const isVolume = words.length === 1 && reader.number(words[0], "the scale") < 0;
  const scales = words.map((word) =>
    isVolume ? reader.number(word, "the scale") : reader.positive(word, "the scale"),
  );
  const vectors = [0, 1, 2].flatMap(() => {
    const components = leadingValues(reader, "the cell is complete");
    if (components.length !== 3) reader.failExpecting("the three components of a cell vector");
    return readVector(reader, components, 0, "the cell vector");
  });
  const volume = Math.abs(signedVolume(checkedCell(reader, vectors)));
  const [x, y = x, z = x] = isVolume ? [Math.cbrt(-scales[0] / volume)] : scales;
  const factors = [x, y, z];
  const scaled = vectors.map((component, index) => component * factors[index % 3]);
  return { cell: checkedCell(reader, scaled), factors };
}

/** Fe_pv names a pseudopotential, and VASP 6 adds its hash after a slash. */
function elementOf(word: string): string | undefined {
  return symbolInAnyCase(word.replace(/[_/].*/, ""));
}

function readGroups(reader: LineReader): { names?: string[]; counts: number[] } {
  const start = reader.bookmark();
  const words = reader.expectWords("the counts of atoms");
  const remark = words.findIndex((word) => word.startsWith("!"));
  const names = /^\p{L}/u.test(words[0])
    ? words.slice(0, remark < 0 ? undefined : remark).map((word) => elementOf(word) ?? word)
    : undefined;
  if (!names) reader.returnTo(start);
  const counts = leadingValues(reader, "the counts of atoms").map((word) => reader.integer(word, "a count", 0));
  if (counts.length === 0 || (names && names.length !== counts.length))
    reader.failExpecting(names ? `a count for each of ${quoted(names.join(" "))}` : "the count of each species");
  if (counts.length > mostSpecies)
    reader.fail(`there can be ${mostSpecies} species, not ${counts.length}. Correct the counts.`);
  return { names, counts };
}

function readMode(reader: LineReader): { selective: boolean; cartesian: boolean } {
  const nextWord = () => reader.expectWords('"Direct" or "Cartesian"')[0];
  const first = nextWord();
  const selective = /^s/i.test(first);
  const mode = selective ? nextWord() : first;
  if (!/^([ckd]|frac)/i.test(mode)) reader.failExpecting('"Direct" or "Cartesian"', "Put one before the positions.");
  return { selective, cartesian: /^[ck]/i.test(mode) };
}

function isFixed(reader: LineReader, words: string[]): boolean {
  const flags = words.slice(3, 6);
  if (flags.length < 3 || !flags.every((flag) => /^\.?(t|f|true|false)\.?$/i.test(flag)))
    reader.failExpecting("three flags, T or F, after the position", 'Add them, or remove "Selective dynamics".');
  return flags.some((flag) => /f/i.test(flag));
}

/** A title that is only a list of elements, or a formula with the file's own counts. */
function namesInTitle(title: string, counts: number[]): string[] | undefined {
  if (!(title.length < 1000 && /^\s*([A-Z][a-z]?\d*\s*)+$/.test(title))) return undefined;
  const parts = [...title.matchAll(/([A-Z][a-z]?)(\d*)/g)];
  const fits = ([, symbol, count]: string[], group: number) =>
    standardMass(symbol) !== undefined && (count === "" || Number(count) === counts[group]);
  return parts.length === counts.length && parts.every(fits) ? parts.map(([, symbol]) => symbol) : undefined;
}

/** VASP 4 takes the elements from another file, but people note them after the positions or in the title. */
function nameGroups(reader: LineReader, atoms: AtomList, notes: Set<string>[], titled: string[] | undefined): void {
  const noted = notes.map((words) => (words.size === 1 ? elementOf([...words][0]) : undefined));
  // A lone F would be a flag of selective dynamics more often than fluorine.
  const names = noted.includes(undefined) || noted.every((name) => name === "F") ? titled : noted;
  for (const [group, name] of names?.entries() ?? []) atoms.species[group].name = name;
  if (names && names === titled)
    reader.warn(
      "assumed-format",
      `the elements ${names.join(", ")} are taken from the title. model.structure.elements names them otherwise.`,
    );
}

function readRemainder(reader: LineReader, count: number): void {
  const lastAtom = reader.line;
  const words = reader.nextWords();
  if (!words || words[0].startsWith("!")) return;
  // Velocities follow a blank line or a heading.
  if (reader.line === lastAtom + 1 && isNumber(words[0]))
    reader.fail(`there are more positions than the ${count} that the counts add up to. Correct the counts.`);
  reader.ignore(`velocities or other lines after the positions, from line ${reader.line},`);
}

export async function readPoscar(reader: LineReader): Promise<Structure> {
  const title = reader.nextLine() ?? "";
  const { cell, factors } = readCell(reader);
  const { names, counts } = readGroups(reader);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const { selective, cartesian } = readMode(reader);
  const atoms = new AtomList(reader, total);
  const notes = counts.map(() => new Set<string>());
  let fixed = 0;
  for (const [group, count] of counts.entries()) {
    const kind = names ? atoms.kindOfName(names[group]) : atoms.kindOfType(group + 1);
    for (let atom = 0; atom < count; atom++) {
      if (atoms.count % 2048 === 0) await breathe();
      // A blank line ends the positions: passing over it would take velocities for the missing atoms.
      const line = atoms.count === 0 ? reader.nextFilled() : reader.nextLine();
      if (line === undefined || line.trim() === "")
        reader.fail(
          `the counts add up to ${total} atoms, but the positions end after ${atoms.count}. Correct the counts, or remove blank lines among the positions.`,
        );
      const words = wordsOf(line.replace("!", " "));
      if (words.length < 3) reader.failExpecting("three coordinates");
      const [x, y, z] = readVector(reader, words, 0, "the coordinate");
      if (selective && isFixed(reader, words)) fixed++;
      if (!names && notes[group].size < 2) notes[group].add(words[selective ? 6 : 3] ?? "");
      const position: Vector = cartesian
        ? [x * factors[0], y * factors[1], z * factors[2]]
        : moved([0, 0, 0], cell, [x, y, z]);
      atoms.add(kind, position);
    }
  }
  if (!names) nameGroups(reader, atoms, notes, namesInTitle(title, counts));
  if (fixed > 0)
    reader.warn(
      "ignored-input",
      `its selective dynamics, which fixes ${fixed} of the atoms, is ignored: all can move.`,
    );
  readRemainder(reader, total);
  return atoms.finish({ cell, origin: [0, 0, 0], periodic: [true, true, true] });
}
