// Peaks and limits of users' own curves. The errors of the points are taken as independent.
import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import type { Estimate, Warning } from "../../result.js";
import { fitPolynomial, polynomialAt } from "../fits.js";
import { sum } from "../jackknife.js";
import { dataError, estimateSchema, parseData, requireLength, series } from "./data.js";

type Given = z.output<typeof estimateSchema>;

function split(given: readonly Given[]): { values: number[]; errors: number[] } {
  const estimates = given.map((each) => (typeof each === "number" ? { value: each } : each));
  return {
    values: estimates.map(({ value }) => value),
    errors: estimates.map((each) => ("error" in each ? (each.error ?? 0) : 0)),
  };
}

/** To first order in each point's error. */
function propagated(
  values: readonly number[],
  errors: readonly number[],
  of: (values: readonly number[]) => number[],
): Estimate[] {
  const step = 1e-3;
  const shifted = errors.map((error, k) => of(values.with(k, values[k] + step * error)));
  return of(values).map((value, k) => ({
    value,
    ...(errors.some(Boolean) && { error: Math.hypot(...shifted.map((own) => (own[k] - value) / step)) }),
  }));
}

const peakSchema = keys({
  x: series(),
  y: z.array(estimateSchema).min(3).max(100_000),
  points: whole(3, 1001).default(3),
  minimum: z.boolean().default(false),
});

export interface Peak {
  /** Absent if the curve is highest at an end. */
  position?: Estimate;
  height?: Estimate;
  warnings: Warning[];
}

/** The vertex of the parabola that fits so many `points` around the highest, or with `minimum` the lowest. */
export function findPeak(data: z.input<typeof peakSchema>): Peak {
  const { x, y, points, minimum } = parseData(peakSchema, data);
  requireLength(y, x.length, "y", "x");
  if (new Set(Array.from(x)).size < x.length) throw dataError("x", "must not have a value twice.");
  const order = Array.from(x, (_, k) => k).sort((a, b) => x[a] - x[b]);
  const { values, errors } = split(order.map((k) => y[k]));
  const top = values.reduce(
    (best, value, k) => ((minimum ? value < values[best] : value > values[best]) ? k : best),
    0,
  );
  const near = <Item>(list: readonly Item[]): Item[] =>
    list.slice(Math.max(top - (points >> 1), 0), top + (points >> 1) + 1);
  const offsets = near(order).map((k) => x[k] - x[order[top]]);
  const none: Peak = {
    warnings: [
      {
        code: "no-transition",
        message: `The curve has no ${minimum ? "minimum" : "maximum"} inside its range. Widen the range, or fit other points.`,
      },
    ],
  };
  if (top === 0 || top === values.length - 1) return none;
  const [position, height] = propagated(near(values), near(errors), (own) => {
    const parabola = fitPolynomial(offsets, own, 2);
    const vertex = (minimum ? parabola[2] > 0 : parabola[2] < 0) ? -parabola[1] / (2 * parabola[2]) : Number.NaN;
    return [x[order[top]] + vertex, polynomialAt(parabola, vertex)];
  });
  const offset = position.value - x[order[top]];
  return offset >= offsets[0] && offset <= offsets[offsets.length - 1] ? { position, height, warnings: [] } : none;
}

const limitSchema = keys({
  sizes: z.array(z.number().positive()).min(2).max(1000),
  values: z.array(estimateSchema),
  power: z.number().positive().max(100).default(1),
});

export interface Limit {
  limit: Estimate;
  slope: Estimate;
  warnings: Warning[];
}

/** Fits limit + slope × size^−power. If the points scatter more than their errors allow, the errors grow to match. */
export function extrapolate(data: z.input<typeof limitSchema>): Limit {
  const { sizes, power, ...given } = parseData(limitSchema, data);
  requireLength(given.values, sizes.length, "values", "sizes");
  if (new Set(sizes).size < 2) throw dataError("sizes", "must have two different sizes.");
  const { values, errors: known } = split(given.values);
  const hasErrors = known.every(Boolean);
  if (!hasErrors && known.some(Boolean)) throw dataError("values", "must all have errors above 0, or none.");
  const errors = hasErrors ? known : known.map(() => 1);
  const x = sizes.map((size) => size ** -power);
  const lineThrough = (own: readonly number[]): number[] =>
    fitPolynomial(
      x,
      own,
      1,
      errors.map((error) => error ** -2),
    );
  const line = lineThrough(values);
  const freedom = sizes.length - 2;
  const misfit = sum(values.map((value, k) => ((value - polynomialAt(line, x[k])) / errors[k]) ** 2));
  const scatter = freedom > 0 ? Math.sqrt(misfit / freedom) : 0;
  const [limit, slope] = propagated(
    values,
    errors.map((error) => error * Math.max(scatter, Number(hasErrors))),
    lineThrough,
  );
  const message = `The points do not lie on a line in size^−${power}: χ² is ${misfit.toPrecision(3)} for ${freedom} degrees of freedom. Leave out the smallest sizes, or use another power.`;
  return {
    limit,
    slope,
    warnings:
      hasErrors && freedom > 0 && misfit > freedom + 5 * Math.sqrt(2 * freedom)
        ? [{ code: "inconsistent", message }]
        : [],
  };
}
