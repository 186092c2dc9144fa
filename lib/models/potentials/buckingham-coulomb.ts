// u = a exp(−br) − c/r⁶ + q q′/4πε₀r, with Coulomb's law summed over all images by Ewald's method.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { keys, suggest } from "../../input/fields.js";
import type { Warning } from "../../result.js";
import { metalUnits } from "../units.js";
import {
  chargedCell,
  ewaldToleranceKey,
  matchElements,
  noDeviceKernels,
  type Potential,
  type Setting,
  usualEwaldTolerance,
} from "./potential.js";

const pairKeys = keys({
  /** Two species, by name. */
  between: z.tuple([z.string(), z.string()]),
  /** In eV. */
  a: z.number().positive().max(1e9),
  /** In 1/Å; the inverse of what is often called ρ. */
  b: z.number().min(0.5).max(20),
  /** In eV Å⁶. */
  c: z.number().min(0).max(1e6).default(0),
});

export const schema = keys({
  /** a exp(−br) − c/r⁶ between point charges, in a periodic cell. */
  type: z.literal("buckingham-coulomb"),
  /** The silica of van Beest, Kramer and van Santen, in place of the next two. */
  preset: z.enum(["bks-silica"]).optional(),
  /** In e, by the name of each species. */
  charges: z.record(z.string(), z.number().min(-100).max(100)).optional(),
  /** Those that are left out have Coulomb's law alone. */
  pairs: z.array(pairKeys).optional(),
  /** Of the short-range part; 5.5 Å for the preset. */
  cutoff: z.number().min(1).max(30).optional(),
  /** What is done to that part at the cutoff. */
  truncation: z.enum(["shift", "cut"]).default("shift"),
  /** The share of Coulomb's law that the direct sum has left at its cutoff. */
  ewaldTolerance: ewaldToleranceKey.default(usualEwaldTolerance),
});

type Spec = z.output<typeof schema>;
type Pair = z.output<typeof pairKeys>;

const silica: Required<Pick<Spec, "charges" | "pairs">> = {
  charges: { Si: 2.4, O: -1.2 },
  pairs: [
    { between: ["Si", "O"], a: 18003.7572, b: 4.87318, c: 133.5381 },
    { between: ["O", "O"], a: 1388.773, b: 2.76, c: 175 },
  ],
};

/** e²/4πε₀ in eV Å, from CODATA 2018. */
const coulombConstant = 14.399645478;
/** A shorter direct sum would leave too much to the mesh. */
const shortestDirectSum = 6;
const key = (last: string): string => `model.potential.${last}`;

function constantsOf(spec: Spec): typeof silica & { cutoff: number } {
  if (spec.preset) {
    const given = (["charges", "pairs"] as const).find((name) => spec[name] !== undefined);
    if (given) throw jobError(key(given), "cannot be combined with a preset. Keep one.");
    return { ...silica, cutoff: spec.cutoff ?? 5.5 };
  }
  const { charges, pairs, cutoff } = spec;
  if (!charges || !pairs || !cutoff)
    throw jobError(
      key(charges ? (pairs ? "cutoff" : "pairs") : "charges"),
      "is missing. Give charges, pairs and cutoff, or a preset.",
    );
  const seen = new Set<string>();
  for (const { between } of pairs) {
    const stray = between.find((name) => !Object.hasOwn(charges, name));
    if (stray !== undefined)
      throw jobError(key("pairs"), `names ${stray}, which has no charge. ${suggest(stray, Object.keys(charges))}`);
    if (seen.has(String([...between].sort())))
      throw jobError(key("pairs"), `lists ${between.join(" and ")} twice. Keep one.`);
    seen.add(String([...between].sort()));
  }
  return { charges, pairs, cutoff };
}

/**
 * Inside the distance where its repulsion is strongest, the law would turn over and let two ions fuse. Without
 * dispersion, Coulomb's attraction gains on it inside 2/b.
 */
