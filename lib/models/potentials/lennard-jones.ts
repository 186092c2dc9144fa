// u = 4ε[(σ/r)¹² − (σ/r)⁶]
import * as z from "zod";
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import { keys, whole } from "../../input/fields.js";
import type { Warning } from "../../result.js";
import { metalUnits, reducedUnits } from "../units.js";
import type { Potential, PresentSpecies, Setting } from "./potential.js";

// Single precision must hold σ¹² and ε.
const sigmaKey = z.number().min(0.01).max(100);
const epsilonKey = z.number().min(0).max(1e6);
const cutoffKey = z.number().positive().max(1e4);
const speciesKey = z.union([z.string(), whole(1)], { error: "the name or number of a species" });

export const schema = keys({
  /** 4ε[(σ/r)¹² − (σ/r)⁶]. */
  type: z.literal("lennard-jones"),
  /** The reach of the potential. */
  cutoff: z.union([cutoffKey, z.literal("half-box")], { error: 'a length, or "half-box"' }),
  /** What is done at the cutoff. */
  truncation: z.enum(["shift", "cut", "tail", "force-shift"]).default("shift"),
  /** The depth of the well; 1 in reduced units. */
  epsilon: epsilonKey.optional(),
  /** Where the potential is 0; 1 in reduced units. */
  sigma: sigmaKey.optional(),
  /** For a mixture. Cross terms that are left out follow Lorentz and Berthelot. */
  pairs: z
    .array(
      keys({
        /** Two species. */
        between: z.tuple([speciesKey, speciesKey]),
        /** For this pair. */
        epsilon: epsilonKey,
        /** For this pair. */
        sigma: sigmaKey,
        /** For this pair. */
        cutoff: cutoffKey.optional(),
      }),
    )
    .optional(),
  /** `reduced`, or `metal` for eV, Å, ps, K and bar. */
  units: z.enum(["reduced", "metal"]).default("reduced"),
});

type Spec = z.output<typeof schema>;

interface Pair {
  epsilon: number;
  sigma: number;
  cutoff: number;
}

const key = (last: string): string => `model.potential.${last}`;

function isCalled({ name, type }: PresentSpecies, given: string | number): boolean {
  return String(given) === name || String(given) === String(type);
}

/** Unlisted cross terms follow Lorentz and Berthelot. */
function pairOf(spec: Spec, cutoff: number, a: PresentSpecies, b: PresentSpecies): Pair {
  const { pairs = [], epsilon, sigma } = spec;
  const [listed, again] = pairs.filter(
    ({ between: [x, y] }) => (isCalled(a, x) && isCalled(b, y)) || (isCalled(a, y) && isCalled(b, x)),
  );
  if (again) throw jobError(key("pairs"), `lists ${again.between.join(" and ")} twice. Keep one entry.`);
  if (listed) return { ...listed, cutoff: listed.cutoff ?? cutoff };
  if (a !== b) {
    const [first, second] = [a, b].map((each) => pairOf(spec, cutoff, each, each));
    return { epsilon: Math.sqrt(first.epsilon * second.epsilon), sigma: (first.sigma + second.sigma) / 2, cutoff };
  }
  if ((pairs.length > 0 || spec.units === "metal") && (epsilon === undefined || sigma === undefined)) {
    const name = a.name ?? a.type;
    if (pairs.length === 0)
      throw jobError(
        key(epsilon === undefined ? "epsilon" : "sigma"),
        "is missing. In metal units, give epsilon in eV and sigma in Å.",
      );
    throw jobError(
      key("pairs"),
      `has no entry between ${name} and ${name}. Add one, or give ${key("epsilon")} and sigma for the species without.`,
    );
  }
  return { epsilon: epsilon ?? 1, sigma: sigma ?? 1, cutoff };
}

/** The two rows that native/particles/kernels.hpp describes. */
function rowsOf({ epsilon, sigma, cutoff }: Pair, truncation: Spec["truncation"]): number[] {
  const [c12, c6] = [4 * epsilon * sigma ** 12, 4 * epsilon * sigma ** 6];
  const slope = truncation === "force-shift" ? (12 * c12) / cutoff ** 13 - (6 * c6) / cutoff ** 7 : 0;
  const shift =
    truncation === "cut" || truncation === "tail" ? 0 : c12 / cutoff ** 12 - c6 / cutoff ** 6 + slope * cutoff;
  return [c12, c6, cutoff * cutoff, shift, slope, 0, 0, 0];
}

