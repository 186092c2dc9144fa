// AMBER topologies (.prmtop, .parm7), with the sections that chamber and ParmEd add for CHARMM.
import { AmberSections } from "./amber-sections.js";
import { elementNearMass, elementSymbol } from "./elements.js";
import { decodeText } from "./text.js";
import type { AtomLabel, Harmonic, ScaledPair, Topology, Torsion } from "./topology.js";

/** Places in POINTERS. */
const Pointer = {
  atoms: 0,
  kinds: 1,
  hydrogenBonds: 2,
  hydrogenAngles: 4,
  hydrogenTorsions: 6,
  exclusions: 10,
  residues: 11,
  otherBonds: 12,
  otherAngles: 13,
  otherTorsions: 14,
  bondTypes: 15,
  angleTypes: 16,
  torsionTypes: 17,
  perturbed: 20,
  box: 27,
  cap: 29,
  extraPoints: 30,
} as const;

/** Those that are read, and those that hold no energy. Any other may be a term, and so is refused. */
const knownFlags = new RegExp(
  `^(${`C?TITLE POINTERS FORCE_FIELD_TYPE CHARGE MASS ATOMIC_NUMBER AMBER_ATOM_TYPE
  ATOM_(NAME|TYPE_INDEX|OCCUPANCY|BFACTOR|ELEMENT|NUMBER|ALTLOC) RESIDUE_(LABEL|POINTER|NUMBER|CHAINID|ICODE)
  NUMBER_EXCLUDED_ATOMS EXCLUDED_ATOMS_LIST NONBONDED_PARM_INDEX LENNARD_JONES_(14_)?[AB]COEF HBOND_[AB]COEF HBCUT
  (BOND|ANGLE)_(FORCE_CONSTANT|EQUIL_VALUE) DIHEDRAL_(FORCE_CONSTANT|PERIODICITY|PHASE) SC(EE|NB)_SCALE_FACTOR
  (BOND|ANGLE|DIHEDRAL)S_(INC|WITHOUT)_HYDROGEN CHARMM_UREY_BRADLEY(_COUNT|_FORCE_CONSTANT|_EQUIL_VALUE)?
  CHARMM_(NUM_IMPROPERS|IMPROPERS|NUM_IMPR_TYPES|IMPROPER_FORCE_CONSTANT|IMPROPER_PHASE)
  (CHARMM_)?CMAP_(COUNT|RESOLUTION|INDEX|PARAMETER_\\d+) SOLTY TREE_CHAIN_CLASSIFICATION JOIN_ARRAY IROTAT
  SOLVENT_POINTERS ATOMS_PER_MOLECULE BOX_DIMENSIONS CAP_INFO2? RADIUS_SET RADII SCREEN IPOL POLARIZABILITY`
    .split(/\s+/)
    .join("|")})$`,
);

const lackedTerms: [RegExp, string][] = [
  [/^AMOEBA/, "the AMOEBA force field"],
  [/^LENNARD_JONES_[CD]/, "the r⁻⁴ term of 12-6-4 ions"],
  [/^LES_/, "locally enhanced sampling"],
  [/PERT/, "a perturbed topology"],
  [/^DIPOLE|^POL_/, "induced dipoles"],
];

const mostKinds = 2048;
const highestPeriodicity = 24;

function refuse(sections: AmberSections, flag: string, term: string): never {
  sections.fail(flag, `holds ${term}, which Ergodic lacks. Build the topology without it.`);
}

function refuseLackedTerms(sections: AmberSections, pointers: readonly number[]): void {
  for (const flag of sections.flags.filter((each) => !knownFlags.test(each))) {
    const [, term] = lackedTerms.find(([pattern]) => pattern.test(flag)) ?? [];
    if (term) refuse(sections, flag, term);
    sections.fail(
      flag,
      "is a section that Ergodic does not know, and may be a term of the energy. If it is not, delete it.",
    );
  }
  const isSet = (flag: string): boolean => sections.has(flag) && sections.numbers(flag).some((value) => value !== 0);
  if (isSet("IPOL")) refuse(sections, "IPOL", "induced dipoles");
  if (!sections.has("IPOL") && isSet("POLARIZABILITY")) refuse(sections, "POLARIZABILITY", "induced dipoles");
  for (const flag of ["HBOND_ACOEF", "HBOND_BCOEF"].filter(isSet)) refuse(sections, flag, "10-12 hydrogen bonds");
  if (pointers[Pointer.perturbed]) refuse(sections, "POINTERS", "a perturbed topology");
  if (pointers[Pointer.extraPoints])
    refuse(sections, "POINTERS", "extra points (virtual sites, as in TIP4P and OPC water)");
}

