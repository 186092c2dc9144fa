// Frames of a molecule as the analysis functions take them, and the choice of atoms in them.
import * as z from "zod";
import { symbolInAnyCase } from "../../formats/elements.js";
import { whole } from "../../input/fields.js";
import { dataError, requireLength, series } from "../user/data.js";
import { normalizedWeights } from "../user/pooled-runs.js";
import { distance, type Vector } from "../vectors.js";

export interface FrameAtom {
  /** As in a PDB file: N, CA, C, O and so on. */
  name: string;
  element: string;
  /** The number of its residue, and that one's name. */
  residue: number;
  residueName: string;
}

export interface Frames {
  atoms: FrameAtom[];
  /** In Å, as frame × atom × axis. */
  positions: Float64Array;
}

export const frameKeys = {
  atoms: z.array(z.object({ name: z.string(), element: z.string(), residue: z.int(), residueName: z.string() })).min(1),
  positions: series(),
};

export const selectKey = z.union([z.enum(["alpha-carbons", "backbone", "heavy", "solute"]), z.array(whole(0)).min(1)], {
  error: 'one of "alpha-carbons", "backbone", "heavy" and "solute", or a list of atoms\' numbers',
});

export interface Residue {
  number: number;
  atoms: number[];
  named: Map<string, number>;
  /** Its nitrogen is bonded to the carbon of the residue before. */
  followsOn: boolean;
}

const waterNames = new Set(["WAT", "HOH", "H2O", "SOL", "TIP", "TIP3", "TIP4", "TP3", "T3P", "T4P", "SPC"]);
const backboneNames = ["N", "CA", "C", "O"];
/** In Å. */
const longestPeptideBond = 2.5;

export class FrameSet {
  readonly atoms: FrameAtom[];
  readonly count: number;
  /** Of the solute, which is all but water and lone ions. */
  readonly residues: Residue[];
  private readonly positions: ArrayLike<number>;

  constructor({ atoms, positions }: { atoms: readonly FrameAtom[]; positions: ArrayLike<number> }) {
    this.atoms = atoms.map((atom) => ({
      ...atom,
      name: atom.name.trim().toUpperCase(),
      element: symbolInAnyCase(atom.element.trim()) ?? atom.element,
    }));
    this.positions = positions;
    this.count = positions.length / (3 * atoms.length);
    if (!Number.isInteger(this.count))
      throw dataError("positions", `must have ${3 * atoms.length} numbers for each frame; got ${positions.length}.`);
    this.residues = this.soluteResidues();
    this.requireWhole();
  }

  at(frame: number, atom: number): Vector {
    const first = 3 * (frame * this.atoms.length + atom);
    return [this.positions[first], this.positions[first + 1], this.positions[first + 2]];
  }

  distance(frame: number, first: number, second: number): number {
    return distance(this.at(frame, first), this.at(frame, second));
  }

  each(of: (frame: number) => number): Float64Array {
    return Float64Array.from({ length: this.count }, (_, frame) => of(frame));
  }

  selected(select: z.output<typeof selectKey>): number[] {
    if (Array.isArray(select)) return this.checked(select, "select");
    const named = (names: readonly string[]): number[] =>
      this.residues.flatMap((residue) => names.flatMap((name) => residue.named.get(name) ?? []));
    const solute = this.residues.flatMap((residue) => residue.atoms);
    const found = {
      "alpha-carbons": named(["CA"]),
      backbone: named(backboneNames),
      heavy: solute.filter((atom) => this.isHeavy(atom)),
      solute,
    }[select];
    if (found.length === 0)
      throw dataError("select", `is "${select}", but there are no such atoms. List their numbers.`);
    return found;
  }

  checked(numbers: number[], key: string): number[] {
    const stray = numbers.find((atom) => atom >= this.atoms.length);
    if (stray === undefined) return numbers;
    throw dataError(key, `has ${stray}, but the atoms are numbered from 0 to ${this.atoms.length - 1}.`);
  }

  isHeavy(atom: number): boolean {
    return this.atoms[atom].element !== "H";
  }

  /** They add up to 1. */
  weights(logWeights: ArrayLike<number> | undefined): ReturnType<typeof normalizedWeights> {
    if (logWeights) requireLength(logWeights, this.count, "logWeights", "the list of frames");
    return normalizedWeights(this.count, (frame) => logWeights?.[frame] ?? 0);
  }

  private soluteResidues(): Residue[] {
    const all: Residue[] = [];
    for (const [index, { name, residue, residueName }] of this.atoms.entries()) {
      if (waterNames.has(residueName.trim().toUpperCase())) continue;
      if (all.at(-1)?.number !== residue) all.push({ number: residue, atoms: [], named: new Map(), followsOn: false });
      const own = all[all.length - 1];
      own.atoms.push(index);
      own.named.set(name, index);
    }
    const solute = all.filter(({ atoms }) => atoms.length > 1 || this.atoms[atoms[0]].element === "C");
    for (const [index, residue] of solute.entries()) {
      const [carbon, nitrogen] = [solute[index - 1]?.named.get("C"), residue.named.get("N")];
      residue.followsOn =
        carbon !== undefined && nitrogen !== undefined && this.distance(0, carbon, nitrogen) < longestPeptideBond;
    }
    return solute;
  }

  /** Atoms that were wrapped into a periodic cell one by one would give wrong distances. */
  private requireWhole(): void {
    for (const [index, { named, followsOn }] of this.residues.entries()) {
      const path = [
        followsOn ? this.residues[index - 1].named.get("C") : undefined,
        ...["N", "CA", "C"].map((name) => named.get(name)),
      ];
      for (const [k, from] of path.entries()) {
        const to = path[k + 1];
        if (from === undefined || to === undefined) continue;
        for (let frame = 0; frame < this.count; frame++)
          if (this.distance(frame, from, to) > 2 * longestPeptideBond)
            throw dataError(
              "positions",
              `has the bonded atoms ${from} and ${to} ${this.distance(frame, from, to).toFixed(1)} apart in frame ${frame}. Give whole molecules, in Å.`,
            );
      }
    }
  }
}
