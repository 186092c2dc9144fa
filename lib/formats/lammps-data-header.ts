// Reads the header of a LAMMPS data file: its counts and its box.
import { checkedCell, mostSpecies } from "./atom-list.js";
import { tiltedCell, type Vector } from "./cell-vectors.js";
import { isNumber, type LineReader, wordsOf } from "./line-reader.js";

export interface DataHeader {
  atoms: number;
  types: number;
  /** Whether it announces bonds, angles and the like, which only some atom styles have. */
  bonded: boolean;
  /** The atom style of the particles with shapes that it announces. */
  shapedStyle?: string;
  cell?: Float64Array;
  origin: Vector;
  /** The format has no place for it, so Ergodic's own files have it in their title. */
  periodic?: [boolean, boolean, boolean];
}

const bounds = ["xlo xhi", "ylo yhi", "zlo zhi"];
const vectors = ["avec", "bvec", "cvec"];
const bondedCount = /^(bond|angle|dihedral|improper)(s| types)$/;
const otherCount = /^(atoms|atom types|ellipsoids|lines|triangles|bodies|crossterms|extra \w+ per atom)$/;

const shapedStyles = { ellipsoids: "ellipsoid", lines: "line", triangles: "tri", bodies: "body" };

type Entries = Map<string, number[]>;

/** How many numbers come before a keyword. */
function valuesBefore(keyword: string): number | undefined {
  if (bounds.includes(keyword)) return 2;
  if ([...vectors, "abc origin", "xy xz yz"].includes(keyword)) return 3;
  return bondedCount.test(keyword) || otherCount.test(keyword) ? 1 : undefined;
}

function split(words: string[]): { values: string[]; keyword: string } {
  const length = words.findIndex((word) => /^\p{L}/u.test(word));
  return { values: words.slice(0, length), keyword: words.slice(length).join(" ").toLowerCase() };
}

function readEntry(reader: LineReader, words: string[], entries: Entries): void {
  const { values, keyword } = split(words);
  if (values.length !== valuesBefore(keyword))
    reader.failExpecting('a header line such as "32 atoms" or "0 10 xlo xhi", or a section such as "Atoms"');
  const numbers = values.map((word) =>
    values.length === 1 ? reader.integer(word, "a count", 0) : reader.number(word, "the box"),
  );
  if (entries.has(keyword) && String(entries.get(keyword)) !== String(numbers))
    reader.fail(`"${keyword}" is given twice. Keep one.`);
  if (bounds.includes(keyword) && numbers[0] >= numbers[1])
    reader.fail(`the box has no length between ${keyword.replace(" ", " and ")}. Put the lower bound first.`);
  if (keyword === "atom types" && numbers[0] > mostSpecies)
    reader.fail(`there can be ${mostSpecies} atom types, not ${numbers[0]}. Correct the count.`);
  entries.set(keyword, numbers);
}

function boxOf(reader: LineReader, entries: Entries): Pick<DataHeader, "cell" | "origin"> {
  const general = [...vectors, "abc origin"].some((keyword) => entries.has(keyword));
  const restricted = [...bounds, "xy xz yz"].some((keyword) => entries.has(keyword));
  if (general && restricted) reader.fail("the header gives the box both by bounds and by vectors. Keep one form.");
  if (!general && !restricted) return { origin: [0, 0, 0] };
  const rows = (general ? vectors : bounds).map(
    (keyword) => entries.get(keyword) ?? reader.fail(`the header ends without its "${keyword}" line. Add it.`),
  );
  const [x, y, z] = general ? (entries.get("abc origin") ?? [0, 0, 0]) : rows.map(([low]) => low);
  const edges = rows.map(([low, high]) => high - low);
  const cell = general ? rows.flat() : tiltedCell(edges, entries.get("xy xz yz") ?? [0, 0, 0]);
  return { cell: checkedCell(reader, cell), origin: [x, y, z] };
}

/** Leaves the reader before the first section. */
export function readDataHeader(reader: LineReader, isHeading: (words: string[]) => boolean): DataHeader {
  const firstLine = reader.nextLine() ?? "";
  const title = split(wordsOf(firstLine));
  const [, a, b, c] = /\bboundary ([pf]) ([pf]) ([pf])\b/.exec(firstLine) ?? [];
  const entries: Entries = new Map();
  for (;;) {
    const before = reader.bookmark();
    const words = reader.expectWords('the "Atoms" section');
    if (isHeading(words)) {
      reader.returnTo(before);
      break;
    }
    // A title may run over several lines, or follow a blank one.
    if (entries.size > 0 || !/^\p{L}/u.test(words[0])) readEntry(reader, words, entries);
  }
  // A file that was typed without a title has its count on the first line.
  if (!entries.has("atoms") && title.keyword === "atoms" && isNumber(title.values[0]))
    entries.set("atoms", [reader.integer(title.values[0], "a count", 0)]);
  const [atoms, types] = ["atoms", "atom types"].map(
    (keyword) =>
      entries.get(keyword)?.[0] ||
      reader.fail(`the header announces no ${keyword}. Add a line such as "2 ${keyword}".`),
  );
  const bonded = [...entries].some(([keyword, [count]]) => bondedCount.test(keyword) && count > 0);
  const shapedStyle = Object.entries(shapedStyles).find(([keyword]) => entries.get(keyword)?.[0])?.[1];
  return {
    atoms,
    types,
    bonded,
    shapedStyle,
    ...(a && { periodic: [a === "p", b === "p", c === "p"] }),
    ...boxOf(reader, entries),
  };
}
