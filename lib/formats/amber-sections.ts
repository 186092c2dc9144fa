// The flagged sections of an AMBER topology, and the numbers of Fortran's fixed columns.
import { largestMagnitude } from "../input/fields.js";
import { requireHeapRoom } from "./limits.js";
import { fileError, numberedLines, parseNumber, quoted } from "./text.js";

/** A number that fills its column touches the one before, so a word that is too long is cut from the right. */
export function fixedNumbers(line: string, width: number, fail: (complaint: string) => never): number[] {
  const values: number[] = [];
  for (const word of line.match(/\S+/g) ?? []) {
    const isOne = word.length <= width || (word.includes(".") && !Number.isNaN(parseNumber(word)));
    for (
      let start = 0, end = isOne ? word.length : word.length % width || width;
      start < word.length;
      start = end, end += width
    ) {
      const value = parseNumber(word.slice(start, end));
      if (!(Math.abs(value) <= largestMagnitude)) fail(complaintAbout(word));
      values.push(value);
    }
  }
  return values;
}

function complaintAbout(word: string): string {
  if (word.includes("**"))
    return "a number was too large for its column, and was written as stars. Write the file again from sound data.";
  if (word.includes(","))
    return `${quoted(word)} has a comma. AMBER's numbers have a decimal point, and no separators.`;
  return `${quoted(word)} is not a number. Mend the line, or write the file again.`;
}

const bytesPerEntry = 40;

interface Section {
  line: number;
  width?: number;
  rows: [number, string][];
}

export class AmberSections {
  private readonly sections = new Map<string, Section>();

  constructor(
    text: string,
    readonly file: string,
  ) {
    let current: Section | undefined;
    for (const [line, row] of numberedLines(text)) {
      if (!/\S/.test(row)) continue;
      const [, keyword, rest] = /^\s*%(\w+)\s*(.*)/.exec(row)?.map((part) => part.toUpperCase()) ?? [];
      if (keyword === "FLAG") {
        const flag = rest.trim();
        if (this.has(flag)) throw fileError(file, line, `${flag} comes a second time. Keep one topology in a file.`);
        current = { line, rows: [] };
        this.sections.set(flag, current);
      } else if (keyword === "FORMAT" && current) current.width = Number(/[AIEF](\d+)/.exec(rest)?.[1]);
      else if (keyword !== "COMMENT" && keyword !== "VERSION") current?.rows.push([line, row]);
    }
    if (!this.has("POINTERS"))
      throw fileError(
        file,
        undefined,
        'this is not an AMBER topology: it has no "%FLAG POINTERS". Name the .prmtop or .parm7 file that tleap or ParmEd wrote; ParmEd converts other formats, and those from before AMBER 7.',
      );
  }

  get flags(): string[] {
    return [...this.sections.keys()];
  }

  has(flag: string): boolean {
    return this.sections.has(flag);
  }

  fail(flag: string, complaint: string): never {
    throw fileError(this.file, this.sections.get(flag)?.line, `${flag} ${complaint}`);
  }

  /** All of them, unless `count` says how many there must be. */
  numbers(flag: string, count?: number): number[] {
    return this.entries(flag, count, (row, width, line) =>
      fixedNumbers(row, width, (complaint) => {
        throw fileError(this.file, line, `in ${flag}, ${complaint}`);
      }),
    );
  }

  wholes(flag: string, count: number | undefined, least: number, most: number): number[] {
    const values = this.numbers(flag, count);
    const stray = values.findIndex((value) => !Number.isInteger(value) || value < least || value > most);
    if (stray < 0) return values;
    this.fail(
      flag,
      `has ${values[stray]} as entry ${stray + 1}, where a whole number from ${least} to ${most} belongs. Write the file again.`,
    );
  }

  names(flag: string, count: number): string[] {
    return this.entries(flag, count, (row, width) =>
      Array.from({ length: Math.ceil(row.trimEnd().length / width) }, (_, k) =>
        row.slice(k * width, (k + 1) * width).trim(),
      ),
    );
  }

  private entries<Entry>(
    flag: string,
    count: number | undefined,
    split: (row: string, width: number, line: number) => Entry[],
  ): Entry[] {
    const remedy = "The file may have been cut short or edited: write it again.";
    const section = this.sections.get(flag);
    if (!section) return count === 0 ? [] : this.fail(flag, `is missing. ${remedy}`);
    const { width, rows } = section;
    if (!width) this.fail(flag, `has no %FORMAT line that can be read. ${remedy}`);
    // Entries may touch, so the words of the file do not count them.
    requireHeapRoom(this.file, rows.reduce((letters, [, row]) => letters + row.length, 0) * (bytesPerEntry / width));
    const entries = rows.flatMap(([line, row]) => split(row, width, line));
    if (count !== undefined && entries.length !== count)
      this.fail(flag, `has ${entries.length} entries, and should have ${count}. ${remedy}`);
    return entries;
  }
}
