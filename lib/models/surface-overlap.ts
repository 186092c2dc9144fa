// The variable of multi-overlap sampling (Berg, Noguchi and Okamoto 2003), for a surface whose coordinates are angles.
// native/samplers/reference_distance.hpp computes it.
import { sum } from "../analysis/jackknife.js";
import { wrapped } from "../analysis/vectors.js";
import { jobError } from "../errors.js";
import type { Variable } from "./walkers.js";

/** A reference counts as reached at this mean distance of a dihedral, which is 4.5°. */
const nearEnough = 0.025;

function requireReferences(references: readonly (readonly number[])[], count: number): void {
  const stray = references.find(({ length }) => length !== count);
  if (stray) throw jobError("method.reference", `must list all ${count} dihedrals; got ${stray.length}.`);
}

function fromOne(periods: Float64Array): Omit<Variable, "name" | "unit" | "lowest"> {
  const highest = sum(periods) / 360;
  // Random angles are at half the greatest distance.
  const flatRange: [number, number] = [nearEnough * periods.length, highest / 2];
  return { column: "dihedralDistance", highest, flatRange, binWidth: Math.min(highest / 128, 0.05) };
}

function betweenTwo(
  periods: Float64Array,
  [first, second]: readonly (readonly number[])[],
): Omit<Variable, "name" | "unit" | "lowest"> {
  const apart = sum(periods.map((period, k) => Math.abs(wrapped(first[k] - second[k], period)) / 180));
  const reached = nearEnough * periods.length;
  if (apart < 3 * reached)
    throw jobError(
      "method.reference",
      `has two structures whose dihedrals differ by only ${((180 * apart) / periods.length).toFixed(1)}° on average, which leaves no path between them. Give one, or two that are further apart.`,
    );
  const margin = reached / apart;
  return { column: "pathPosition", highest: 1, flatRange: [margin, 1 - margin], binWidth: 1 / 128 };
}

/** What it is depends on its references, one or two. */
export function overlapVariable(periods: Float64Array, followsGradient: boolean): Variable {
  const common = { name: "overlap", unit: "1", lowest: 0 } as const;
  return {
    ...common,
    ...fromOne(periods),
    about(references) {
      if (followsGradient)
        throw jobError("method.sampler", 'must be "monte-carlo" for a walk in the overlap, which has no gradient.');
      requireReferences(references, periods.length);
      return {
        ...common,
        ...(references.length === 1 ? fromOne(periods) : betweenTwo(periods, references)),
        changes: () => ({ settings: { reference: Float64Array.from(references.flat()) } }),
      };
    },
  };
}
