// Reads the tables of an EAM potential in funcfl, setfl or Finnis-Sinclair form.
import { breathe } from "../breathe.js";
import { type EamGrid, type Row, readEamHeader, refuseStyle } from "./eam-header.js";
import { elementSymbol } from "./elements.js";
import { isNumber, LineReader } from "./line-reader.js";
import type { EamTables } from "./potential-tables.js";
import { requireMetalUnits } from "./potential-units.js";
import { decodeText, parseDecimal, parseNumber, quoted } from "./text.js";

type Functions = Pick<EamTables, "elements" | "embedding" | "density" | "pairTimesDistance">;

/** Hartree × Bohr in eV Å, rounded as it was when funcfl potentials were fitted. */
const chargeSquaredToEnergy = 27.2 * 0.529;

/** The lines after the header. As in LAMMPS, each table starts on a new one. */
class TableRows {
  private next = 0;
  private readonly dropped: number[] = [];

  constructor(
    private readonly reader: LineReader,
    private readonly rows: Row[],
  ) {}

  /** The row after a table that starts at a given row, or infinity if the rows run out. */
  private endOfTable(start: number, length: number): number {
    let row = start;
    for (let values = 0; values < length; row++) {
      if (row >= this.rows.length) return Number.POSITIVE_INFINITY;
      values += this.rows[row].words.length;
    }
    return row;
  }

  /** The row after so many tables, were they to follow a given row. */
  private endOfTables(start: number, tables: number, length: number): number {
    let row = start;
    for (let table = 0; table < tables && Number.isFinite(row); table++) row = this.endOfTable(row, length);
    return row;
  }

  /**
   * How well the rows suit so many density tables for each element: whether counting off the numbers leads to each
   * element's own line, and then to the end. A row of a table can pass for such a line, but never names a lattice.
   */
  suitability(elements: number, densityTables: number, grid: EamGrid): number {
    let row = 0;
    let score = 0;
    for (let element = 0; element < elements; element++) {
      if (!describesElement(this.rows[row])) return score;
      score += this.rows[row].words.every(isNumber) ? 1 : 2;
      row = this.endOfTables(this.endOfTable(row + 1, grid.densities), densityTables, grid.distances);
    }
    const end = this.endOfTables(row, (elements * (elements + 1)) / 2, grid.distances);
    return end === this.rows.length ? score + 0.5 : score;
  }

  takeElementRow(name: string): Row {
    const row = this.rows[this.next++] ?? this.reader.failAtEnd(`the tables of ${name}`);
    if (describesElement(row)) return row;
    this.reader.fail(
      `expected the atomic number and mass of ${name}; found ${quoted(row.words.join(" "))}. Check this line, and that the tables above have the lengths in the header.`,
      row.line,
    );
  }

  async takeTable(length: number, role: string): Promise<Float64Array> {
    const values: number[] = [];
    while (values.length < length) {
      if (this.next % 1024 === 0) await breathe();
      const { line, words } =
        this.rows[this.next++] ??
        this.reader.fail(
          `the file ends after ${values.length} of the ${length} values of ${role}. Copy it again if it was cut short, and start each table on a new line.`,
        );
      for (const word of words) values.push(this.finite(word, role, line));
      if (values.length > length) this.dropped.push(line);
    }
    return Float64Array.from(values).slice(0, length);
  }

  /** Tables may hold huge values at r = 0, so only those that overflow are refused. */
  private finite(word: string, role: string, line: number): number {
    const value = this.reader.decimal(word, line);
    if (Number.isFinite(value)) return value;
    this.reader.fail(
      `${quoted(word)} in ${role} is not a finite number. Mend it, or check the lengths in the header.`,
      line,
    );
  }

