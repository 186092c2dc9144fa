// Reads the parameters of a Stillinger-Weber potential from a LAMMPS .sw file.
import { breathe } from "../breathe.js";
import { isNumber, LineReader } from "./line-reader.js";
import type { StillingerWeberEntry, StillingerWeberTables } from "./potential-tables.js";
import { requireMetalUnits } from "./potential-units.js";
import { decodeText, quoted } from "./text.js";

const parameters = ["epsilon", "sigma", "a", "lambda", "gamma", "cosTheta", "A", "B", "p", "q", "tolerance"] as const;
const layout = `three elements and the ${parameters.length} numbers "${parameters.join(" ")}"`;

/** Other potentials have entries of the same shape, and differ in how many numbers follow the elements. */
const stylesByLength = new Map([
  [14, "Tersoff, Vashishta or Gao-Weber"],
  [17, "modified Tersoff or EDIP"],
  [18, "Tersoff or Gao-Weber with ZBL, or tersoff/mod/c"],
]);

interface Word {
  text: string;
  line: number;
}

/** An entry runs from its elements to the next line that starts with a name. */
async function splitEntries(reader: LineReader): Promise<Word[][]> {
  const entries: Word[][] = [];
  for (let words = reader.nextWords(); words; words = reader.nextWords()) {
    await breathe();
    const startsWithName = /^\p{L}/u.test(words[0]) && !/^(nan|inf|infinity)$/i.test(words[0]);
    if (entries.length === 0 || (startsWithName && entries[entries.length - 1].length >= 3)) entries.push([]);
    for (const text of words) entries[entries.length - 1].push({ text, line: reader.line });
  }
  return entries;
}

function checkShape(reader: LineReader, words: Word[]): void {
  const [{ line }] = words;
  const texts = words.map((word) => word.text);
  if (words.length < 4 || texts.slice(0, 3).some(isNumber) || !texts.slice(3, 5).some(isNumber))
    reader.fail(
      `expected ${layout}; found ${quoted(texts.slice(0, 15).join(" "))}. Give a Stillinger-Weber file, and start comments with #.`,
      line,
    );
  const numbers = words.length - 3;
  if (numbers === parameters.length) return;
  const style = stylesByLength.get(numbers);
  const remedy = style ? `That is the form of ${style}: give a Stillinger-Weber file.` : "Mend the entry.";
  reader.fail(`expected ${layout}; this entry has ${numbers} values. ${remedy}`, line);
}

function parametersOf(reader: LineReader, words: Word[]): StillingerWeberEntry {
  const [epsilon, sigma, a, lambda, gamma, cosTheta, A, B, p, q, tolerance] = parameters.map((name, index) => {
    const { text, line } = words[3 + index];
    const value = reader.number(text, name, line);
    if (value < 0 && name !== "cosTheta")
      reader.fail(`${name} is ${text}, but only cosTheta may be negative. Check the order of the numbers.`, line);
    return value;
  });
  return { epsilon, sigma, a, lambda, gamma, cosTheta, A, B, p, q, tolerance };
}

export async function readStillingerWeber(bytes: Uint8Array, file: string): Promise<StillingerWeberTables> {
  const text = await decodeText(bytes, file, { line: 200, word: 130 });
  requireMetalUnits(text, file);
  const reader = new LineReader(text, file);
  if (/^\s*</.test(text))
    reader.fail("this is XML or HTML, such as a QUIP potential or a web page. Give a .sw file of LAMMPS.", 0);
  const elements = new Set<string>();
  const entries = new Map<string, StillingerWeberEntry>();
  const lines = new Map<string, number>();
  for (const words of await splitEntries(reader)) {
    await breathe();
    checkShape(reader, words);
    const names = words.slice(0, 3).map((word) => word.text);
    const triplet = names.join(" ");
    if (lines.has(triplet))
      reader.fail(`${quoted(triplet)} also has an entry on line ${lines.get(triplet)}. Keep one.`, words[0].line);
    lines.set(triplet, words[0].line);
    entries.set(triplet, parametersOf(reader, words));
    for (const name of names) elements.add(name);
  }
  if (entries.size === 0) reader.fail(`there are no entries. Give a file in which each has ${layout}.`, 0);
  return { elements: [...elements], entries, warnings: reader.warnings };
}
