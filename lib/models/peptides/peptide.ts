// A peptide with rigid bonds and bond angles under ECEPP/2, in vacuum. Its coordinates are its dihedrals, in degrees.
import * as z from "zod";
import { sum } from "../../analysis/jackknife.js";
import { radiansPerDegree } from "../../analysis/vectors.js";
import { standardMass } from "../../formats/elements.js";
import { readResidueLibrary } from "../../formats/smmp-library.js";
import { keys } from "../../input/fields.js";
import type { Arguments } from "../../native/addon.js";
import type { ReadInput } from "../model.js";
import { type SurfaceModel, surfaceModel } from "../surface-model.js";
import { molecularUnits } from "../units.js";
import { anglesKey, anglesOf } from "./angles.js";
import { type Chain, chainOf, conformationOf, type Dihedral, nearPairsOf } from "./chain.js";
import { atomTypes, coulombFactor, pairLaw, typeCount } from "./ecepp.js";
import { conformationColumns, readingCount, slopeColumns } from "./observables.js";
import { partsOf, sequenceKey } from "./sequence.js";
import { periodsOf } from "./symmetry.js";

export const schema = keys({
  /** A peptide in vacuum under ECEPP/2, which moves only by its dihedrals. */
  type: z.literal("peptide"),
  /** One-letter codes, which give neutral side chains; or a list of the library's residues, such as `asp-`. */
  sequence: sequenceKey,
  /** The residues' geometry and charges: SMMP's file `lib.sh2`, or one in its format. */
  library: z.string().min(1),
  /** Whether the peptide bonds, and the last hydroxyl, stay at 180°. */
  omega: z.enum(["fixed", "free"]).default("fixed"),
  /** NH₂ and COOH, or NH₃⁺ and COO⁻. */
  ends: z.enum(["neutral", "charged"]).default("neutral"),
  /** The dihedrals to begin at, in degrees. By default the library's are evaluated, and chains begin as random coils. */
  start: anglesKey.optional(),
  /** The dihedrals that `overlap` is measured from. */
  reference: anglesKey.optional(),
  /** Of the solvent in Å, such as 1.4, to have `excludedVolume` measured. */
  probeRadius: z.number().min(0).max(10).optional(),
});

type Spec = z.output<typeof schema>;

const { boltzmann } = molecularUnits;

/** Bondi's (1964), in Å. */
const radii: Record<string, number> = { H: 1.2, C: 1.7, N: 1.55, O: 1.52, S: 1.8 };

/** In K. At the upper end a peptide is a coil, and at the lower it stays in one minimum. */
const annealingRange = { hot: 1000, cold: 50, frozen: 0.1 };

export interface Peptide {
  chain: Chain;
  /** The model's coordinates. */
  free: Dihedral[];
  elements: string[];
}

export async function readPeptide(spec: Spec, readInput: ReadInput): Promise<Peptide> {
  const library = await readResidueLibrary(await readInput(spec.library, "model.library"), spec.library);
  const chain = chainOf(partsOf(spec, library), spec.library);
  return {
    chain,
    free: chain.dihedrals.filter(({ name }) => name !== "omega" || spec.omega === "free"),
    elements: chain.atoms.map(({ type }) => atomTypes[type - 1].element),
  };
}

