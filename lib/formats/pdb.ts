// Writes the Protein Data Bank's format. Numbers that outgrow their columns start again from 0, as viewers expect.
import { fixedColumn } from "./amber-coordinates.js";
import type { Frame } from "./structure.js";
import { type AtomLabel, boxOfCell } from "./topology.js";

export interface PdbLabel extends AtomLabel {
  endsMolecule: boolean;
}

const whole = (value: number, columns: number): string => String(value % 10 ** columns).padStart(columns);

/** One model of a trajectory if it has a number, and else a whole file. */
export function* pdbLines(
  { positions, cell, periodic }: Frame,
  labels: readonly PdbLabel[],
  model?: number,
): Generator<string> {
  if (periodic[0])
    yield `CRYST1${boxOfCell(cell)
      .map((value, k) => (k < 3 ? fixedColumn(value, 9, 3) : fixedColumn(value, 7, 2)))
      .join("")} P 1           1\n`;
  if (model !== undefined) yield `MODEL ${whole(model, 8)}\n`;
  for (const [atom, { name, element, residue, residueNumber, endsMolecule }] of labels.entries()) {
    // The symbol of a one-letter element stands in the name's second column.
    const aligned = (name.length < 4 && element.length < 2 ? ` ${name}` : name).padEnd(4);
    const place = Array.from(positions.subarray(3 * atom, 3 * atom + 3), (value) => fixedColumn(value, 8, 3)).join("");
    yield `ATOM  ${whole(atom + 1, 5)} ${aligned} ${residue.padStart(3).padEnd(4)} ${whole(residueNumber, 4)}    ${place}  1.00  0.00          ${element.toUpperCase().padStart(2)}\n`;
    if (endsMolecule) yield "TER\n";
  }
  yield model === undefined ? "END\n" : "ENDMDL\n";
}
