// Reads the second line of an XYZ frame: free text, or the keys of extended XYZ, each independent of the others.
import { checkedCell, readVector } from "./atom-list.js";
import { isNumber, type LineReader } from "./line-reader.js";
import type { Structure } from "./structure.js";
import { quoted } from "./text.js";

export interface Property {
  /** In lower case. */
  name: string;
  first: number;
  width: number;
}

export interface XyzComment {
  box: Pick<Structure, "cell" | "origin" | "periodic">;
  properties?: Property[];
}

const quotedValue = String.raw`"(?:[^"\\]|\\.)*"`;
const value = String.raw`${quotedValue}|'[^']*'|\{[^{}]*\}|\[(?:[^[\]]|\[[^[\]]*\])*\]|\S*`;
/** Bare words and quoted text match too, so that a key inside another key's value is passed over. */
const entry = new RegExp(String.raw`(${quotedValue}|[^\s=,;]+)(?:\s*=\s*(${value}))?`, "g");

function keysOf(reader: LineReader, comment: string): Map<string, string> {
  const keys = new Map<string, string>();
  for (const [, spelled, text] of comment.replace(/[“”]/g, '"').matchAll(entry)) {
    const key = spelled.replace(/["#]/g, "").toLowerCase();
    if (text === undefined || !["lattice", "properties", "pbc", "origin"].includes(key)) continue;
    if (keys.has(key)) reader.fail(`${spelled} is given twice. Keep one.`);
    keys.set(key, text);
  }
  return keys;
}

function itemsOf(text: string): string[] {
  return text.match(/[^\s,"'[\]{}]+/g) ?? [];
}

/** Where blanks alone part as many numbers as are due, any commas mark decimals. */
function numbersOf(text: string, count: number): string[] {
  const words = text.match(/[^\s"'[\]{}]+/g) ?? [];
  return words.length === count && words.every(isNumber) ? words : itemsOf(text);
}

function readLattice(reader: LineReader, text: string): Pick<Structure, "cell"> {
  const numbers = numbersOf(text, 9).map((item) => reader.number(item, "Lattice"));
  if (numbers.length !== 9)
    reader.fail(`Lattice needs nine numbers, and has ${numbers.length}. Write Lattice="ax ay az bx by bz cx cy cz".`);
  // Some programs write zeros for a molecule without a cell.
  return numbers.every((number) => number === 0) ? {} : { cell: checkedCell(reader, numbers) };
}

function readPeriodic(reader: LineReader, text: string): Structure["periodic"] {
  const items = itemsOf(text);
  if (![1, 3].includes(items.length) || !items.every((item) => /^(t|f|true|false|1|0)$/i.test(item)))
    reader.fail(`pbc is ${quoted(text)}. Write three flags, as in pbc="T T F".`);
  const [a, b = a, c = a] = items.map((item) => /^[t1]/i.test(item));
  return [a, b, c];
}

function readProperties(reader: LineReader, text: string): Property[] {
  const fields = itemsOf(text).join("").split(":");
  const properties: Property[] = [];
  for (let field = 0, first = 0; field < fields.length; field += 3) {
    const [name, type = "", count = ""] = fields.slice(field, field + 3);
    if (!/^[SRIL]$/i.test(type) || !/^[1-9]\d{0,5}$/.test(count))
      reader.fail(`Properties is ${quoted(text)}. Write name:type:columns for each, as in species:S:1:pos:R:3.`);
    properties.push({ name: name.toLowerCase(), first, width: Number(count) });
    first += Number(count);
  }
  return properties;
}

export function readXyzComment(reader: LineReader, comment: string): XyzComment {
  const keys = keysOf(reader, comment);
  const [lattice, properties, pbc, origin] = ["lattice", "properties", "pbc", "origin"].map((key) => keys.get(key));
  const box: XyzComment["box"] = { origin: [0, 0, 0] };
  // Free text may say "lattice = 3.61" or "origin=paper" and mean no vectors by it.
  const holdsVectors = (key: string, text: string) =>
    isNumber(itemsOf(text)[0])
      ? !isNumber(text) || new RegExp(String.raw`${key}\s*=\s*\S+\s+[-+.\d]`, "i").test(comment)
      : itemsOf(text).some(isNumber);
  if (lattice !== undefined && (properties !== undefined || holdsVectors("lattice", lattice)))
    Object.assign(box, readLattice(reader, lattice));
  if (pbc !== undefined) box.periodic = readPeriodic(reader, pbc);
  if (origin !== undefined && holdsVectors("origin", origin)) {
    if (numbersOf(origin, 3).length !== 3) reader.fail(`Origin is ${quoted(origin)}. Write Origin="x y z".`);
    box.origin = readVector(reader, numbersOf(origin, 3), 0, "Origin");
  }
  return { box, properties: properties === undefined ? undefined : readProperties(reader, properties) };
}
