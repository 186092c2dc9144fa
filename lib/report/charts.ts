// From the tables of some runs to the curves that are drawn, by the plans of their methods.
import { columnsOf } from "../formats/csv.js";
import { cellText } from "../formats/numbers.js";
import type { StoredResult } from "../formats/result-file.js";
import { typesOf } from "../job/title.js";
import { presentationOf } from "../methods/index.js";
import type { PlotPlan } from "../methods/presentation.js";
import type { ResultRow } from "../result.js";

export interface NamedRun {
  name: string;
  result: StoredResult;
}

export interface Point {
  x: number | string;
  y: number;
  error: number;
}

export interface Chart extends Pick<PlotPlan, "logX" | "logY" | "scattered" | "caption"> {
  /** Which of its kind it is, if they stand apart. */
  subject: string;
  xLabel: string;
  yLabel: string;
  curves: Map<string, Point[]>;
}

/** The unit 1 goes without saying. */
export const withUnit = (name: string, unit = "1"): string => (unit === "1" ? name : `${name} (${unit})`);

export function kindsOf(rows: readonly ResultRow[]): { varying: string[]; keys: string[]; estimated: string[] } {
  const columns = [...columnsOf(rows)];
  const [keys, estimated] = [false, true].map((kind) => columns.flatMap(([name, own]) => (own === kind ? [name] : [])));
  return { keys, estimated, varying: keys.filter((key) => rows.some((row) => row[key] !== rows[0][key])) };
}

function plansFor(table: string, rows: readonly ResultRow[], { job }: StoredResult): PlotPlan[] {
  const { keys, varying } = kindsOf(rows);
  const declared = typesOf(job, "method").flatMap((type) => presentationOf(type).plots);
  const fitting = declared.filter((plan) => plan.table === table && keys.includes(plan.x));
  if (fitting.length > 0) return [...new Map(fitting.map((plan) => [JSON.stringify(plan), plan])).values()];
  // The method's own keys come before those of a scan, unless they stay the same.
  const isOwn = (key: string): boolean => !job.scan || !(key in job.scan);
  const isNumeric = (key: string): boolean => rows.every((row) => typeof row[key] === "number");
  return [
    {
      table,
      x: varying.find(isOwn) ?? varying.findLast(isNumeric) ?? varying.at(-1) ?? keys.find(isOwn) ?? keys[0] ?? "row",
    },
  ];
}

/** By what is drawn, so that runs with the same axes share a chart. */
export function chartsOf(table: string, runs: readonly NamedRun[]): Chart[] {
  const charts = new Map<string, Chart>();
  for (const { name: runName, result } of runs) {
    const rows = result.tables[table] ?? [];
    const { varying, estimated } = kindsOf(rows);
    const scanned = varying.filter((key) => key in (result.job.scan ?? {}));
    const unitOf = (column: string): string | undefined => result.units[`tables.${table}.${column.replace(/^-/, "")}`];
    for (const { x, by, y = estimated, apart, ...style } of plansFor(table, rows, result)) {
      const others = varying.filter((key) => key !== x && (!by || by.includes(key) || scanned.includes(key)));
      for (const columns of y.map((entry) => [entry].flat()))
        for (const [index, row] of rows.entries())
          for (const column of columns) {
            const cell = row[column.replace(/^-/, "")];
            const place = row[x] ?? index;
            if (typeof cell !== "object" || typeof place === "object") continue;
            const which = [
              ...(runs.length > 1 ? [runName] : []),
              ...others.map((key) => `${key} ${cellText(row[key])}`),
            ];
            const subject = apart ? which.join(", ") : "";
            const [xLabel, yLabel] = [withUnit(x, unitOf(x)), withUnit(columns.join(", "), unitOf(column))];
            const identity = JSON.stringify([subject, xLabel, yLabel]);
            const chart = charts.get(identity) ?? { ...style, subject, xLabel, yLabel, curves: new Map() };
            charts.set(identity, chart);
            const curve = [...(apart ? [] : which), ...(columns.length > 1 ? [column] : [])].join(", ");
            if (!chart.curves.has(curve)) chart.curves.set(curve, []);
            chart.curves
              .get(curve)
              .push({ x: place, y: column.startsWith("-") ? -cell.value : cell.value, error: cell.error ?? 0 });
          }
    }
  }
  return [...charts.values()];
}
