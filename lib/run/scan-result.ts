// The results of a scan's points as one.

import { sum } from "../analysis/jackknife.js";
import { totalTraffic } from "../cluster/cluster.js";
import { pointText, type ScanPoint } from "../job/scan.js";
import type { Measurements, ResultRow, Warning } from "../result.js";
import type { Result } from "./result-type.js";

type Tabulated = Pick<Measurements, "values" | "tables">;

export function warningAt(point: ScanPoint, { code, message }: Warning): Warning {
  return { code, message: `With ${pointText(point)}: ${message}` };
}

/** Each table gains the scanned columns, and the values become the rows of `scan`. */
export function combinedMeasurements(points: readonly ScanPoint[], found: readonly Tabulated[]): Tabulated {
  const tables: Record<string, ResultRow[]> = {};
  for (const [index, { values, tables: own }] of found.entries())
    for (const [name, rows = []] of Object.entries({ scan: [values], ...own })) {
      tables[name] ??= [];
      for (const row of rows) tables[name].push({ ...points[index].cells, ...row });
    }
  return { values: {}, tables };
}

/** A column whose unit differs between points has them all, in the order of their first use. */
function combinedUnits(results: readonly Result[]): Record<string, string> {
  const units = new Map<string, Set<string>>();
  for (const [index, result] of results.entries())
    for (const [path, unit] of Object.entries(result.units)) {
      const renamed = path.startsWith("arrays.") ? `${path}.${index}` : path.replace(/^values\./, "tables.scan.");
      units.set(renamed, (units.get(renamed) ?? new Set()).add(unit));
    }
  return Object.fromEntries([...units].map(([path, all]) => [path, [...all].join(" or ")]));
}

/** @param results of the first points, and at least one */
export function combinedResult(
  job: object,
  points: readonly ScanPoint[],
  results: readonly Result[],
  seconds: number,
): Result {
  const message = `The scan was stopped after ${results.length} of its ${points.length} points.`;
  const unfinished: Warning[] = results.length < points.length ? [{ code: "target-not-reached", message }] : [];
  const last = results[results.length - 1];
  const traffic = results.flatMap(({ performance }) => performance.traffic ?? []);
  const arrays = results.flatMap((result, index) =>
    Object.entries(result.arrays).map(([name, array]) => [`${name}.${index}`, array]),
  );
  return {
    format: 1,
    job: JSON.parse(JSON.stringify(job)),
    ...combinedMeasurements(points, results),
    arrays: Object.fromEntries(arrays),
    units: combinedUnits(results),
    warnings: [
      ...results.flatMap(({ warnings }, index) => warnings.map((warning) => warningAt(points[index], warning))),
      ...unfinished,
    ],
    provenance: {
      ...last.provenance,
      inputs: [
        ...new Map(
          results.flatMap(({ provenance }) => provenance.inputs.map((input) => [input.file, input] as const)),
        ).values(),
      ],
      blocks: sum(results.map(({ provenance }) => provenance.blocks)),
      ...(unfinished.length > 0 && { endedBy: "stop" }),
    },
    performance: {
      seconds,
      work: sum(results.map(({ performance }) => performance.work)),
      unit: last.performance.unit,
      ...(traffic.length > 0 && { traffic: totalTraffic(traffic) }),
    },
  };
}
