// The result as text for a terminal.
import { columnsOf } from "../formats/csv.js";
import type { Row } from "../result.js";
import type { Result } from "../run/outcome.js";
import { durationText, estimateText, plainText } from "./numbers.js";

const shownTables = ["relaxation", "thermodynamics", "exchange", "transition", "pinning", "virial"];

/** A table that is too wide is cut into panels, each with the key columns. */
function tableText(rows: readonly Row[], width: number): string {
  const columns = [...columnsOf(rows)].map(([name, estimated]) => {
    const cells = [
      name,
      ...rows.map(({ [name]: cell }) =>
        cell === undefined ? "-" : typeof cell === "number" ? plainText(cell) : estimateText(cell),
      ),
    ];
    const size = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0) + 2;
    return { estimated, size, cells: cells.map((cell) => cell.padStart(size)) };
  });
  const keys = columns.filter((column) => !column.estimated);
  const panels = [[...keys]];
  for (const column of columns.filter((each) => each.estimated)) {
    const panel = panels[panels.length - 1];
    if (panel.length > keys.length && panel.reduce((used, { size }) => used + size, column.size) > width)
      panels.push([...keys, column]);
    else panel.push(column);
  }
  return panels
    .map((panel) => panel[0].cells.map((_, line) => panel.map(({ cells }) => cells[line]).join("")).join("\n"))
    .join("\n\n");
}

export function summary(
  { job, values, tables, arrays, provenance, performance }: Result,
  folder: string | undefined,
): string {
  const sections = [`${job.model.type} by ${job.method.type}, seed ${job.seed}`];
  const nameWidth = Math.max(...Object.keys(values).map((name) => name.length));
  sections.push(
    Object.entries(values)
      .flatMap(([name, value]) => (value ? [`  ${name.padEnd(nameWidth)}  ${estimateText(value)}`] : []))
      .join("\n"),
  );
  for (const name of shownTables) {
    const rows = tables[name];
    const repeatsValues = rows?.length === 1 && Object.keys(rows[0]).some((column) => column in values);
    if (rows && !repeatsValues) sections.push(`${name}\n${tableText(rows, process.stdout.columns || 100)}`);
  }

  const { blocks, threads, instructionSet, device, deviceName } = provenance;
  const place = deviceName
    ? `${device} (${deviceName})`
    : `${threads} ${threads === 1 ? "thread" : "threads"} (${instructionSet})`;
  const { seconds, work, unit } = performance;
  const rate = work > 0 ? `, ${(work / seconds).toPrecision(2)} ${unit} per second` : "";
  const footer = [`${blocks} ${blocks === 1 ? "block" : "blocks"} in ${durationText(seconds)} on ${place}${rate}`];
  const unshown = [...Object.keys(tables).filter((name) => !shownTables.includes(name)), ...Object.keys(arrays)];
  if (folder !== undefined) footer.push(`Saved in ${folder}`);
  else if (unshown.length > 0) footer.push(`With --out or --json you also get: ${unshown.join(", ")}`);
  return `${[...sections, footer.join("\n")].filter(Boolean).join("\n\n")}\n`;
}
