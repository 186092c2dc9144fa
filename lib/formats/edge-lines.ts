// Reads the lines of an edge list: its headers, and its "i j weight" entries with their own indices.
import { breathe } from "../breathe.js";
import { largestMagnitude } from "../input/fields.js";
import { fileError, hasAmbiguousComma, numberedLines, parseDecimal, parseNumber, quoted } from "./text.js";

export interface Counts {
  line: number;
  spins: number;
  entries?: number;
}

export interface EdgeLines {
  first: number[];
  second: number[];
  weights: number[];
  lines: number[];
  counts?: Counts;
  /** What the file says of itself. */
  firstIndex?: 0 | 1;
  variables?: "spin" | "binary";
}

/**
 * Commas separate only if one follows the first token; otherwise they are decimal marks. An empty
 * cell in the middle stays, to be refused.
 */
function tokensOf(line: string): string[] {
  const separator = line.includes(";") ? ";" : line.includes("|") ? "|" : /^[^\s,]*\s*,/.test(line) ? "," : /\s+/;
  const tokens = line.split(separator).map((token) =>
    token
      .trim()
      .replace(/^(["'])(.*)\1$/, "$2")
      .trim(),
  );
  while (tokens.at(-1) === "") tokens.pop();
  return tokens;
}

/** Nearly every line looks like this, and needs none of the care below. */
const plainEntry = /^[ \t]*(\d{1,9})[ \t]+(\d{1,9})[ \t]+(-?\d{1,20}(?:\.\d*)?)[ \t]*$/;

const firstNames = /^(i|u|source|from|row|node_?1|spin_?1)$/i;
const secondNames = /^(j|v|target|to|col|column|node_?2|spin_?2)$/i;
const weightNames = /^(w|weights?|couplings?|bias|value|q|j_?ij)$/i;

class EdgeReader {
  readonly read: EdgeLines = { first: [], second: [], weights: [], lines: [] };
  private line = 0;
  private text = "";
  /** Where a header row puts the two spins and the weight, among how many columns. */
  private header: { columns: number[]; width: number } | undefined;
  private matrixMarket: { pattern: boolean } | undefined;
  /** A weight such as 1,234 has a decimal comma only if another weight shows that the file uses one. */
  private ambiguousComma: { line: number; token: string } | undefined;
  private certainComma = false;

  constructor(private readonly file: string) {}

  take(line: number, raw: string): void {
    this.line = line;
    const plain = this.isBeforeData() || this.header ? null : plainEntry.exec(raw);
    this.text = plain ? raw : raw.trim();
    if (plain) this.add(Number(plain[1]), Number(plain[2]), Number(plain[3]));
    else if (/^["']?(#|%|\/\/|!|c([\s,;]|$))/i.test(this.text)) this.takeComment();
    else this.takeData();
  }

  private takeData(): void {
    const tokens = tokensOf(this.text.replace(/(#|\/\/).*/, "").trim());
    if (tokens.length === 0) return;
    const word = tokens[0].toLowerCase();
    if (word === "p") this.takeProblemLine(tokens);
    else if (word === "e" && this.read.counts) this.takeEntry(tokens.slice(1), true);
    else if (this.isBeforeData() && this.isTitle(tokens)) this.takeTitle(tokens);
    else if (this.header && !(this.isBeforeData() && this.looksLikeCounts(tokens)))
      this.takeNamedColumns(tokens, this.header);
    else if (this.isBeforeData() && this.looksLikeCounts(tokens)) this.takeCounts(tokens);
    else this.takeEntry(tokens, this.matrixMarket?.pattern ?? false);
  }

  finish(): EdgeLines {
    if (this.ambiguousComma && !this.certainComma) {
      const { line, token } = this.ambiguousComma;
      throw fileError(
        this.file,
        line,
        `the comma in ${quoted(token)} could mark decimals or thousands. Write weights with a decimal point and no grouping.`,
      );
    }
    return this.read;
  }

  private fail(complaint: string): never {
    throw fileError(this.file, this.line, complaint);
  }

  private isBeforeData(): boolean {
    return this.read.lines.length === 0;
  }

  /** A title or column names. A line that might be a damaged entry is not one. */
  private isTitle(tokens: string[]): boolean {
    const isNumber = tokens.map((token) => !Number.isNaN(parseNumber(token)));
    const couldBeData =
      (tokens.length === 3 && isNumber[2]) || (tokens.length <= 4 && tokens[0].length < 4 && isNumber.includes(true));
    return /^["']?\p{L}/u.test(tokens[0] || tokens[1]) && !couldBeData;
  }

  /** A row that ends in an empty cell under a header is an entry without its weight. */
  private looksLikeCounts(tokens: string[]): boolean {
    return (
      !this.read.counts && tokens.length <= (this.matrixMarket ? 3 : 2) && !(this.header && /[,;]/.test(this.text))
    );
  }

  private takeTitle(tokens: string[]): void {
    // Of j and J, the index is the one in the case of i, and the other is the coupling.
    const [index, coupling] = tokens.includes("I") ? "Jj" : "jJ";
    const hasBoth = tokens.includes(index) && tokens.includes(coupling);
    const names = tokens.map((token) => (hasBoth && token === coupling ? "coupling" : token));
    const columns = [firstNames, secondNames, weightNames].map((known) => names.findIndex((name) => known.test(name)));
    if (!columns.includes(-1)) this.header = { columns, width: tokens.length };
    else if (tokens.length === 3 && [0, 1].includes(columns[2]))
      this.fail(`the columns are ${quoted(this.text)}. Name them i, j and weight, or put the weight last.`);
  }

  private takeNamedColumns(tokens: string[], { columns, width }: { columns: number[]; width: number }): void {
    // With more columns than the header has, an entry fails as it would without one.
    this.takeEntry(tokens.length > width ? tokens : columns.map((column) => tokens[column] ?? ""), false);
  }

  private takeComment(): void {
    const variables = /^#\s*vartype\s*[=:]\s*(spin|binary)\b/i.exec(this.text)?.[1].toLowerCase();
    if (variables === "spin" || variables === "binary") this.read.variables = variables;
    if (!/^%%MatrixMarket/i.test(this.text)) return;
    if (!/coordinate\s+(real|integer|pattern)\s+(general|symmetric)/i.test(this.text)) {
      this.fail(
        "only real, integer and pattern coordinate matrices can be read. Save the graph as lines of i j weight.",
      );
    }
    this.matrixMarket = { pattern: /pattern/i.test(this.text) };
    this.read.firstIndex = 1;
  }

  /** qbsolv's "p qubo topology variables diagonals couplers", or DIMACS's "p edge vertices edges". */
  private takeProblemLine(tokens: string[]): void {
    if (this.read.counts || !this.isBeforeData())
      this.fail('a "p" line must come once, before the entries. Keep one problem in a file.');
    const qubo = tokens[1]?.toLowerCase() === "qubo";
    if (tokens.length !== (qubo ? 6 : 4)) {
      this.fail(
        `expected "p qubo 0 variables diagonals couplers" or "p edge vertices edges"; found ${quoted(this.text)}.`,
      );
    }
    const [spins, ...entries] = tokens.slice(qubo ? 3 : 2).map((token) => this.wholeNumber(token, "a count"));
    this.read.counts = { line: this.line, spins, entries: entries[0] + (entries[1] ?? 0) };
    this.read.firstIndex = qubo ? 0 : 1;
    if (qubo) this.read.variables = "binary";
  }

  private takeCounts(tokens: string[]): void {
    const numbers = tokens.map((token) => this.wholeNumber(token, "a count"));
    this.read.counts = { line: this.line, spins: numbers[0], entries: numbers.length > 1 ? numbers.at(-1) : undefined };
  }

  private takeEntry(tokens: string[], weightOptional: boolean): void {
    if (tokens.length !== 3 && !(weightOptional && tokens.length === 2)) {
      const remedy =
        tokens.length === 2
          ? "Add the weight, 1 if the graph has none."
          : this.text.includes(",")
            ? "Use a decimal point, and no other columns."
            : "Mend or remove the line.";
      this.fail(`expected three numbers, "i j weight"; found ${quoted(this.text)}. ${remedy}`);
    }
    const [first, second] = [0, 1].map((column) => this.wholeNumber(tokens[column], "a spin index"));
    this.add(first, second, tokens.length === 3 ? this.weight(tokens[2]) : 1);
  }

  private add(first: number, second: number, weight: number): void {
    this.read.first.push(first);
    this.read.second.push(second);
    this.read.weights.push(weight);
    this.read.lines.push(this.line);
  }

  private wholeNumber(token: string, role: string): number {
    // A spreadsheet may write 1000 as 1.000, and no program writes an index of 1 that way.
    const value = /^[1-9]\d{0,2}\.\d{3}$/.test(token) ? Number.NaN : parseNumber(token);
    if (!Number.isSafeInteger(value) || value < 0)
      this.fail(`${quoted(token)} is not ${role}. Write a plain whole number, 0 or more.`);
    return value;
  }

  private weight(token: string): number {
    if (hasAmbiguousComma(token)) this.ambiguousComma ??= { line: this.line, token };
    else if (token.includes(",")) this.certainComma = true;
    const value = parseDecimal(token);
    if (Number.isNaN(value)) this.fail(`${quoted(token)} is not a number. Write the weight as in -1, 0.25 or 1e-3.`);
    if (Math.abs(value) > largestMagnitude)
      this.fail(`the weight ${quoted(token)} is beyond ±${largestMagnitude}. Scale the weights down.`);
    return value;
  }
}

export async function readEdgeLines(text: string, file: string): Promise<EdgeLines> {
  const reader = new EdgeReader(file);
  for (const [number, line] of numberedLines(text)) {
    if (number % 2048 === 0) await breathe();
    reader.take(number, line);
  }
  return reader.finish();
}
