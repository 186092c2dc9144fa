// Checks of the data that users bring to the analysis functions.
import * as z from "zod";
import { InputError } from "../../errors.js";
import { validate } from "../../input/validate.js";

function firstStray(values: ArrayLike<unknown>, allowsInfinity: boolean): number {
  for (let k = 0; k < values.length; k++)
    if (!(Number.isFinite(values[k]) || (allowsInfinity && values[k] === Number.POSITIVE_INFINITY))) return k;
  return -1;
}

const isList = (given: unknown): given is ArrayLike<unknown> =>
  Array.isArray(given) || (ArrayBuffer.isView(given) && "length" in given);

/** An array or a typed array, which is not copied. */
export function series(allowsInfinity = false): z.ZodType<ArrayLike<number>, ArrayLike<number>> {
  return z.custom<ArrayLike<number>>().check(({ value, issues }) => {
    const stray = isList(value) ? firstStray(value, allowsInfinity) : -1;
    if (!isList(value) || value.length === 0)
      issues.push({ code: "custom", input: value, message: "must be an array of numbers, and not an empty one" });
    else if (stray >= 0)
      issues.push({ code: "custom", input: value[stray], path: [stray], message: "must be a finite number" });
  });
}

export const estimateSchema = z.union(
  [z.number(), z.object({ value: z.number(), error: z.number().min(0).optional() })],
  {
    error: "a number, or { value, error }",
  },
);

export function parseData<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  return validate(schema, given, "The data", "invalid-option");
}

export function dataError(key: string, complaint: string): InputError {
  return new InputError("invalid-option", `${key} ${complaint}`, key.split("."));
}

export function requireLength(values: ArrayLike<unknown>, length: number, key: string, like: string): void {
  if (values.length !== length)
    throw dataError(key, `must have ${length} entries, as ${like} has; got ${values.length}.`);
}
