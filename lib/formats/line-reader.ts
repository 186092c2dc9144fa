// Steps through the lines of a text whose layout depends on what came before, and names the line in every fault.
import { largestMagnitude } from "../input/fields.js";
import type { Warning } from "../result.js";
import { requireHeapRoom } from "./limits.js";
import { fileError, hasAmbiguousComma, parseDecimal, parseNumber, quoted } from "./text.js";

export interface Bookmark {
  offset: number;
  line: number;
}

/** The words of a line before any `#`. */
export function wordsOf(line: string): string[] {
  const comment = line.indexOf("#");
  return (comment < 0 ? line : line.slice(0, comment)).match(/\S+/g) ?? [];
}

export function commentOf(line: string): string {
  return /#+(.*)/.exec(line)?.[1].trim() ?? "";
}

export function isNumber(word: string | undefined): boolean {
  return word !== undefined && !Number.isNaN(decimalIn(word));
}

/** A comma that ends or starts a word parts a list, and one between digits marks decimals. */
function decimalIn(word: string): number {
  return /\d,\d/.test(word) ? parseDecimal(word) : parseNumber(word);
}

/** A number that no marking of thousands gives, on a line that is no comment. */
const plainlyDecimal = /^[^#\n]*?(?<![^\s"])[-+]?(0,\d+|\d+,(\d\d?|\d{4,}))([ed][-+]?\d+)?(?![^\s"])/im;

export class LineReader {
  /** The number of the line last read, and its text. */
  line = 0;
  text = "";
  readonly warnings: Warning[] = [];
  private offset = 0;
  private hasDecimalCommas: boolean | undefined;

  constructor(
    private readonly whole: string,
    readonly file: string,
  ) {}

  nextLine(): string | undefined {
    if (this.offset >= this.whole.length) return undefined;
    const found = this.whole.indexOf("\n", this.offset);
    const end = found < 0 ? this.whole.length : found;
    this.text = this.whole.slice(this.offset, end);
    this.offset = end + 1;
    this.line++;
    return this.text;
  }

  /** The next line that is neither blank nor a comment. */
  nextFilled(): string | undefined {
    for (let line = this.nextLine(); line !== undefined; line = this.nextLine())
      if (/^\s*[^\s#]/.test(line)) return line;
    return undefined;
  }

  nextWords(): string[] | undefined {
    const line = this.nextFilled();
    return line === undefined ? undefined : wordsOf(line);
  }

  expectWords(role: string): string[] {
    return this.nextWords() ?? this.failAtEnd(role);
  }

  /** Whether only blank lines and comments remain. */
  isAtEnd(): boolean {
    const here = this.bookmark();
    const ended = this.nextFilled() === undefined;
    this.returnTo(here);
    return ended;
  }

  bookmark(): Bookmark {
    return { offset: this.offset, line: this.line };
  }

  returnTo({ offset, line }: Bookmark): void {
    this.offset = offset;
    this.line = line;
  }

  fail(complaint: string, line = this.line): never {
    throw fileError(this.file, line || undefined, complaint);
  }

  failAtEnd(role: string): never {
    this.fail(`the file ends before ${role}. It may have been cut short: copy it again.`);
  }

  failExpecting(expected: string, remedy = "Mend the line."): never {
    this.fail(`expected ${expected}; found ${quoted(this.text.trim())}. ${remedy}`);
  }

  warn(code: Warning["code"], remark: string): void {
    this.warnings.push({ code, message: `${this.file}: ${remark}` });
  }

  /** @param things a plural, such as "velocities" */
  ignore(things: string): void {
    this.warn("ignored-input", `its ${things} are ignored.`);
  }

  /**
   * For a count in a header. One that the rest of the file cannot hold is left to fail where the file ends.
   * @param leastLength of the text of one item
   */
  requireRoomFor(count: number, bytesEach: number, leastLength: number): void {
    if (count * leastLength <= this.whole.length) requireHeapRoom(this.file, this.whole.length + count * bytesEach);
    else requireHeapRoom(this.file, this.whole.length * (1 + bytesEach / leastLength), `Check the count of ${count}`);
  }

  /** Of any size, or NaN. 1,250 has a decimal comma only if another number shows that the file uses one. */
  decimal(word: string, line = this.line): number {
    if (!word.includes(",")) return parseNumber(word);
    if (!hasAmbiguousComma(word)) return decimalIn(word);
    this.hasDecimalCommas ??=
      plainlyDecimal.test(this.whole) && !/^[^#\n]*\d\.\d/m.test(this.whole.slice(this.whole.indexOf("\n")));
    if (this.hasDecimalCommas) return decimalIn(word);
    this.fail(
      `the comma in ${quoted(word)} could mark decimals or thousands. Write numbers with a decimal point and no grouping.`,
      line,
    );
  }

  number(word: string, role: string, line = this.line): number {
    const value = this.decimal(word, line);
    if (Math.abs(value) <= largestMagnitude) return value;
    this.fail(
      Number.isNaN(value)
        ? `${quoted(word)} is not a number. Write ${role} as in -1, 0.25 or 1e-3.`
        : `${quoted(word)} is beyond ±${largestMagnitude}. Correct ${role}.`,
      line,
    );
  }

  positive(word: string, role: string, line = this.line): number {
    const value = this.number(word, role, line);
    return value > 0 ? value : this.fail(`${role} is ${word}. Make it positive.`, line);
  }

  integer(word: string, role: string, least = Number.NEGATIVE_INFINITY): number {
    // A spreadsheet may write 1000 as 1.000, and no program writes 1 that way.
    const value = /^[1-9]\d{0,2}\.\d{3}$/.test(word) ? Number.NaN : parseNumber(word);
    if (Number.isSafeInteger(value) && value >= least) return value;
    const range = Number.isFinite(least) ? `, ${least} or more` : "";
    this.fail(`${quoted(word)} is not ${role}. Write a plain whole number${range}.`);
  }
}