function guardRadius({ a, b, c, between }: Pair): number {
  const curvature = (r: number): number => a * b * b * Math.exp(-b * r) - (42 * c) / r ** 8;
  let [inner, outer] = [2 / b, 8 / b];
  if (curvature(outer) <= 0 || a * b * Math.exp(-7) <= 6 * c * (b / 7) ** 7)
    throw jobError(
      key("pairs"),
      `gives ${between.join(" and ")} no repulsion at any distance. Check the units: a is in eV, b in 1/Å and c in eV Å⁶.`,
    );
  for (let halving = 0; halving < 60; halving++) {
    const middle = (inner + outer) / 2;
    if (curvature(middle) > 0) outer = middle;
    else inner = middle;
  }
  return outer;
}

/** A BuckinghamPair of native/molecules/kernels.hpp. Its wall joins the law with the same value and slope. */
function rowOf(pair: Pair, cutoff: number, isShifted: boolean): number[] {
  const { a, b, c } = pair;
  const energyAt = (r: number): number => a * Math.exp(-b * r) - c / r ** 6;
  const [guard, shift] = [guardRadius(pair), isShifted ? energyAt(cutoff) : 0];
  if (guard >= cutoff) throw jobError(key("cutoff"), `is inside the core of ${pair.between.join(" and ")}. Raise it.`);
  const wall = ((a * b * Math.exp(-b * guard) - (6 * c) / guard ** 7) * guard ** 13) / 12;
  return [a, b, c, shift, guard ** 2, wall, energyAt(guard) - shift - wall / guard ** 12, cutoff ** 2];
}

export function build(spec: Spec, { species, speciesOf, periodicWidths }: Setting): Potential {
  const { charges, pairs, cutoff } = constantsOf(spec);
  if (periodicWidths.length < 3)
    throw jobError(
      "model.structure",
      "has an open edge, and Ewald's sum needs a cell that is periodic along all three. Give it a box.",
    );
  const all = Object.keys(charges);
  const { used, kinds } = matchElements(species, all, spec.preset ? "the preset" : key("charges"));
  const names = used.map((index) => all[index]);
  const pairOf = (first: string, second: string): Pair | undefined =>
    pairs.find(({ between: [a, b] }) => (a === first && b === second) || (a === second && b === first));
  const unguarded = names.flatMap((first) =>
    names.flatMap((second) =>
      charges[first] * charges[second] < 0 && !pairOf(first, second) ? [`${first} and ${second}`] : [],
    ),
  );
  if (unguarded.length > 0)
    throw jobError(
      key("pairs"),
      `has no repulsion between ${unguarded[0]}, whose charges would fuse them. Add that pair.`,
    );
  const rows = names.flatMap((first) =>
    names.flatMap((second) => {
      const pair = pairOf(first, second);
      return pair ? rowOf(pair, cutoff, spec.truncation === "shift") : Array<number>(8).fill(0);
    }),
  );

  const net = species.reduce((sum, { count }, index) => sum + count * charges[names[kinds[index]]], 0);
  const stepped: Warning = {
    code: "cutoff-step",
    message:
      'The potential has a step at its cutoff, which forces do not feel. Set model.potential.truncation to "shift".',
  };
  const atomKinds = Float64Array.from(speciesOf, (index) => kinds[index]);
  const reach = Math.max(cutoff, shortestDirectSum);
  return {
    units: metalUnits,
    term: {
      ...{ kind: "ions", law: "buckingham", kinds: names.length, rows: Float64Array.from(rows), atomKinds },
      charges: atomKinds.map((kind) => charges[names[kind]] * Math.sqrt(coulombConstant)),
      ...{
        exclusions: new Float64Array(),
        cutoff: reach,
        tolerance: spec.ewaldTolerance,
        tailEnergy: 0,
        tailVirial: 0,
      },
    },
    species: kinds.map((kind) => ({ kind, name: names[kind] })),
    ...{ cutoff: reach, skin: 1, length: 1.6, energy: 0.6, closest: 0.3 },
    costs: { seconds: 4e-9, bytes: 12 },
    warnings: Math.abs(net) > 1e-3 ? [chargedCell(net)] : [],
    motionWarnings: spec.truncation === "cut" ? [stepped] : [],
    deviceObstacle: noDeviceKernels,
  };
}
