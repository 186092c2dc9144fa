// The result as text for a terminal.
import { columnsOf } from "../formats/csv.js";
import { cellText, durationText, estimateText } from "../formats/numbers.js";
import { jobTitle } from "../job/title.js";
import type { ResultRow } from "../result.js";
import type { Result } from "../run/result-type.js";

const shownTables = ["scan", "relaxation", "thermodynamics", "exchange", "transition", "pinning", "virial", "summary"];
const mostCoordinates = 40;

/** A table that is too wide is cut into panels, each with the key columns. */
function tableText(rows: readonly ResultRow[], width: number): string {
  const columns = [...columnsOf(rows)].map(([name, estimated]) => {
    const cells = [name, ...rows.map(({ [name]: cell }) => cellText(cell))];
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
  const sections = [`${jobTitle(job)}, seed ${job.seed}`];
  const nameWidth = Math.max(...Object.keys(values).map((name) => name.length));
  sections.push(
    Object.entries(values)
      .flatMap(([name, value]) => (value ? [`  ${name.padEnd(nameWidth)}  ${estimateText(value)}`] : []))
      .join("\n"),
  );
  // The coordinates of particles say little.
  const hidesSummary = (tables.summary?.length ?? 0) > mostCoordinates || arrays.positions?.shape.length === 2;
  const shown = shownTables.filter((name) => name !== "summary" || !hidesSummary);
  for (const name of shown) {
    const rows = tables[name];
    const repeatsValues =
      rows?.length === 1 && name !== "thermodynamics" && Object.keys(rows[0]).some((column) => column in values);
    if (rows && !repeatsValues && [...columnsOf(rows).values()].includes(true))
      sections.push(`${name}\n${tableText(rows, process.stdout.columns || 100)}`);
  }

  const { blocks, threads, instructionSet, device, deviceName, ranks = 1 } = provenance;
  const place = deviceName
    ? `${device} (${deviceName})`
    : `${threads} ${threads === 1 ? "thread" : "threads"} (${instructionSet})`;
  const { seconds, work, unit } = performance;
  const rate = work > 0 ? `, ${(work / seconds).toPrecision(2)} ${unit} per second` : "";
  const footer = [
    `${blocks} ${blocks === 1 ? "block" : "blocks"} in ${durationText(seconds)} on ${ranks > 1 ? `${ranks} ranks with ` : ""}${place}${rate}`,
  ];
  const unshown = [
    ...Object.keys(tables).filter((name) => !shown.includes(name)),
    ...new Set(Object.keys(arrays).map((name) => name.split(".")[0])),
  ];
  if (folder !== undefined) footer.push(`Saved in ${folder}; open report.html there to see it`);
  else if (unshown.length > 0) footer.push(`With --out or --json you also get: ${unshown.join(", ")}`);
  return `${[...sections, footer.join("\n")].filter(Boolean).join("\n\n")}\n`;
}