/** For native/peptides/skeleton.hpp. */
function skeletonOf({ chain, free }: Peptide): Arguments {
  const { rigid, softened } = nearPairsOf(chain);
  const types = Array.from({ length: typeCount }, (_, index) => index + 1);
  const laws = types.flatMap((first) => types.flatMap((second) => pairLaw(first, second)));
  const heldEnergies = chain.dihedrals
    .filter((dihedral) => !free.includes(dihedral))
    .map(
      ({ amplitude, multiplicity, angle }) =>
        Math.abs(amplitude) + amplitude * Math.cos(multiplicity * angle * radiansPerDegree),
    );
  const each = (of: (dihedral: Dihedral) => number): Float64Array => Float64Array.from(free, of);
  return {
    restPositions: Float64Array.from(conformationOf(chain, free, new Float64Array(free.length)).flat()),
    charges: Float64Array.from(chain.atoms, ({ charge }) => charge),
    types: Float64Array.from(chain.atoms, ({ type }) => type - 1),
    typeCount,
    pairLaws: Float64Array.from(laws, (coefficient) => coefficient / boltzmann),
    coulombFactor: coulombFactor / boltzmann,
    rigidPairs: Float64Array.from(rigid),
    softenedPairs: Float64Array.from(softened),
    bases: each(({ base }) => base),
    tips: each(({ tip }) => tip),
    ends: each(({ end }) => end),
    amplitudes: each(({ amplitude }) => amplitude / boltzmann),
    multiplicities: each(({ multiplicity }) => multiplicity),
    heldTorsionEnergy: sum(heldEnergies) / boltzmann,
  };
}

/** On a typical core. */
function costsOf({ chain, free }: Peptide, hasVolume: boolean): Record<"gradient" | "sweep" | "reading", number> {
  const { length } = chain.atoms;
  const building = 10e-9 * length;
  const changedPairs = sum(free.map(({ tip, end }) => (end - tip + 4) * (length - end + tip)));
  return {
    gradient: building + 0.6e-9 * length ** 2,
    sweep: building + 0.5e-9 * (changedPairs + length ** 2 / 2) + 100e-9 * free.length,
    reading: building + 0.4e-9 * length ** 2 + (hasVolume ? 0.6e-6 * length + 2e-9 * length ** 2 : 0),
  };
}

export async function build(spec: Spec, readInput: ReadInput): Promise<SurfaceModel> {
  const peptide = await readPeptide(spec, readInput);
  const { chain, free, elements } = peptide;
  const { probeRadius } = spec;
  const atoms = elements.length;
  const masses = elements.map((element) => standardMass(element) ?? 0);
  const periods = periodsOf(chain, free);
  const measured = { boltzmann, hasVolume: probeRadius !== undefined, hasOverlap: spec.reference !== undefined };
  const costs = costsOf(peptide, measured.hasVolume);
  const model = surfaceModel(
    {},
    {
      settings: {
        ...skeletonOf(peptide),
        periods,
        massShares: Float64Array.from(masses, (mass) => mass / sum(masses)),
        radii: Float64Array.from(probeRadius === undefined ? [] : elements.map((each) => radii[each] + probeRadius)),
        reference: spec.reference
          ? anglesOf(spec.reference, "model.reference", chain.labels, free)
          : new Float64Array(),
        coilTemperature: spec.start ? 0 : annealingRange.hot,
      },
      center: anglesOf(spec.start ?? {}, "model.start", chain.labels, free),
      spread: 0,
      boltzmann,
      names: { energy: "kcal/mol", temperature: "K", length: "°", time: "1" },
      periods,
      gradientSeconds: costs.gradient,
      readingSeconds: costs.reading,
      singleMoves: { sweepSeconds: costs.sweep },
      patienceSeconds: Math.min(Math.max(0.025 * free.length ** 3, 10), 2000),
      bytes: 8 * atoms ** 2 + 600 * atoms + 4000,
      // A unit of time then turns a dihedral by about 10° at room temperature.
      masses: periods.map(() => 3),
      firstStep: 0.1,
      longestStride: 180,
      metric: "diagonal",
      watchedReadings: 1,
      readingCount,
      columns: [...conformationColumns(measured), ...slopeColumns(measured)],
      stateColumns: conformationColumns(measured),
      hop: { stepSize: 180, temperature: 600, longestMove: 40, mostShifted: 3 },
      annealingRange,
      arraysOf: (angles) => ({
        dihedrals: { shape: [free.length], data: angles },
        positions: { shape: [atoms, 3], data: Float64Array.from(conformationOf(chain, free, angles).flat()) },
      }),
      arrayUnits: { "arrays.dihedrals": "°", "arrays.positions": "Å" },
    },
  );
  return { ...model, native: { ...model.native, kind: "peptide" }, bytes: model.bytes + 17 * atoms ** 2 };
}