function inRows(values: readonly number[], width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, row) => values.slice(row * width, (row + 1) * width));
}

/** The atoms and the type of one term, from 0. `isFlagged` tells that its third or fourth atom had a minus sign. */
interface Listed {
  atoms: number[];
  type: number;
  isFlagged: boolean;
}

class Reader {
  readonly pointers: number[];
  readonly count: number;

  constructor(readonly sections: AmberSections) {
    this.pointers = sections.wholes("POINTERS", undefined, 0, 2 ** 31);
    if (this.pointers.length < 30 || this.pointers[Pointer.atoms] === 0)
      sections.fail("POINTERS", "must have 30 entries or more, and some atoms. Write the file again.");
    this.count = this.pointers[Pointer.atoms];
    refuseLackedTerms(sections, this.pointers);
  }

  /** AMBER's own lists give three times an atom's index from 0, and CHARMM's its number from 1. */
  listed(flag: string, terms: number, width: number, types: number): Listed[] {
    const isTripled = flag.endsWith("_HYDROGEN");
    return inRows(this.sections.numbers(flag, terms * (width + 1)), width + 1).map((row, term) => {
      const atoms = row.slice(0, width).map((entry) => (isTripled ? Math.abs(entry) / 3 : entry - 1));
      const type = row[width] - 1;
      const isWithin = (index: number, end: number): boolean => Number.isInteger(index) && index >= 0 && index < end;
      if (!isWithin(type, types) || atoms.some((atom, k) => !isWithin(atom, this.count) || atoms.indexOf(atom) < k))
        this.sections.fail(
          flag,
          `has ${row.join(" ")} as term ${term + 1}, which does not name different atoms and a type. Write the file again.`,
        );
      return { atoms, type, isFlagged: row[2] < 0 || row[3] < 0 };
    });
  }

  bothLists(name: string, withHydrogen: number, without: number, width: number, types: number): Listed[] {
    return [
      ...this.listed(`${name}S_INC_HYDROGEN`, this.pointers[withHydrogen], width, types),
      ...this.listed(`${name}S_WITHOUT_HYDROGEN`, this.pointers[without], width, types),
    ];
  }

  harmonics(terms: Listed[], name: string, types: number, restName = "EQUIL_VALUE"): Harmonic[] {
    const [stiffness, rest] = ["FORCE_CONSTANT", restName].map((part) =>
      this.sections.numbers(`${name}_${part}`, types),
    );
    return terms.map(({ atoms, type }) => ({ atoms, stiffness: stiffness[type], rest: rest[type] }));
  }

  /** The counts of a family of sections, which may be absent as a whole. */
  counts(flag: string, length: number, family: RegExp): number[] {
    const isThere = this.sections.flags.some((each) => family.test(each));
    return isThere ? this.sections.wholes(flag, length, 0, 2 ** 31) : Array(length).fill(0);
  }

  /** By ordered pair of kinds. A negative index is that of a 10-12 pair, all of which are 0. */
  lennardJones(name: string): { c12: number[]; c6: number[] } {
    const kinds = this.pointers[Pointer.kinds];
    const pairs = (kinds * (kinds + 1)) / 2;
    const indices = this.sections.wholes("NONBONDED_PARM_INDEX", kinds * kinds, -pairs, pairs);
    if (indices.some((index, k) => index !== indices[(k % kinds) * kinds + Math.floor(k / kinds)]))
      this.sections.fail("NONBONDED_PARM_INDEX", "is not symmetric. Write the file again.");
    const [c12, c6] = ["A", "B"].map((letter) => {
      const values = this.sections.numbers(`${name}_${letter}COEF`, pairs);
      return indices.map((index) => (index > 0 ? values[index - 1] : 0));
    });
    return { c12, c6 };
  }

