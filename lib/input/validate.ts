// Turns what a schema finds wrong into a sentence with the key, the limit and the value.
import type * as z from "zod";
import { InputError, type InputErrorCode, pathText } from "../errors.js";
import { suggest } from "./fields.js";

type Issue = z.core.$ZodIssue;
type Path = (string | number)[];

interface Fault {
  path: Path;
  text: string;
}

const typeNames: Record<string, string> = {
  int: "a whole number",
  number: "a finite number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys and values",
  record: "a set of keys and values",
};

function shown(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (value === null) return "nothing";
  return typeof value === "object" ? "a set of keys and values" : String(value);
}

function got(value: unknown): string {
  const looksNumeric = typeof value === "string" && /^\s*[-+\u2212]?[\d.,]+([ed][-+]?\d+)?\s*$/i.test(value);
  return `got ${shown(value)}.${looksNumeric ? " Write numbers without quotes and with a decimal point, as in 1.5 or 1e-4." : ""}`;
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(
    (node, key) => (typeof node === "object" && node !== null ? Reflect.get(node, key) : undefined),
    root,
  );
}

function choiceComplaint(value: unknown, options: readonly unknown[]): string {
  const names = options.map(String);
  return value === undefined || value === null
    ? `is missing. The choices are ${names.join(", ")}.`
    : `cannot be ${shown(value)}. ${suggest(typeof value === "object" ? "" : String(value), names)}`;
}

function limitComplaint(issue: z.core.$ZodIssueTooSmall | z.core.$ZodIssueTooBig, value: unknown): string {
  const [limit, within, beyond] =
    issue.code === "too_small" ? [issue.minimum, "at least", "above"] : [issue.maximum, "at most", "below"];
  if (typeof value === "string") return "must not be empty.";
  if (Array.isArray(value))
    return `must have ${within} ${limit} ${limit === 1 ? "entry" : "entries"}; got ${value.length}.`;
  return `must be ${issue.inclusive ? within : beyond} ${limit}; ${got(value)}`;
}

function complaint(issue: Issue, value: unknown): string {
  switch (issue.code) {
    case "invalid_type": {
      const wanted = typeNames[issue.expected] ?? issue.expected;
      return value === undefined ? `is missing. Add it, as ${wanted}.` : `must be ${wanted}; ${got(value)}`;
    }
    case "too_small":
    case "too_big":
      return limitComplaint(issue, value);
    case "invalid_value":
      return choiceComplaint(value, issue.values);
    case "invalid_union":
      if ("options" in issue && Array.isArray(issue.options)) return choiceComplaint(value, issue.options);
      return value === undefined
        ? `is missing. Add it, as ${issue.message}.`
        : `must be ${issue.message}; ${got(value)}`;
    default:
      return `${issue.message}; ${got(value)}`;
  }
}

function faultsOf(issue: Issue, parent: Path, root: unknown, rootName: string): Fault[] {
  const path = [...parent, ...(issue.path as Path)];
  if (issue.code === "unrecognized_keys") {
    const keyPath = [...path, issue.keys[0] ?? ""];
    return [{ path: keyPath, text: `${pathText(keyPath)} is not a known key. ${issue.message}` }];
  }
  if (issue.code === "invalid_union") {
    // If the value has the type of just one alternative, that one's complaint is the useful one.
    const isMismatch = (each: Issue): boolean =>
      each.path.length === 0 && ["invalid_type", "invalid_value"].includes(each.code);
    const [near, ...others] = issue.errors.filter((issues) => !issues.some(isMismatch));
    if (near && others.length === 0) return near.flatMap((each) => faultsOf(each, path, root, rootName));
  }
  return [{ path, text: `${pathText(path) || rootName} ${complaint(issue, valueAt(root, path))}` }];
}

const mostFaultsShown = 5;

/** A schema keeps an object for each fault, and a long list that is wrong throughout would fill the heap with them. */
const triedEntries = 20_000;

/** With only the start of each long list; the same value if it has none. */
function shortened(value: unknown, depth = 0): unknown {
  if (Array.isArray(value)) return value.length > triedEntries ? value.slice(0, triedEntries) : value;
  if (depth > 3 || value?.constructor !== Object) return value;
  const changed = Object.entries(value).flatMap(([key, each]) => {
    const short = shortened(each, depth + 1);
    return Object.is(short, each) ? [] : [[key, short]];
  });
  return changed.length > 0 ? { ...value, ...Object.fromEntries(changed) } : value;
}

function firstFaults(issues: readonly Issue[], value: unknown, name: string): Fault[] {
  // A misspelt key also shows as a missing one, so it comes first.
  const isUnknownKey = (issue: Issue): number => Number(issue.code === "unrecognized_keys");
  return issues
    .toSorted((a, b) => isUnknownKey(b) - isUnknownKey(a))
    .slice(0, mostFaultsShown)
    .flatMap((issue) => faultsOf(issue, [], value, name))
    .filter((fault, index, all) => index === 0 || pathText(fault.path) !== pathText(all[index - 1].path))
    .slice(0, mostFaultsShown);
}

export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  name: string,
  code: InputErrorCode,
): z.output<Schema> {
  const refusal = (faults: Fault[]): InputError =>
    new InputError(code, faults.map((fault) => fault.text).join("\n"), faults[0]?.path);
  const short = shortened(value);
  const early = Object.is(short, value) ? [] : firstFaults(schema.safeParse(short).error?.issues ?? [], value, name);
  if (early.some(({ path }) => path.some((key) => typeof key === "number"))) throw refusal(early);
  const outcome = schema.safeParse(value);
  if (outcome.success) return outcome.data;
  throw refusal(firstFaults(outcome.error.issues, value, name));
}
