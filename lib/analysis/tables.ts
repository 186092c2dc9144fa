// Errors for whole tables that are a function of groups of data.
import { windowedInflation } from "./autocorrelation.js";
import { type BoundedEstimate, jackknifeVariance, sharesOf } from "./jackknife.js";

/** Always the same rows and columns; NaN or nothing where there is no number. */
export type NumberTables = Record<string, Record<string, number | undefined>[]>;
export type EstimateTables = Record<string, Record<string, number | BoundedEstimate | undefined>[]>;

export interface TableErrors {
  /** Columns that stay bare numbers. */
  keys: ReadonlySet<string>;
  /** The groups follow each other in time, and may be correlated. */
  serial?: boolean;
  /** Columns that follow a slow mode, and its relaxation time in groups: a few groups cannot show that by themselves. */
  slow?: { columns: ReadonlySet<string>; time: number };
  /** The tables with an input that more data cannot improve moved by its error. */
  shifted?: NumberTables;
}

/** Of the variance of a mean of groups, for correlations exp(−t/time). A time of over two groups is mostly noise. */
export function relaxationInflation(time: number): number {
  const length = 1 / Math.min(time, 2);
  return time > 0 ? length / (length + Math.expm1(-length)) : 1;
}

/** @param partial the tables with each group left out in turn; `sizes` are those of the groups */
export function jackknifeTables(
  whole: NumberTables,
  partial: readonly NumberTables[],
  sizes: readonly number[],
  { keys, serial, slow, shifted = whole }: TableErrors,
): EstimateTables {
  const shares = sharesOf(sizes);
  const cellAt = (table: string, row: number, column: string): number | BoundedEstimate | undefined => {
    const value = whole[table][row][column];
    if (value === undefined || keys.has(column)) return value;
    const shiftIn = (other: NumberTables): number => (other[table][row][column] ?? Number.NaN) - value;
    const shifts = partial.map(shiftIn);
    const errorFloor = Math.abs(shiftIn(shifted));
    // What no datum moves is a setting.
    if (shifts.length > 1 && errorFloor === 0 && shifts.every((shift) => shift === 0)) return { value };
    const measured = serial && shifts.length > 1 ? windowedInflation([shifts]) : 1;
    const inflation = slow?.columns.has(column) ? Math.max(measured, relaxationInflation(slow.time)) : measured;
    const variance = jackknifeVariance(shares, shifts) * inflation;
    return { value, error: Math.sqrt(variance + errorFloor ** 2), errorFloor };
  };
  return Object.fromEntries(
    Object.entries(whole).map(([table, rows]) => [
      table,
      rows.map((cells, row) =>
        Object.fromEntries(Object.keys(cells).map((column) => [column, cellAt(table, row, column)])),
      ),
    ]),
  );
}

/** The rows of each table, one lot after the other. */
export function joinTables(lots: readonly NumberTables[]): NumberTables {
  const joined: NumberTables = {};
  for (const [name, rows] of lots.flatMap((lot) => Object.entries(lot)))
    joined[name] = [...(joined[name] ?? []), ...rows];
  return joined;
}
