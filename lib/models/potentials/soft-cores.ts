// The potentials that let atoms pass through each other. With s = (r/width)², the Gaussian core is
// height × exp(−s), and Uhlenbeck and Ford's is −p k_BT ln(1 − exp(−s)).
import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import { softCoreTerm } from "../terms.js";
import { metalUnits, reducedUnits } from "../units.js";
import type { Potential, Setting } from "./potential.js";

const width = z.number().min(0.01).max(100);
const units = z.enum(["reduced", "metal"]).default("reduced");

export const uhlenbeckFordSchema = keys({
  /** −p k_BT ln(1 − exp(−r²/σ²)). */
  type: z.literal("uhlenbeck-ford"),
  /** Its strength. */
  p: whole(1, 1000),
  /** Its width. */
  sigma: width,
  /** `reduced`, or `metal` for eV, Å, ps, K and bar. */
  units,
});
export const gaussianCoreSchema = keys({
  /** height × exp(−r²/width²). */
  type: z.literal("gaussian-core"),
  /** The energy at full overlap. */
  height: z.number().min(1e-6).max(1e6),
  /** A length. */
  width,
  /** `reduced`, or `metal` for eV, Å, ps, K and bar. */
  units,
});

type Spec = z.output<typeof uhlenbeckFordSchema | typeof gaussianCoreSchema>;

export function build(spec: Spec, { species }: Setting): Potential {
  const isThermal = spec.type === "uhlenbeck-ford";
  const length = isThermal ? spec.sigma : spec.width;
  // Cold Gaussian cores feel each other from further away.
  const term = isThermal
    ? softCoreTerm("logarithmic", spec.p, length)
    : softCoreTerm("gaussian", spec.height, length, 5);
  return {
    units: spec.units === "metal" ? metalUnits : reducedUnits,
    term,
    species: species.map(() => ({ kind: 0 })),
    cutoff: term.cutoff,
    skin: 0.7 * length,
    length,
    energy: isThermal ? 1 : spec.height / 20,
    closest: 1e-3 * length,
    costs: { seconds: 0.9e-9, bytes: 0.6 },
    warnings: [],
    isSoft: true,
    uhlenbeckFord: isThermal ? { p: spec.p, sigma: spec.sigma } : undefined,
  };
}