  labels(masses: readonly number[]): AtomLabel[] {
    const { sections, count } = this;
    const residues = sections.names("RESIDUE_LABEL", this.pointers[Pointer.residues]);
    const starts = sections.wholes("RESIDUE_POINTER", residues.length, 1, count);
    if (starts[0] !== 1 || starts.some((start, k) => start <= starts[k - 1]))
      sections.fail("RESIDUE_POINTER", "must rise from 1. Write the file again.");
    const numbers = sections.has("ATOMIC_NUMBER") ? sections.numbers("ATOMIC_NUMBER", count) : [];
    let residueNumber = 0;
    return sections.names("ATOM_NAME", count).map((name, atom) => {
      if (atom + 1 === starts[residueNumber]) residueNumber++;
      // Mass may have been moved to the hydrogens from the atoms that hold them.
      const initial = /^\d?([HCNO])/.exec(name)?.[1];
      const isOrganic = initial && (initial === "H" ? masses[atom] < 5 : masses[atom] < 17.5);
      const element = elementSymbol(numbers[atom]) ?? (isOrganic ? initial : elementNearMass(masses[atom]));
      return { name, element, residue: residues[residueNumber - 1], residueNumber };
    });
  }

  exclusions(): number[] {
    const { sections, count } = this;
    const partners = sections.wholes("EXCLUDED_ATOMS_LIST", this.pointers[Pointer.exclusions], 0, count);
    const lengths = sections.wholes("NUMBER_EXCLUDED_ATOMS", count, 0, count);
    if (lengths.reduce((sum, length) => sum + length) !== partners.length)
      sections.fail(
        "NUMBER_EXCLUDED_ATOMS",
        "does not add up to the length of EXCLUDED_ATOMS_LIST. Write the file again.",
      );
    let next = 0;
    return lengths.flatMap((length, atom) => {
      next += length;
      return partners
        .slice(next - length, next)
        .flatMap((other) => (other === 0 || other === atom + 1 ? [] : [atom, other - 1]));
    });
  }

  torsions(charges: readonly number[], kinds: readonly number[]): { torsions: Torsion[]; scaledPairs: ScaledPair[] } {
    const { sections } = this;
    const types = this.pointers[Pointer.torsionTypes];
    const terms = this.bothLists("DIHEDRAL", Pointer.hydrogenTorsions, Pointer.otherTorsions, 4, types);
    const [heights, phases] = ["FORCE_CONSTANT", "PHASE"].map((part) => sections.numbers(`DIHEDRAL_${part}`, types));
    const periodicities = sections.wholes("DIHEDRAL_PERIODICITY", types, -highestPeriodicity, highestPeriodicity);
    const isCharmm = sections.has("LENNARD_JONES_14_ACOEF") || sections.has("LENNARD_JONES_14_BCOEF");
    const divisorsOf = (flag: string, usual: number): ((type: number) => number) => {
      const divisors = sections.has(flag) ? sections.numbers(flag, types) : Array(types).fill(isCharmm ? 1 : usual);
      return (type) =>
        divisors[type] > 0
          ? divisors[type]
          : sections.fail(
              flag,
              `is ${divisors[type]} for type ${type + 1}, whose end atoms interact. Make it positive.`,
            );
    };
    const [ofCoulomb, ofLennardJones] = [divisorsOf("SCEE_SCALE_FACTOR", 1.2), divisorsOf("SCNB_SCALE_FACTOR", 2)];
    const { c12, c6 } = this.lennardJones(isCharmm ? "LENNARD_JONES_14" : "LENNARD_JONES");
    return {
      torsions: terms.map(({ atoms, type }) => ({
        atoms,
        height: heights[type],
        periodicity: Math.abs(periodicities[type]),
        phase: phases[type],
      })),
      scaledPairs: terms
        .filter(({ isFlagged }) => !isFlagged)
        .map(({ atoms: [first, , , last], type }) => {
          const pair = kinds[first] * this.pointers[Pointer.kinds] + kinds[last];
          return {
            atoms: [first, last],
            c12: c12[pair] / ofLennardJones(type),
            c6: c6[pair] / ofLennardJones(type),
            chargeProduct: (charges[first] * charges[last]) / ofCoulomb(type),
          };
        }),
    };
  }

