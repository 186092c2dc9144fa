// The report: one HTML file without scripts or links.
import { stringify } from "yaml";
import { breathe } from "../breathe.js";
import { columnsOf } from "../formats/csv.js";
import { cellText, durationText } from "../formats/numbers.js";
import { jobTitle, typesOf } from "../job/title.js";
import { presentationOf } from "../methods/index.js";
import type { ResultRow } from "../result.js";
import { chartsOf, type NamedRun, withUnit } from "./charts.js";
import { configurationFigures } from "./configuration.js";
import { chartFigure, thinned } from "./drawing.js";
import { mapFigures } from "./maps.js";
import { type Content, html, Markup } from "./markup.js";

/** Tells a report from any other file. */
export const pageStart =
  '<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="Ergodic">';

const style = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 1250px; margin: 0 auto; padding: 12px 24px 48px; overflow-wrap: anywhere; }
h1 { font-size: 24px; margin-bottom: 4px; }
h2 { font-size: 18px; margin-top: 32px; border-bottom: 1px solid #ddd; }
main { display: flex; flex-wrap: wrap; gap: 0 20px; }
main > section { max-width: 100%; flex-grow: 1; }
.figures { display: flex; flex-wrap: wrap; gap: 12px 20px; }
svg { font-size: 11px; }
figure { margin: 0; display: table; }
figcaption { display: table-caption; caption-side: bottom; font-size: 12px; color: #555; }
figcaption span { display: inline-block; margin-right: 10px; }
figcaption i { display: inline-block; width: 10px; height: 10px; margin-right: 4px; }
.rows { overflow-x: auto; margin: 8px 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: 3px 10px; text-align: right; border-bottom: 1px solid #eee; white-space: nowrap; }
th small { display: block; font-weight: normal; color: #666; }
.warning { background: #fff4e0; border-left: 4px solid #d55e00; padding: 8px 12px; margin: 8px 0; }
.aside, summary { color: #555; font-size: 13px; }
pre { background: #f6f6f6; padding: 10px; white-space: pre-wrap; }`;

const mostRows = 200;
const mostCharts = 24;
const longestJobText = 20_000;
/** These come first, with their rows in view. */
const headlineTables = ["scan", "thermodynamics", "transition", "pinning", "virial", "summary"];

const shownCell = (cell: ResultRow[string]): string =>
  typeof cell === "string" ? cell : cellText(cell).replace(/^-(?=\d)/, "−");

function rowsTable(rows: readonly ResultRow[], unitOf: (column: string) => string | undefined): Markup {
  const columns = [...columnsOf(rows).keys()];
  const heads = columns.map((name) => html`<th>${name}<small>${unitOf(name) === "1" ? "" : unitOf(name)}</small></th>`);
  const lines = rows
    .slice(0, mostRows)
    .map((row) => html`<tr>${columns.map((name) => html`<td>${shownCell(row[name])}</td>`)}</tr>`);
  const rest =
    rows.length > mostRows &&
    html`<p class="aside">The first ${mostRows} of ${rows.length} rows; the CSV file has all.</p>`;
  return html`<div class="rows"><table><tr>${heads}</tr>${lines}</table></div>${rest}`;
}

function valuesSection(runs: readonly NamedRun[]): Content {
  const labelsOf = ({ result }: NamedRun): [string, ResultRow[string]][] =>
    Object.entries(result.values).map(([name, value]) => [withUnit(name, result.units[`values.${name}`]), value]);
  const byRun = runs.map((run) => new Map(labelsOf(run)));
  const labels = [...new Set(byRun.flatMap((values) => [...values.keys()]))];
  const heads = runs.length > 1 && html`<tr><th></th>${runs.map(({ name }) => html`<th>${name}</th>`)}</tr>`;
  const lines = labels.map(
    (label) => html`<tr><th>${label}</th>${byRun.map((values) => html`<td>${shownCell(values.get(label))}</td>`)}</tr>`,
  );
  return (
    labels.length > 0 &&
    html`<section id="values"><h2>Values</h2><div class="rows"><table>${heads}${lines}</table></div></section>`
  );
}

async function tableSection(table: string, all: readonly NamedRun[], isListed = true): Promise<Content> {
  const runs = all.filter(({ result }) => result.tables[table]?.length);
  const maps = mapFigures(table, runs);
  const charts = maps ? [] : chartsOf(table, all);
  if (table === "scan" && charts.length === 0) return false;
  // A lone point says no more than its row.
  const telling = charts.filter(({ curves }) => [...curves.values()].flat().length > 1);
  const figures: Markup[] = maps ?? [];
  for (const chart of thinned(telling, mostCharts)) {
    await breathe();
    figures.push(chartFigure(chart));
  }
  const listings = (isListed ? runs : []).map(({ name, result: { tables, units } }) => {
    const rows = tables[table] ?? [];
    const isOpen = (headlineTables.includes(table) || figures.length === 0) && rows.length * runs.length <= 24;
    const title = `${all.length > 1 ? `${name}: ` : ""}${rows.length} ${rows.length === 1 ? "row" : "rows"}`;
    return html`<details${isOpen && html` open`}><summary>${title}</summary>${rowsTable(rows, (column) => units[`tables.${table}.${column}`])}</details>`;
  });
  const rest = telling.length > mostCharts && html`<p class="aside">${mostCharts} of ${telling.length} plots.</p>`;
  return html`<section id="table-${table}"><h2>${table}</h2>${listings}<div class="figures">${figures}</div>${rest}</section>`;
}

function jobListing({ name, result: { job, provenance, performance } }: NamedRun, isOneOfMany: boolean): Markup {
  const { version, device, threads, blocks, inputs } = provenance;
  const flow = { aliasDuplicateObjects: false, collectionStyle: "flow", lineWidth: 0 } as const;
  const text = Object.entries(job)
    .map(([key, value]) => `${key}: ${stringify(value, flow)}`)
    .join("");
  const shown = text.length > longestJobText ? `${text.slice(0, longestJobText)}\n… result.json has the rest.` : text;
  return html`${isOneOfMany && html`<h3>${name}</h3>`}<pre>${shown}</pre>
<p class="aside">Ergodic ${version} on ${device}; threads: ${threads}; blocks: ${blocks}; ${durationText(performance.seconds)}.
${inputs.map(({ file, sha256 }) => html`<br>${file}: SHA-256 ${sha256}`)}</p>`;
}

/** Several runs are overlaid. */
export async function reportPage(runs: readonly NamedRun[]): Promise<string> {
  const labelOf = ({ name }: NamedRun): string => (runs.length > 1 ? `${name}: ` : "");
  const title = [...new Set(runs.map(({ result }) => jobTitle(result.job)))].join("; ");
  const warnings = runs.flatMap((run) =>
    run.result.warnings.map(
      ({ code, message }) => html`<p class="warning">${labelOf(run)}<b>${code}</b>: ${message}</p>`,
    ),
  );
  const present = new Set(runs.flatMap(({ result }) => Object.keys(result.tables)));
  const sections: Content[] = [];
  for (const table of new Set([...headlineTables.filter((name) => present.has(name)), ...present]))
    sections.push(await tableSection(table, runs));
  const derived = runs.map(({ name, result }) => {
    const derive = presentationOf(typesOf(result.job, "method")[0]).derivedTables;
    return { name, result: { ...result, tables: derive?.(result) ?? {} } };
  });
  for (const table of new Set(derived.flatMap(({ result }) => Object.keys(result.tables))))
    if (derived.some(({ result }) => result.tables[table]?.length))
      sections.push(await tableSection(table, derived, false));
  const pictures = thinned(runs, 8).flatMap((run) => configurationFigures(run.result, labelOf(run)));
  const papers = new Set(
    runs.flatMap(({ result }) => typesOf(result.job, "method").flatMap((type) => presentationOf(type).papers)),
  );
  const versions = [...new Set(runs.map(({ result }) => result.provenance.version))];
  return html`${new Markup(pageStart)}
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${new Markup(style)}</style></head><body>
<h1>${title}</h1>
<p class="aside">${runs.map(({ name }) => name).join(", ")}. Errors, bars and bands are one standard error; −1.6982(3) is −1.6982 ± 0.0003.</p>
${warnings.length > 0 && html`<section id="warnings"><h2>Warnings</h2>${warnings}</section>`}
${valuesSection(runs)}
<main>${sections}
${pictures.length > 0 && html`<section id="configuration"><h2>Configuration</h2><div class="figures">${pictures}</div></section>`}</main>
<section id="job"><h2>Job</h2>${runs.map((run) => jobListing(run, runs.length > 1))}</section>
<section id="cite"><h2>To cite</h2><ul><li>Ergodic ${versions.join(", ")}</li>${[...papers].map((paper) => html`<li>${paper}</li>`)}</ul></section>
</body></html>
`.source;
}
