// A table with a row for each case: its covariates, and last one of two classes.
import { largestMagnitude } from "../input/fields.js";
import type { Warning } from "../result.js";
import { mostRows, tooLarge } from "./limits.js";
import { type TableRow, tableRows } from "./table-rows.js";
import { decodeText, fileError, hasAmbiguousComma, parseDecimal, quoted } from "./text.js";

export interface CaseTable {
  /** `width` for each case. */
  covariates: Float64Array;
  width: number;
  /** By case, its place among the two classes. */
  classOf: number[];
  classes: (number | string)[];
  warnings: Warning[];
}

const truths = new Map([
  ["false", 0],
  ["true", 1],
]);

const numberIn = (cell: string): number => truths.get(cell.toLowerCase()) ?? parseDecimal(cell);
const isNumeric = (cell: string): boolean => !Number.isNaN(numberIn(cell));
const isMissing = (cell: string): boolean => /^(|na|n\/a|#n\/a|nan|null|\?|\.|-)$/i.test(cell);

/** However a class is spelled: 1 and 1.0 are one, and so are Yes and yes. */
export function classKey(cell: string): number | string {
  const value = parseDecimal(cell);
  return Number.isFinite(value) ? value : cell.toLowerCase();
}

/** Titles and the header are the first rows that are no cases, even damaged ones. */
function headingOf(rows: readonly TableRow[]): TableRow[] {
  const typical = rows[rows.length >> 1].cells;
  const classes = new Set(
    rows.slice(-Math.ceil(rows.length / 2)).map(({ cells }) => classKey(cells[cells.length - 1])),
  );
  const isHeading = ({ cells }: TableRow): boolean => {
    const last = cells[cells.length - 1];
    const isCounting = cells.filter(Boolean).every((cell, k) => cell === String(k));
    if (cells.length === typical.length && classes.has(classKey(last)) && !(isCounting && cells[0] === ""))
      return false;
    const words = cells.filter((cell) => !isNumeric(cell) && !isMissing(cell)).length;
    const isNamed = !isNumeric(last) && !isMissing(last) && isNumeric(typical[typical.length - 1]);
    const isUnits = words > 0 && !cells.some(isNumeric);
    return isNamed || isUnits || 2 * words > cells.filter(Boolean).length || (isCounting && cells.length > 2);
  };
  const first = rows.findIndex((row) => !isHeading(row));
  return first < 0 ? [...rows] : rows.slice(0, first);
}

function requireOneDecimalMark(cases: readonly TableRow[], file: string): void {
  const firstWith = (test: (cell: string) => boolean): { line: number; cell: string } | undefined => {
    const row = cases.find(({ cells }) => cells.some((cell) => test(cell) && isNumeric(cell)));
    return row && { line: row.line, cell: row.cells.find((cell) => test(cell) && isNumeric(cell)) ?? "" };
  };
  const comma = firstWith((cell) => cell.includes(","));
  const isPlainlyDecimal = (cell: string): boolean => cell.includes(",") && !hasAmbiguousComma(cell);
  if (comma && (firstWith((cell) => cell.includes(".")) || !firstWith(isPlainlyDecimal)))
    throw fileError(
      file,
      comma.line,
      `the comma of ${quoted(comma.cell)} could mark decimals or thousands. Save the table with decimal points, and no marks of thousands.`,
    );
}

export async function readCaseTable(bytes: Uint8Array, file: string): Promise<CaseTable> {
  const rows: TableRow[] = [];
  for await (const { line, cells } of tableRows(await decodeText(bytes, file, { line: 300, word: 40 }), file)) {
    // A separator at the end of every line makes no column.
    const filled = cells.findLastIndex((cell) => cell !== "") + 1;
    if (filled > 0 && rows.push({ line, cells: cells.slice(0, filled) }) > mostRows)
      throw tooLarge(file, `it has over ${mostRows} rows, which is the limit. Give a sample of them.`);
  }
  const heading = rows.length > 0 ? headingOf(rows) : [];
  const cases = rows.slice(heading.length);
  if (cases.length === 0)
    throw fileError(file, undefined, "it has no rows of numbers. Give a row for each case, with its class last.");
  requireOneDecimalMark(cases, file);

  const columns = cases[cases.length >> 1].cells.length;
  const header = heading.reduce<string[]>(
    (longest, { cells }) => (cells.length > longest.length ? cells : longest),
    [],
  );
  // pandas leaves the name of its index empty, and R leaves it out.
  const hasLabels =
    header.length > 1 &&
    (header.length === columns - 1 || (header.length === columns && /^(|unnamed: 0|id|index)$/i.test(header[0]))) &&
    new Set(cases.map(({ cells }) => cells[0])).size === cases.length;
  const first = hasLabels ? 1 : 0;
  const width = columns - 1 - first;
  if (width < 1)
    throw fileError(
      file,
      cases[0].line,
      "expected covariates and then the class. Part them by commas, semicolons, tabs or spaces.",
    );

  const covariates = new Float64Array(cases.length * width);
  const classes: CaseTable["classes"] = [];
  const classOf = cases.map(({ line, cells }, row) => {
    const fault = (complaint: string): Error => fileError(file, line, complaint);
    if (cells.length !== columns)
      throw fault(
        `it has ${cells.length} values, and other rows have ${columns}. Mend or remove the line, and quote or remove commas within numbers.`,
      );
    const gap = cells.findIndex(isMissing);
    if (gap >= first) throw fault(`the value in column ${gap + 1} is missing. Fill it in, or remove the row.`);
    for (let k = 0; k < width; k++) {
      const value = numberIn(cells[first + k]);
      if (!(Math.abs(value) <= largestMagnitude))
        throw fault(
          `${quoted(cells[first + k])} in column ${first + k + 1} is not a plain number within ±${largestMagnitude}. Code categories as columns of 0 and 1.`,
        );
      covariates[row * width + k] = value;
    }
    const key = classKey(cells[columns - 1]);
    if (!classes.includes(key) && classes.push(key) > 2)
      throw fault(
        `${quoted(cells[columns - 1])} is a third class, after ${quoted(String(classes[0]))} and ${quoted(String(classes[1]))}. The last column must have two.`,
      );
    return classes.indexOf(key);
  });
  if (classes.length < 2)
    throw fileError(
      file,
      undefined,
      `every row ends in ${quoted(String(classes[0]))}. The last column must have two classes.`,
    );
  const counts =
    cases.length >= 5 && [0, 1].some((from) => cases.every(({ cells }, row) => cells[0] === String(from + row)));
  const warnings: Warning[] = hasLabels
    ? [{ code: "ignored-input", message: `${file}: its first column labels the rows, and is ignored.` }]
    : counts
      ? [
          {
            code: "assumed-format",
            message: `${file}: its first column counts the rows, and is taken as a covariate. If it is none, remove it or name it "id".`,
          },
        ]
      : [];
  return { covariates, width, classOf, classes, warnings };
}