/** With g(r) = 1 beyond the cutoff, U V = Σ N_a N_b (8π/3) εσ³ (x⁹/3 − x³) for x = σ/cutoff, and P V² likewise. */
function tailOf(pairs: Pair[][], counts: number[]): { tailEnergy: number; tailVirial: number } {
  const integral = (shape: (cube: number) => number): number =>
    pairs
      .flatMap((row, a) =>
        row.map(
          ({ epsilon, sigma, cutoff }, b) =>
            counts[a] * counts[b] * epsilon * sigma ** 3 * shape((sigma / cutoff) ** 3),
        ),
      )
      .reduce((x, y) => x + y);
  return {
    tailEnergy: ((8 * Math.PI) / 3) * integral((cube) => cube ** 3 / 3 - cube),
    tailVirial: ((16 * Math.PI) / 3) * integral((cube) => (2 * cube ** 3) / 3 - cube),
  };
}

function warningsOf({ pairs = [] }: Spec, species: Setting["species"]): Warning[] {
  const absent = new Set(
    pairs.flatMap((pair) => pair.between).filter((given) => !species.some((each) => isCalled(each, given))),
  );
  const message = `${key("pairs")} names ${[...absent].join(", ")}, but the structure has only ${species.map(({ name, type }) => name ?? type).join(", ")}. Check the spelling.`;
  return absent.size > 0 ? [{ code: "ignored-input", message }] : [];
}

export function build(spec: Spec, { species, periodicWidths }: Setting): Potential {
  const { truncation } = spec;
  const halfBox = spec.cutoff === "half-box";
  if (halfBox && periodicWidths.length === 0)
    throw jobError(key("cutoff"), 'cannot be "half-box" without a periodic edge. Give a length.');
  if (truncation === "tail" && periodicWidths.length < 3)
    throw jobError(
      key("truncation"),
      'cannot be "tail" with an open edge, since the correction assumes a uniform bulk. Use "shift".',
    );
  const cutoff = spec.cutoff === "half-box" ? Math.min(...periodicWidths) / 2 : spec.cutoff;
  const kinds = spec.pairs?.length
    ? species
    : [{ ...species[0], count: species.reduce((total, { count }) => total + count, 0) }];
  const pairs = kinds.map((a) => kinds.map((b) => pairOf(spec, cutoff, a, b)));
  const all = pairs.flat();
  const short = all.find((pair) => pair.epsilon > 0 && pair.cutoff < 0.9 * pair.sigma);
  if (short)
    throw jobError(
      key("cutoff"),
      `is ${short.cutoff}, inside the core of sigma ${short.sigma}. It is a length, not a multiple of sigma.`,
    );
  const longest = Math.max(...all.map((pair) => pair.cutoff));
  const length = Math.min(...all.map((pair) => pair.sigma));
  const counts = kinds.map(({ count }) => count);
  const tail = tailOf(pairs, counts);
  const message = `Truncation "${truncation}" leaves a step in the energy at the cutoff, which forces cannot feel: the atoms move as under "shift", and only the reported energy differs. Use "shift" or "force-shift" for a consistent model.`;

  return {
    units: spec.units === "metal" ? metalUnits : reducedUnits,
    term: {
      kind: "lennard-jones",
      cutoff: longest,
      rows: Float64Array.from(all.flatMap((pair) => rowsOf(pair, truncation))),
      shiftsForce: truncation === "force-shift",
      ...(truncation === "tail" ? tail : { tailEnergy: 0, tailVirial: 0 }),
    },
    species: species.map((_, index) => ({ kind: kinds.length > 1 ? index : 0 })),
    cutoff: longest,
    skin: 0.5 * length,
    length,
    energy: Math.max(...all.map((pair) => pair.epsilon)) || 1,
    closest: 0.2 * length,
    costs: { seconds: kinds.length > 1 ? 1e-9 : 0.45e-9, bytes: 0.6 },
    warnings: warningsOf(spec, species),
    motionWarnings: truncation === "cut" || truncation === "tail" ? [{ code: "cutoff-step", message }] : [],
    omittedPressure:
      truncation === "tail" || truncation === "force-shift" ? undefined : tail.tailVirial / sum(counts) ** 2,
    cutoffFollowsCell: halfBox && all.every((pair) => pair.cutoff === cutoff),
    barostatObstacle: halfBox ? `${key("cutoff")} is "half-box", which would change with the cell` : undefined,
  };
}
