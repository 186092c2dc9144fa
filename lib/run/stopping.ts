// The error targets of `until`: what they name, when they are judged, and whether they are met.
import type { BoundedEstimate } from "../analysis/jackknife.js";
import { InputError } from "../errors.js";
import { suggest } from "../input/fields.js";
import type { Until } from "../job/schema.js";
import type { Findings } from "../methods/protocol.js";
import type { Warning } from "../result.js";

export interface Target {
  name: string;
  /** Undefined for an entry of `values`. */
  table?: string;
  column: string;
  error: number;
}

const keyColumns = new Set([
  "temperature",
  "colderTemperature",
  "targetPressure",
  "sample",
  "sweeps",
  "overlap",
  "distance",
  "time",
  "atoms",
  "phase",
  "species",
  "order",
  "power",
  "repeat",
  "steps",
  "reducedDensity",
  "iteration",
  "anchor",
  "amplitude",
  "crystalField",
  "index",
  "chance",
  "position",
  "modulus",
  "dihedralDistance",
  "pathPosition",
  "coupling",
  "packingFraction",
  "numberDensity",
  "ratios.totalEnergy",
]);

/** These always have rows at their ends that were seen only once, or are records and not estimates. */
const unrefinableTables = new Set([
  "densityOfStates",
  "jointDensityOfStates",
  "distribution",
  "freeEnergyProfile",
  "freeEnergyMap",
  "histogram",
  "minima",
  "ramachandran",
  "reweighting",
  "walk",
  "chain",
]);

/** @param units names every value and column that the run can give */
export function resolveTargets(until: Until | undefined, units: Record<string, string>): Target[] {
  const known = Object.keys(units).flatMap((path) => {
    const [section, first, second] = path.split(".");
    const isKey = keyColumns.has(second) || keyColumns.has(`${first}.${second}`) || unrefinableTables.has(first);
    return section === "arrays" || isKey
      ? []
      : [section === "values" ? { column: first } : { table: first, column: second }];
  });
  return Object.entries(until?.error ?? {}).map(([name, error]) => {
    const matches = known.filter(({ table, column }) => name === column || name === `${table ?? "values"}.${column}`);
    const match =
      matches.length === 1
        ? matches[0]
        : (matches.find(({ table }) => table === undefined) ?? matches.find(({ table }) => table === "thermodynamics"));
    if (match) return { ...match, name, error };
    const remedy =
      matches.length > 1
        ? `is in several tables. Write ${matches.map(({ table }) => `${table}.${name}`).join(" or ")}.`
        : `is not something that this method can refine for this model. ${suggest(name, [...new Set(known.map(({ column }) => column))])}`;
    throw new InputError("invalid-job", `until.error.${name} ${remedy}`, ["until", "error", name]);
  });
}

export const fewestJudgedBlocks = 16;

/** Estimates are made at 2, 4, 8 and 16 blocks, then after each eighth more: by counts, never by the clock. */
export function isLook(blocks: number): boolean {
  let look = 2;
  while (look < blocks) look += look < fewestJudgedBlocks ? look : Math.floor(look / 8);
  return look === blocks;
}

export interface Shortfall {
  target: Target;
  /** Of the worst row; NaN if there is no error bar. */
  error: number;
  /** More blocks cannot mend it. */
  hopeless: boolean;
}

function estimatesOf({ table, column }: Target, findings: Findings): BoundedEstimate[] {
  const cells =
    table === undefined ? [findings.values[column]] : (findings.tables[table] ?? []).map((row) => row[column]);
  return cells.filter((cell) => typeof cell === "object");
}

export function shortfalls(targets: readonly Target[], findings: Findings): Shortfall[] {
  return targets.flatMap((target) => {
    const missed = estimatesOf(target, findings).filter(({ error = 0 }) => !(error <= target.error));
    if (missed.length === 0) return [];
    // The floor is itself an estimate, so it counts only once it makes up most of the error.
    const isHopeless = ({ error = 0, errorFloor = 0 }: BoundedEstimate): boolean =>
      !Number.isFinite(error) || errorFloor > 0.995 * error || (errorFloor > target.error && errorFloor > 0.8 * error);
    return [
      {
        target,
        error: missed.reduce((worst, { error = 0 }) => Math.max(worst, error), 0),
        hopeless: missed.every(isHopeless),
      },
    ];
  });
}

export function shortfallWarning({ target, error, hopeless }: Shortfall, samples: number): Warning {
  const state = Number.isFinite(error) ? `has an error of ${error.toPrecision(2)}` : "has no error bar in some row";
  const moreSamples = `it comes from the disorder, so raise model.samples to about ${Math.ceil(1.1 * samples * (error / target.error) ** 2)}`;
  const cause = !Number.isFinite(error)
    ? "Leave that row out, or choose another target"
    : `More blocks cannot reduce it${samples > 1 ? `: ${moreSamples}` : ""}`;
  const remedy = hopeless ? cause : "Let the run go on";
  return {
    code: "target-not-reached",
    message: `${target.name} ${state}, and until.error asks for ${target.error}. ${remedy}.`,
  };
}