  /** More tables mean another style, whose energy would be wrong without them. */
  finish(elements: number, grid: EamGrid): void {
    const { reader, rows, next, dropped } = this;
    if (dropped.length > 0)
      reader.warn(
        "ignored-input",
        `${dropped.length} of its tables have more values than the header says, first on line ${dropped[0]}. The rest of each such line is dropped, as LAMMPS does.`,
      );
    if (next === rows.length) return;
    const { line, words } = rows[next];
    if (!isNumber(words[0])) {
      reader.ignore(`remarks after the tables, from line ${line},`);
      return;
    }
    if (this.endOfTables(next, elements * (elements + 1), grid.distances) === rows.length)
      refuseStyle(reader, "an angular-dependent potential (adp), by the tables that start here", line);
    if (next === rows.length - 1 && words.length > 2 && Number(words[0]) === words.length - 2)
      refuseStyle(reader, "a concentration-dependent potential (cd-eam), by the polynomial here", line);
    reader.fail("numbers go on after the last table. Correct the lengths in the header, or remove them.", line);
  }
}

/** The atomic number is often wrong in a setfl file, where it is not used, but it is always whole. */
function describesElement(row: Row | undefined): boolean {
  if (!row || row.words.length < 2) return false;
  const [atomicNumber, mass] = row.words.slice(0, 2).map(parseDecimal);
  const isTableRow = row.words.length > 4 && row.words.every(isNumber);
  return Number.isInteger(atomicNumber) && atomicNumber >= 0 && mass > 0 && !isTableRow;
}

async function readFuncfl(
  reader: LineReader,
  rows: TableRows,
  { line, words }: Row,
  grid: EamGrid,
): Promise<Functions> {
  const name =
    elementSymbol(parseNumber(words[0])) ??
    reader.fail(`${quoted(words[0])} is not an atomic number. Write that of the element, such as 29 for Cu.`, line);
  const mass = reader.positive(words[1], "the mass", line);
  const embedding = await rows.takeTable(grid.densities, "the embedding energy");
  const charge = await rows.takeTable(grid.distances, "the effective charge");
  const density = await rows.takeTable(grid.distances, "the density");
  const pair = charge.map((value) => chargeSquaredToEnergy * value * value);
  if (!pair.every(Number.isFinite)) reader.fail("the square of the effective charge overflows. Correct its table.", 0);
  return { elements: [{ name, mass }], embedding: [embedding], density: [[density]], pairTimesDistance: [[pair]] };
}

async function readSetfl(reader: LineReader, rows: TableRows, names: string[], grid: EamGrid): Promise<Functions> {
  const count = names.length;
  // Finnis-Sinclair has a density table for each pair, so its second element comes that many numbers later.
  const finnisSinclair = rows.suitability(count, count, grid) > rows.suitability(count, 1, grid);
  const read: Functions = { elements: [], embedding: [], density: [], pairTimesDistance: names.map(() => []) };
  for (const name of names) {
    const { line, words } = rows.takeElementRow(name);
    read.elements.push({ name, mass: reader.positive(words[1], "the mass", line) });
    read.embedding.push(await rows.takeTable(grid.densities, `the embedding energy of ${name}`));
    // An element's section holds the densities that it gives to each element in turn, not those that it receives.
    const given: Float64Array[] = [];
    while (given.length < count)
      given.push(
        finnisSinclair || !given[0] ? await rows.takeTable(grid.distances, `the density of ${name}`) : given[0],
      );
    read.density.push(given);
  }
  for (let first = 0; first < count; first++) {
    for (let second = 0; second <= first; second++) {
      const pair = await rows.takeTable(grid.distances, `the ${names[first]}-${names[second]} pair energy`);
      read.pairTimesDistance[first][second] = pair;
      read.pairTimesDistance[second][first] = pair;
    }
  }
  return read;
}

export async function readEam(bytes: Uint8Array, file: string): Promise<EamTables> {
  const text = await decodeText(bytes, file, { line: 220, word: 60 });
  const reader = new LineReader(text, file);
  const header = readEamHeader(reader, text);
  requireMetalUnits(text, file);
  const body: Row[] = [];
  for (let words = reader.nextWords(); words; words = reader.nextWords()) {
    if (body.length % 2048 === 0) await breathe();
    body.push({ line: reader.line, words });
  }
  const { grid } = header;
  const rows = new TableRows(reader, body);
  const functions =
    "names" in header
      ? await readSetfl(reader, rows, header.names, grid)
      : await readFuncfl(reader, rows, header.element, grid);
  rows.finish(functions.elements.length, grid);
  const { cutoff, densityStep, distanceStep } = grid;
  return { ...functions, cutoff, densityStep, distanceStep, warnings: reader.warnings };
}
