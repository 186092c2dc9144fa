// Stillinger and Weber's potential for one element or several, with the conventions of LAMMPS's files.
import * as z from "zod";
import { InputError, jobError } from "../../errors.js";
import type { StillingerWeberEntry, StillingerWeberTables } from "../../formats/potential-tables.js";
import { readStillingerWeber } from "../../formats/stillinger-weber-file.js";
import { fileError } from "../../formats/text.js";
import { keys, largestMagnitude } from "../../input/fields.js";
import type { Warning } from "../../result.js";
import { metalUnits } from "../units.js";
import { matchElements, type Potential, type Setting } from "./potential.js";

export const schema = keys({
  /** Pair and three-body terms for covalent solids. */
  type: z.literal("stillinger-weber"),
  /** In the layout of LAMMPS. */
  file: z.string().min(1).optional(),
  /** In place of a file. */
  preset: z.enum(["silicon"]).optional(),
});

/** Stillinger and Weber (1985), with ε = 50 kcal/mol. */
const silicon: StillingerWeberTables = {
  elements: ["Si"],
  entries: new Map([
    [
      "Si Si Si",
      {
        epsilon: 2.1683,
        sigma: 2.0951,
        a: 1.8,
        lambda: 21,
        gamma: 1.2,
        cosTheta: -1 / 3,
        A: 7.049556277,
        B: 0.6022245584,
        p: 4,
        q: 0,
        tolerance: 0,
      },
    ],
  ]),
  warnings: [],
};

/** A tolerance ends the range where the slower of the two exponentials has fallen to it. */
function cutoffOf({ a, sigma, gamma, tolerance }: StillingerWeberEntry): number {
  return a * sigma + (tolerance > 0 ? (Math.min(gamma, 1) * sigma) / Math.log(Math.min(tolerance, 0.01)) : 0);
}

/** The two rows that native/particles/kernels.hpp describes. */
function pairRowsOf(entry: StillingerWeberEntry): number[] {
  const { epsilon, sigma, a, gamma, A, B, p, q } = entry;
  return [
    Math.max(cutoffOf(entry), 0) ** 2,
    a * sigma,
    sigma,
    gamma * sigma,
    epsilon * A * B * sigma ** p,
    epsilon * A * sigma ** q,
    p,
    q,
  ];
}

export async function build(
  { file, preset }: z.output<typeof schema>,
  { species, readInput }: Setting,
): Promise<Potential> {
  if ((file === undefined) === (preset === undefined))
    throw jobError("model.potential.file", "or model.potential.preset must be given, but not both.");
  const source = file ?? "the silicon preset";
  const tables =
    file === undefined ? silicon : await readStillingerWeber(await readInput(file, "model.potential.file"), file);
  const { used, kinds } = matchElements(species, tables.elements, source);
  const names = used.map((index) => tables.elements[index]);
  const entryOf = (...triplet: string[]): StillingerWeberEntry => {
    const entry = tables.entries.get(triplet.join(" "));
    if (!entry)
      throw new InputError(
        "invalid-file",
        `${source}: there is no entry for ${triplet.join(" ")}. Every ordered triplet of ${names.join(", ")} needs one.`,
      );
    return entry;
  };

  // An angle has no first arm, so where the two orders differ their mean is taken.
  const uneven = new Set<string>();
  const evened = (label: string, a: number, b: number): number => {
    if (Math.abs(a - b) > 1e-4 * Math.max(Math.abs(a), Math.abs(b))) uneven.add(label);
    return (a + b) / 2;
  };
  const pairs = names.flatMap((i) => names.map((j) => entryOf(i, j, j)));
  const tripletRows = names.flatMap((i) =>
    names.flatMap((j) =>
      names.flatMap((k) => {
        const [one, other, label] = [entryOf(i, j, k), entryOf(i, k, j), `${i} ${[j, k].sort().join(" ")}`];
        return [
          evened(label, one.epsilon * one.lambda, other.epsilon * other.lambda),
          evened(label, one.cosTheta, other.cosTheta),
          0,
          0,
        ];
      }),
    ),
  );
  const message = `${source} gives different angle terms for the two orders of ${[...uneven].join(", ")}. Their mean is used; other programs take whichever order their lists have.`;
  const warnings: Warning[] = uneven.size > 0 ? [{ code: "assumed-format", message }] : [];
  const cutoff = Math.max(...pairs.map(cutoffOf));
  if (!(cutoff > 0))
    throw new InputError(
      "invalid-file",
      `${source}: the entries for ${names.join(", ")} have no range. Give them sigma and a above 0.`,
    );
  const pairRows = Float64Array.from(pairs.flatMap(pairRowsOf));
  if (!pairRows.every((value) => Math.abs(value) <= largestMagnitude))
    throw fileError(
      source,
      undefined,
      `a factor such as εAB σ^p is beyond ${largestMagnitude}. Check the order of the numbers, and that they are in eV and Å.`,
    );
  const length = Math.min(...pairs.filter(({ sigma }) => sigma > 0).map(({ sigma }) => 1.12 * sigma));

  return {
    units: metalUnits,
    term: {
      kind: "stillinger-weber",
      cutoff,
      pairRows,
      tripletRows: Float64Array.from(tripletRows),
      classicPowers: pairs.every(({ p, q }) => p === 4 && q === 0),
    },
    species: kinds.map((kind) => ({ kind, name: names[kind] })),
    cutoff,
    skin: 0.25 * length,
    length,
    energy: Math.max(...pairs.map(({ epsilon }) => epsilon)) || 1,
    closest: 0.2 * length,
    shell: 1.14,
    costs: { seconds: names.length > 1 ? 9e-9 : 5e-9, bytes: 7 },
    warnings: [...tables.warnings, ...warnings],
  };
}
