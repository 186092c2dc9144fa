// The dihedrals that a job gives, as a list or by name.
import * as z from "zod";
import { wrapped } from "../../analysis/vectors.js";
import { jobError } from "../../errors.js";
import { suggest } from "../../input/fields.js";
import type { Dihedral } from "./chain.js";

const degrees = z.number().min(-1e6).max(1e6);

export const anglesKey = z.union([z.array(degrees), z.record(z.string(), z.record(z.string(), degrees))], {
  error: "a list of angles in degrees, or angles by name as in { Tyr1: { phi: -86 } }",
});

/** @param free the dihedrals that can turn. Those that are not named have the library's angles. */
export function anglesOf(
  given: z.output<typeof anglesKey>,
  key: string,
  labels: readonly string[],
  free: readonly Dihedral[],
): Float64Array {
  if (Array.isArray(given)) {
    if (given.length === free.length) return Float64Array.from(given, (angle) => wrapped(angle));
    throw jobError(key, `must list ${free.length} dihedrals; got ${given.length}. Check model.omega, or name them.`);
  }
  const angles = Float64Array.from(free, ({ angle }) => angle);
  for (const [label, named] of Object.entries(given)) {
    const residue = labels.indexOf(label);
    if (residue < 0) throw jobError(`${key}.${label}`, `is not a residue of this peptide. ${suggest(label, labels)}`);
    for (const [name, angle] of Object.entries(named)) {
      const index = free.findIndex((dihedral) => dihedral.residue === residue && dihedral.name === name);
      if (index >= 0) angles[index] = wrapped(angle);
      else if (name !== "omega" || wrapped(angle - 180) !== 0) {
        const known = free.filter((dihedral) => dihedral.residue === residue).map((dihedral) => dihedral.name);
        const remedy = name === "omega" ? 'Set model.omega to "free".' : suggest(name, known);
        throw jobError(`${key}.${label}.${name}`, `is not a dihedral that can turn. ${remedy}`);
      }
    }
  }
  return angles;
}
