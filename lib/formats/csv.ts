import type { Row } from "../result.js";

/** The columns of a table in order of first appearance, and whether each holds estimates. */
export function columnsOf(rows: readonly Row[]): Map<string, boolean> {
  const columns = new Map<string, boolean>();
  for (const row of rows) for (const name in row) columns.set(name, typeof row[name] === "object");
  return columns;
}

/** An estimate `energy` becomes the columns `energy` and `energyError`. What is absent stays empty. */
export function* csvLines(rows: readonly Row[]): Generator<string> {
  const columns = [...columnsOf(rows)];
  yield `${columns.map(([name, estimated]) => (estimated ? `${name},${name}Error` : name)).join(",")}\n`;
  for (const row of rows) {
    const cells = columns.map(([name, estimated]) => {
      const cell = row[name];
      return typeof cell === "object" ? `${cell.value},${cell.error ?? ""}` : `${cell ?? ""}${estimated ? "," : ""}`;
    });
    yield `${cells.join(",")}\n`;
  }
}
