// AMBER's coordinate and restart files (.inpcrd, .crd, .rst7), as text.
import { fixedNumbers } from "./amber-sections.js";
import { LineReader } from "./line-reader.js";
import type { Frame } from "./structure.js";
import { decodeText, fileError } from "./text.js";
import { boxOfCell } from "./topology.js";

export interface Coordinates {
  positions: Float64Array;
  /** Three lengths, and three angles in degrees. */
  box?: number[];
  hasVelocities: boolean;
}

const width = 12;

/** @param count the atoms of the topology */
export async function readAmberCoordinates(bytes: Uint8Array, file: string, count: number): Promise<Coordinates> {
  if (/^(CDF[^ -~]|.HDF\r)/s.test(Buffer.from(bytes.subarray(0, 5)).toString("latin1")))
    throw fileError(
      file,
      undefined,
      'this is a binary NetCDF file. Write it as text, with "trajout out.rst7 restart" in cpptraj or ntxo=1 in AMBER.',
    );
  const reader: LineReader = new LineReader(await decodeText(bytes, file, { line: 0, word: 30 }), file);
  const fail = (complaint: string): never => reader.fail(complaint);
  const nextFilled = (): string | undefined => {
    while (reader.nextLine()?.trim() === "");
    return reader.text.trim() || undefined;
  };
  reader.nextLine();
  const [, stated] = /^(\d+)(\s+\S+){0,2}$/.exec(nextFilled() ?? "") ?? [];
  if (reader.line < 2) reader.failAtEnd("the number of atoms");
  if (stated === undefined)
    reader.failExpecting(
      "the number of atoms, after a line with a title",
      "Name an AMBER coordinate or restart file (.inpcrd, .rst7), or a DCD file.",
    );
  if (Number(stated) !== count)
    fail(`it has ${stated} atoms, and the topology has ${count}. Name the two files that were written together.`);

  const values: number[] = [];
  let lastFilled = "";
  for (let line = reader.nextLine(); line !== undefined; line = reader.nextLine()) {
    for (const value of fixedNumbers(line, width, fail)) values.push(value);
    if (line.trim()) lastFilled = line;
  }
  const [lastDigits, ...otherDigits] = [...lastFilled.matchAll(/\.(\d*)\b|\s-?\d+$/g)]
    .map(([, digits = ""]) => digits.length)
    .reverse();
  const isCut =
    reader.text === lastFilled &&
    otherDigits.length > 0 &&
    otherDigits.every((digits) => digits === 7) &&
    lastDigits < 7;
  if (values.length < 3 * count || isCut) reader.failAtEnd(`the last of its ${count} atoms, or its box, is complete`);
  // With one or two atoms, what follows them could be either; a box has positive numbers, and angles above 10°.
  const couldBeBox = values.slice(3 * count).every((value, k) => value > (k < 3 ? 3 : 10));
  const hasVelocities = values.length >= 6 * count && !(values.length - 3 * count <= 6 && couldBeBox);
  const rest = values.slice((hasVelocities ? 6 : 3) * count);
  if (![0, 3, 6].includes(rest.length))
    fail(
      `${values.length} numbers are not the positions of ${count} atoms, with or without velocities and a box. The file may have been cut short: copy it again.`,
    );
  return {
    positions: Float64Array.from(values.slice(0, 3 * count)),
    box: rest.slice(0, 3).some((length) => length !== 0) ? [...rest, 90, 90, 90].slice(0, 6) : undefined,
    hasVelocities,
  };
}

/** With as many of the decimals as fit. */
export function fixedColumn(value: number, columns: number, decimals: number): string {
  const text = value.toFixed(decimals);
  return text.length > columns && decimals > 1 ? fixedColumn(value, columns, decimals - 1) : text.padStart(columns);
}

export function* amberRestartLines({ positions, cell, periodic }: Frame): Generator<string> {
  const lineOf = (values: Iterable<number>): string =>
    `${Array.from(values, (value) => fixedColumn(value, width, 7)).join("")}\n`;
  yield `Written by Ergodic\n${String(positions.length / 3).padStart(6)}\n`;
  for (let first = 0; first < positions.length; first += 6) yield lineOf(positions.subarray(first, first + 6));
  if (periodic[0]) yield lineOf(boxOfCell(cell));
}
