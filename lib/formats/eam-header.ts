// Finds and reads the header of an EAM file, in the funcfl form or in the one that setfl and Finnis-Sinclair share.
import { type Bookmark, isNumber, type LineReader } from "./line-reader.js";
import { quoted } from "./text.js";

export interface Row {
  line: number;
  words: string[];
}

export interface EamGrid {
  densities: number;
  densityStep: number;
  distances: number;
  distanceStep: number;
  cutoff: number;
}

/** A setfl file lists its elements. A funcfl file has one, and describes it before the grid. */
export type EamHeader = { grid: EamGrid } & ({ names: string[] } | { element: Row });

/** Fewer points than this cannot be interpolated as LAMMPS does. */
const fewestPoints = 5;
const mostElements = 1024;
/** The comments take one line or three, but editors add and drop some. */
const searchedLines = 12;

const foreignFormats: [string, RegExp][] = [
  ["a spline MEAM potential (meam/spline)", /meam\/(sw\/)?spline|spline.{0,200}meam|meam.{0,200}spline|^spline3eq/im],
  ["a MEAM potential (meam)", /^[ \t]*('\w+'[ \t]+'\w+'|(rc|delr|augt1|Ec|re|alpha|lattce|Cmin)(\([\d, ]+\))? *=)/m],
  ["a three-body potential such as stillinger-weber", /^[ \t]*([A-Z][a-z]?[ \t]+){3}[-\d.]/m],
];

export function refuseStyle(reader: LineReader, style: string, line: number): never {
  reader.fail(`this is ${style}. Give an EAM file in funcfl, setfl or Finnis-Sinclair form.`, line);
}

function readGrid(reader: LineReader): EamGrid {
  const words = reader.expectWords("the sizes of the tables");
  if (words.length === 4 && words.slice(0, 3).every((word) => /^\d+$/.test(word)))
    refuseStyle(reader, "a polymorphic potential, by the three lengths on this line", reader.line);
  if (words.length < 5) reader.failExpecting('"Nrho drho Nr dr cutoff"');
  if (isNumber(words[5])) refuseStyle(reader, "an eam/he potential, by the sixth number on this line", reader.line);
  return {
    densities: reader.integer(words[0], "a table's length", fewestPoints),
    densityStep: reader.positive(words[1], "the density step"),
    distances: reader.integer(words[2], "a table's length", fewestPoints),
    distanceStep: reader.positive(words[3], "the distance step"),
    cutoff: reader.positive(words[4], "the cutoff"),
  };
}

function namesOf(reader: LineReader, { line, words: [count, ...names] }: Row): string[] {
  if (Number(count) !== names.length)
    reader.fail(`${count} elements are announced, and ${names.length} named. Correct the line.`, line);
  if (names.length > mostElements)
    reader.fail(`there can be ${mostElements} elements, not ${count}. Keep those that are needed.`, line);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) reader.fail(`${quoted(repeated)} is named twice. Give each element its own name.`, line);
  return names;
}

/** Leaves the reader after the line of the grid. */
export function readEamHeader(reader: LineReader, text: string): EamHeader {
  const rows: (Row & { end: Bookmark })[] = [];
  for (let words = reader.nextWords(); words && rows.length < searchedLines; words = reader.nextWords())
    rows.push({ line: reader.line, words, end: reader.bookmark() });
  if (rows.length === 0) reader.fail("it is empty. Give an EAM potential.", 0);
  const beforeGrid = rows.filter((_, index) => {
    const next = rows[index + 1]?.words ?? [];
    return next.length >= 4 && isNumber(next[0]) && Number(next[0]) >= 1 && next.filter(isNumber).length >= 4;
  });
  const list = beforeGrid.find(
    ({ words }) => words.length > 1 && /^\d+$/.test(words[0]) && words.slice(1).every((word) => /^\p{L}/u.test(word)),
  );
  const described = ({ words, line }: Row) =>
    line <= 5 && words.length > 1 && isNumber(words[0]) && /\d/.test(words[1]);
  const row = list ?? beforeGrid.find(described);
  const foreign = list ? undefined : foreignFormats.find(([, mark]) => mark.test(text.slice(0, 65536)))?.[0];
  if (foreign && row?.line !== 2) refuseStyle(reader, foreign, 0);
  if (!row)
    reader.fail(
      'this is not an EAM file. A funcfl file has "atomic-number mass" on line 2, and a setfl or Finnis-Sinclair file has "count elements" on line 4; "Nrho drho Nr dr cutoff" follows. Mend those lines, or give another file.',
      0,
    );
  reader.returnTo(row.end);
  return list ? { names: namesOf(reader, list), grid: readGrid(reader) } : { element: row, grid: readGrid(reader) };
}