  charmmTerms(): Pick<Topology, "ureyBradleys" | "impropers" | "cmaps" | "maps"> {
    const { sections } = this;
    const urey = "CHARMM_UREY_BRADLEY";
    const [ureyCount, ureyTypes] = this.counts(`${urey}_COUNT`, 2, /UREY/);
    const [[improperCount], [improperTypes]] = ["IMPROPERS", "IMPR_TYPES"].map((name) =>
      this.counts(`CHARMM_NUM_${name}`, 1, /IMPR/),
    );
    const impropers = this.listed("CHARMM_IMPROPERS", improperCount, 4, improperTypes);
    const cmap = sections.flags.some((flag) => flag.startsWith("CHARMM_CMAP")) ? "CHARMM_CMAP" : "CMAP";
    const [cmapCount, mapCount] = this.counts(`${cmap}_COUNT`, 2, /CMAP/);
    return {
      ureyBradleys: this.harmonics(this.listed(urey, ureyCount, 2, ureyTypes), urey, ureyTypes),
      // Writers differ between radians and degrees, and no improper rests between 0 and 2π degrees.
      impropers: this.harmonics(impropers, "CHARMM_IMPROPER", improperTypes, "PHASE").map((term) =>
        Math.abs(term.rest) > 2 * Math.PI ? { ...term, rest: (term.rest * Math.PI) / 180 } : term,
      ),
      cmaps: this.listed(`${cmap}_INDEX`, cmapCount, 5, mapCount).map(({ atoms, type }) => ({ atoms, map: type })),
      maps: sections
        .wholes(`${cmap}_RESOLUTION`, mapCount, 3, 360)
        .map((steps, map) => sections.numbers(`${cmap}_PARAMETER_${String(map + 1).padStart(2, "0")}`, steps * steps)),
    };
  }

  box(): number[] | undefined {
    const shape = this.pointers[Pointer.box];
    if (shape === 0) return undefined;
    const [angle, ...lengths] = this.sections.numbers("BOX_DIMENSIONS", 4);
    // The file keeps one angle. A truncated octahedron has three equal ones; of any other cell, two are unknown.
    if (shape === 2 || Math.abs(angle - 109.4712) < 1e-3) return [...lengths, angle, angle, angle];
    return shape === 1 && angle === 90 ? [...lengths, 90, 90, 90] : [...lengths, Number.NaN, angle, Number.NaN];
  }
}

export async function readAmberTopology(bytes: Uint8Array, file: string): Promise<Topology> {
  const reader = new Reader(new AmberSections(await decodeText(bytes, file, { line: 150, word: 100 }), file));
  const { sections, pointers, count } = reader;
  const [kindCount, bondTypes, angleTypes] = [Pointer.kinds, Pointer.bondTypes, Pointer.angleTypes].map(
    (k) => pointers[k],
  );
  if (kindCount > mostKinds)
    sections.fail("POINTERS", `has ${kindCount} Lennard-Jones types, and the limit is ${mostKinds}.`);
  const [masses, charges] = ["MASS", "CHARGE"].map((flag) => sections.numbers(flag, count));
  const massless = masses.findIndex((mass) => mass < 1e-3);
  if (massless >= 0) refuse(sections, "MASS", `atom ${massless + 1} without a mass (a virtual site)`);
  const kinds = sections.wholes("ATOM_TYPE_INDEX", count, 1, kindCount).map((kind) => kind - 1);
  const bonds = reader.bothLists("BOND", Pointer.hydrogenBonds, Pointer.otherBonds, 2, bondTypes);
  const angles = reader.bothLists("ANGLE", Pointer.hydrogenAngles, Pointer.otherAngles, 3, angleTypes);
  return {
    ...{ labels: reader.labels(masses), masses, charges, kinds, kindCount, exclusions: reader.exclusions() },
    ...reader.lennardJones("LENNARD_JONES"),
    bonds: reader.harmonics(bonds, "BOND", bondTypes),
    angles: reader.harmonics(angles, "ANGLE", angleTypes),
    ...reader.torsions(charges, kinds),
    ...reader.charmmTerms(),
    born: sections.has("RADII")
      ? { radii: sections.numbers("RADII", count), screens: sections.numbers("SCREEN", count) }
      : undefined,
    box: reader.box(),
    capRadius: pointers[Pointer.cap] ? sections.numbers("CAP_INFO2", 4)[0] : undefined,
  };
}
