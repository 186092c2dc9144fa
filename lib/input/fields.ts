// The pieces that the schemas of models, methods and options are made of.
import * as z from "zod";
import { editDistances } from "../libraries.js";

/** The remedy for a name that is not among `known`. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "Remove it.";
  const { closest, distance } = editDistances();
  const lowered = known.map((each) => each.toLowerCase());
  const nearest = closest(name.toLowerCase(), lowered);
  const isNear = distance(name.toLowerCase(), nearest) <= Math.max(2, name.length / 3);
  return `${isNear ? `Did you mean "${known[lowered.indexOf(nearest)]}"? ` : ""}The choices are ${known.join(", ")}.`;
}

/** An object that refuses unknown keys, and suggests the nearest known one. */
export function keys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? suggest(issue.keys[0] ?? "", Object.keys(shape)) : undefined,
  });
}

export function whole(least: number, most: number = Number.MAX_SAFE_INTEGER): z.ZodNumber {
  return z.int().min(least).max(most);
}

/** Couplings, fields and temperatures stay within this, so that their fourth powers are finite. */
export const largestMagnitude = 1e30;

export const real = z.number().min(-largestMagnitude).max(largestMagnitude);

export const oneTemperature = z
  .number()
  .positive()
  .min(1 / largestMagnitude)
  .max(largestMagnitude);

export const sweepCount = whole(1, 2 ** 40);

const mostValues = 10_000;

type Range = { from: number; to: number; count: number; spacing?: "linear" | "geometric" | "inverse" };
type Series<Stepped> = number | number[] | Stepped;

function series(item: z.ZodNumber, wanted: string): z.ZodType<Series<Required<Range>>, Series<Range>> {
  const spacing = z.enum(["linear", "geometric", "inverse"]).default("linear");
  const range = keys({ from: item, to: item, count: whole(2, mostValues), spacing });
  return z.union([item, z.array(item).min(1).max(mostValues), range], {
    error: `${wanted}, a list of them, or { from, to, count }`,
  });
}

export const temperatures = series(oneTemperature, "a positive number");

export const pressures = series(real, "a number").refine(
  (given) =>
    typeof given === "number" || Array.isArray(given) || given.spacing === "linear" || given.from * given.to > 0,
  "must not reach or cross 0 unless its spacing is linear",
);

const spacings = {
  linear: (from: number, to: number, share: number): number => from * (1 - share) + to * share,
  geometric: (from: number, to: number, share: number): number => from * Math.exp(share * Math.log(to / from)),
  inverse: (from: number, to: number, share: number): number => 1 / ((1 - share) / from + share / to),
};

export function listValues(given: z.output<typeof temperatures>): number[] {
  if (typeof given === "number") return [given];
  if (Array.isArray(given)) return given;
  const { from, to, count, spacing } = given;
  // Rounding turns 0.30000000000000004 into the 0.3 that a user will look for.
  const between = (index: number): number => Number(spacings[spacing](from, to, index / (count - 1)).toPrecision(14));
  return Array.from({ length: count }, (_, index) => (index === 0 ? from : index === count - 1 ? to : between(index)));
}

/** The distinct temperatures of all the lists, hottest first. */
export function hottestFirst(...lists: readonly number[][]): number[] {
  return [...new Set(lists.flat())].sort((a, b) => b - a);
}
