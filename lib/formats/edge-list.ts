// Weighted graphs as lines of "i j weight": Gset, DIMACS, BiqMac, qbsolv, dimod COO, Matrix Market
// and plain lists. This file decides which spins the indices mean.
import type { Warning } from "../result.js";
import { type EdgeLines, readEdgeLines } from "./edge-lines.js";
import { decodeText, fileError } from "./text.js";

/** Spins count from 0. An entry with `first` equal to `second` acts on one spin. */
export interface Entries {
  first: number[];
  second: number[];
  weights: number[];
}

export interface EdgeList extends Entries {
  spins: number;
  variables?: "spin" | "binary";
  /** The file's own name for each spin, where those do not simply count from 0. */
  labels?: Float64Array;
  placeOf(entry: number): string;
  warnings: Warning[];
}

export interface Indexing {
  firstIndex?: 0 | 1;
  /** Indices are mere names, and only those that occur are spins. */
  labelled: boolean;
}

type Numbering = Pick<EdgeList, "spins" | "labels" | "warnings"> & { spinOf(index: number): number };

/** Past this, a count or an index is more likely a slip than a graph with so many unused spins. */
const mostUnusedSpins = 10_000_000;

function checkEntryCount({ counts, first, second, lines }: EdgeLines, file: string): void {
  if (lines.length === 0) throw fileError(file, undefined, 'there are no entries. Each line should hold "i j weight".');
  if (counts?.entries === undefined || counts.entries === lines.length) return;
  // Some programs count the bonds but not the fields.
  if (counts.entries === first.filter((index, entry) => index !== second[entry]).length) return;
  const cause =
    lines.length < counts.entries
      ? "If it was cut short, copy it again; otherwise correct the count."
      : "Correct the count, or add the weight if this line is an entry.";
  throw fileError(
    file,
    counts.line,
    `this line announces ${counts.entries} entries, but the file has ${lines.length}. ${cause}`,
  );
}

/** Rising. A Set would hold no more than 2^24 of them. */
function usedIndices({ first, second }: EdgeLines): Float64Array {
  const highest = [first, second].map((list) => list.reduce((a, b) => Math.max(a, b))).reduce((a, b) => Math.max(a, b));
  const all = new Float64Array(2 * first.length);
  let count = 0;
  if (highest < 8 * all.length) {
    const isUsed = new Uint8Array(highest + 1);
    for (let entry = 0; entry < first.length; entry++) isUsed[first[entry]] = isUsed[second[entry]] = 1;
    for (let index = 0; index <= highest; index++) if (isUsed[index]) all[count++] = index;
  } else {
    all.set(first);
    all.set(second, first.length);
    for (const index of all.sort()) if (count === 0 || index !== all[count - 1]) all[count++] = index;
  }
  return all.slice(0, count);
}

function byLabel(used: Float64Array): Numbering {
  if (used.at(-1) === used.length - 1) return { spins: used.length, warnings: [], spinOf: (label) => label };
  const spinOf = (label: number): number => {
    let [low, high] = [0, used.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (used[middle] < label) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return { spins: used.length, labels: used, warnings: [], spinOf };
}

function byIndex(read: EdgeLines, used: Float64Array, file: string, wanted: 0 | 1 | undefined): Numbering {
  const [lowest, highest] = [used[0], used[used.length - 1]];
  const base = wanted ?? read.firstIndex ?? (lowest === 0 ? 0 : 1);
  const spins = read.counts?.spins ?? highest - base + 1;
  const lineWith = (index: number): number =>
    read.lines[read.first.findIndex((first, entry) => first === index || read.second[entry] === index)];
  if (lowest < base)
    throw fileError(
      file,
      lineWith(lowest),
      "there is a spin 0, but indices count from 1. Mend the line, or set model.firstIndex to 0.",
    );
  if (highest - base >= spins) {
    const origin = base === 0 && lowest === 0 ? ` (line ${lineWith(0)} has a spin 0)` : "";
    throw fileError(
      file,
      lineWith(highest),
      `spin ${highest} is outside the ${spins} spins that line ${read.counts?.line} announces, counting from ${base}${origin}. Mend the index or the count.`,
    );
  }
  const unused = spins - used.length;
  if (unused > mostUnusedSpins) {
    throw fileError(
      file,
      read.counts?.line ?? lineWith(highest),
      `this makes ${spins} spins, of which only ${used.length} have an entry. Mend the number, or renumber the spins without gaps.`,
    );
  }
  const message = `${file} has no count line, so it was read as spins ${base} to ${highest}; ${unused} of them have no entry, and are free spins that count in per-spin values. Renumber the spins if that is not meant, or add a first line with their number.`;
  return {
    spins,
    warnings: unused > 0 && !read.counts ? [{ code: "isolated-spins", message }] : [],
    spinOf: (index) => index - base,
  };
}

export async function readEdgeList(
  bytes: Uint8Array,
  file: string,
  { firstIndex, labelled }: Indexing,
): Promise<EdgeList> {
  const read = await readEdgeLines(await decodeText(bytes, file, { line: 80, word: 0 }), file);
  checkEntryCount(read, file);
  const used = usedIndices(read);
  const { spinOf, ...numbering } =
    labelled && !read.counts && firstIndex === undefined ? byLabel(used) : byIndex(read, used, file, firstIndex);
  return {
    ...numbering,
    first: read.first.map(spinOf),
    second: read.second.map(spinOf),
    weights: read.weights,
    variables: read.variables,
    placeOf: (entry) => `${file}, line ${read.lines[entry]},`,
  };
}
