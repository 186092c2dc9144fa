// A job with `scan` stands for one job at every combination of the listed values.
import * as z from "zod";
import { InputError, messageOf } from "../errors.js";
import { suggest } from "../input/fields.js";
import { validate } from "../input/validate.js";

const mostPoints = 10_000;
const sections = ["model", "method", "until", "seed"];

export const scanKey = z.record(z.string(), z.array(z.unknown()).min(1).max(mostPoints));

export interface ScanPoint {
  /** By path: a number or a text as it is, and anything else as JSON. */
  cells: Record<string, number | string>;
  job: unknown;
}

export type ScanJob = { scan: NonNullable<unknown>; seed?: unknown };

export function hasScan(job: unknown): job is ScanJob {
  return typeof job === "object" && job !== null && "scan" in job && job.scan !== undefined;
}

export function copyOfScan(job: ScanJob): ScanJob {
  try {
    return structuredClone(job);
  } catch (error) {
    throw new InputError("invalid-job", `The job must be plain data: ${messageOf(error)}`);
  }
}

function withValue(node: unknown, [key, ...rest]: readonly string[], value: unknown, path: string): unknown {
  if (key === undefined) return value;
  if (Array.isArray(node) && /^\d+$/.test(key) && Number(key) < node.length)
    return node.with(Number(key), withValue(node[Number(key)], rest, value, path));
  if (node !== undefined && (typeof node !== "object" || node === null || Array.isArray(node)))
    throw scanError(path, `leads into a value that has no "${key}". Scan that whole value.`);
  return {
    ...node,
    [key]: withValue(node && Object.hasOwn(node, key) ? Reflect.get(node, key) : undefined, rest, value, path),
  };
}

function scanError(path: string, complaint: string): InputError {
  return new InputError("invalid-job", `scan "${path}" ${complaint}`, ["scan", path]);
}

/** The last path changes fastest. */
export function scanPoints(given: ScanJob): ScanPoint[] {
  const { scan, ...job } = validate(z.looseObject({ scan: scanKey }), given, "The job", "invalid-job");
  const paths = Object.keys(scan);
  const count = paths.reduce((product, path) => product * scan[path].length, 1);
  if (paths.length === 0 || count > mostPoints) {
    const complaint =
      paths.length === 0
        ? 'is empty. Give a key and its values, as in "model.field": [0, 1]'
        : `has ${count} combinations, and the limit is ${mostPoints}. Split it`;
    throw new InputError("invalid-job", `scan ${complaint}.`, ["scan"]);
  }
  let points: ScanPoint[] = [{ cells: {}, job }];
  for (const path of paths) {
    const steps = path.split(".");
    if (!sections.includes(steps[0]))
      throw scanError(path, `must start with a part of the job, as in "model.size". ${suggest(steps[0], sections)}`);
    const inner = paths.find((other) => other.startsWith(`${path}.`));
    if (inner && paths.indexOf(inner) < paths.indexOf(path))
      throw scanError(path, `would overwrite "${inner}". Put it before that.`);
    points = points.flatMap((point) =>
      scan[path].map((value) => ({
        cells: {
          ...point.cells,
          [path]: typeof value === "number" || typeof value === "string" ? value : JSON.stringify(value),
        },
        job: withValue(point.job, steps, value, path),
      })),
    );
  }
  return points;
}

export function pointText({ cells }: ScanPoint): string {
  return Object.entries(cells)
    .map(([path, cell]) => `${path} = ${cell}`)
    .join(", ");
}

/** Names the point in a failure, and blames the scan for a fault in a value that it gave. */
export async function atPoint<Value>(point: ScanPoint, body: () => Promise<Value>): Promise<Value> {
  try {
    return await body();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const path = Object.keys(point.cells).find((each) => `${error.path.join(".")}.`.startsWith(`${each}.`));
    throw new InputError(error.code, `With ${pointText(point)}: ${error.message}`, path ? ["scan", path] : error.path);
  }
}
