import type { ResultRow } from "../result.js";

/** The columns of a table in order of first appearance, and whether each holds estimates. */
export function columnsOf(rows: readonly ResultRow[]): Map<string, boolean> {
  const columns = new Map<string, boolean>();
  for (const row of rows) for (const name in row) columns.set(name, typeof row[name] === "object");
  return columns;
}

/** A spreadsheet takes a cell that starts like a formula for one, unless an apostrophe comes first. */
function textCell(text: string): string {
  const inert = /^(\s*[=+\-@]|[\t\r])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** An estimate `energy` becomes the columns `energy` and `energyError`. What is absent stays empty. */
export function* csvLines(rows: readonly ResultRow[]): Generator<string> {
  const columns = [...columnsOf(rows)];
  yield `${columns.map(([name, estimated]) => (estimated ? `${name},${name}Error` : textCell(name))).join(",")}\n`;
  for (const row of rows) {
    const cells = columns.map(([name, estimated]) => {
      const cell = row[name];
      if (typeof cell === "string") return textCell(cell);
      return typeof cell === "object" ? `${cell.value},${cell.error ?? ""}` : `${cell ?? ""}${estimated ? "," : ""}`;
    });
    yield `${cells.join(",")}\n`;
  }
}
