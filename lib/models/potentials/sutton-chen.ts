// U = ε Σᵢ [½ Σⱼ (a/r)ⁿ − c √ρᵢ] with ρᵢ = Σⱼ (a/r)ᵐ, as an embedded-atom term.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { keys } from "../../input/fields.js";
import { length } from "../structures.js";
import { metalUnits } from "../units.js";
import { writeCubics } from "./eam.js";
import { matchElements, type Potential, type Setting } from "./potential.js";

const power = z.number().min(4).max(16);

export const schema = keys({
  /** ε Σ [½ Σ (a/r)ⁿ − c √(Σ (a/r)ᵐ)], for one metal. */
  type: z.literal("sutton-chen"),
  /** The constants of Çağın and others for gold, in place of the next five. */
  preset: z.enum(["gold"]).optional(),
  /** In eV. */
  epsilon: z.number().min(1e-6).max(100).optional(),
  /** In Å; about the lattice constant. */
  a: z.number().min(1).max(20).optional(),
  /** The strength of the binding. */
  c: z.number().min(0).max(1e4).optional(),
  /** The power of the repulsion. */
  n: power.optional(),
  /** The power of the density. */
  m: power.optional(),
  /** Where both sums are cut; by default 1.95 a, between two shells of fcc. */
  cutoff: z.union([length, z.literal("half-box")], { error: 'a length, or "half-box"' }).optional(),
});

type Spec = z.output<typeof schema>;

const gold = { epsilon: 7.8863e-3, a: 4.0651, c: 53.082, n: 11, m: 8 };
const names = ["epsilon", "a", "c", "n", "m"] as const;
const intervals = 4000;
/** Devices sum densities in fixed point, on this scale. */
const largestDensity = 1e4;

function constantsOf(spec: Spec): typeof gold {
  const wrong = names.find((name) => (spec[name] === undefined) === (spec.preset === undefined));
  if (wrong)
    throw jobError(
      `model.potential.${wrong}`,
      spec.preset
        ? "cannot be combined with a preset. Keep one."
        : `is missing. Give ${names.join(", ")}, or a preset.`,
    );
  const constants = spec.preset ? gold : (spec as typeof gold);
  if (constants.n <= constants.m / 2)
    throw jobError("model.potential.n", `must be above half of m, or the metal collapses; got ${constants.n}.`);
  return constants;
}

export function build(spec: Spec, { species, periodicWidths }: Setting): Potential {
  const { epsilon, a, c, n, m } = constantsOf(spec);
  if (spec.preset) matchElements(species, ["Au"], "the preset");
  const isHalfBox = spec.cutoff === "half-box";
  if (isHalfBox && periodicWidths.length === 0)
    throw jobError("model.potential.cutoff", 'cannot be "half-box" without a periodic edge. Give a length.');
  const cutoff = spec.cutoff === "half-box" ? Math.min(...periodicWidths) / 2 : (spec.cutoff ?? 1.95 * a);
  if (cutoff < 0.8 * a || cutoff > 10 * a)
    throw jobError("model.potential.cutoff", `must be from 0.8 to 10 times a, which is ${a} Å; got ${cutoff}.`);

  const distanceStep = cutoff / intervals;
  // Inside a/16 the powers level off, at energies that no temperature reaches.
  const tabulated = (of: (r: number) => number): Float64Array =>
    Float64Array.from({ length: intervals + 3 }, (_, k) => of(Math.max(k * distanceStep, a / 16)));
  const rows = new Float64Array(8 * intervals);
  const density = tabulated((r) => (a / r) ** m);
  const pairTimesDistance = tabulated((r) => r * epsilon * (a / r) ** n);
  writeCubics(density, intervals, rows, 0, 8);
  writeCubics(pairTimesDistance, intervals, rows, 4, 8);
  const embeddingRows = Float64Array.of(0, 0, -c * epsilon * Math.sqrt(largestDensity), 0);
  return {
    units: metalUnits,
    term: { kind: "eam", cutoff, distanceStep, rows, embeddingRows, densityStep: largestDensity, embedsRoot: true },
    species: species.map(() => ({ kind: 0, ...(spec.preset && { name: "Au", mass: 196.96657 }) })),
    cutoff,
    skin: 0.9,
    length: 0.65 * a,
    energy: 0.5,
    closest: 0.3,
    costs: { seconds: 2e-9, bytes: 0.6 },
    warnings: [],
    barostatObstacle: isHalfBox ? 'model.potential.cutoff is "half-box", which would change with the cell' : undefined,
  };
}
