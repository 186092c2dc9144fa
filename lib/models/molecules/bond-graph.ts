// What follows from the bonds: molecules, waters, the backbone, and the groups that constraints make rigid.
import { jobError } from "../../errors.js";
import { moved, reciprocalsOf, type Vector, vectorAt } from "../../formats/cell-vectors.js";
import type { Topology } from "../../formats/topology.js";

/** Bond k joins its first atom to atom k + 1; a triangle's last joins the other two. */
export interface RigidGroup {
  atoms: number[];
  lengths: number[];
}

const mostHydrogens = 4;

export class BondGraph {
  /** By atom. */
  readonly neighbors: { atom: number; length: number }[][];
  /** Each atom of one comes after another that it is bonded to. */
  readonly molecules: number[][] = [];
  private readonly parents: Int32Array;

  constructor(private readonly topology: Topology) {
    this.neighbors = topology.masses.map(() => []);
    for (const { atoms, rest } of topology.bonds)
      for (const [end, atom] of atoms.entries())
        if (this.lengthBetween(atom, atoms[1 - end]) === undefined)
          this.neighbors[atom].push({ atom: atoms[1 - end], length: rest });
    this.parents = new Int32Array(topology.masses.length).fill(-1);
    for (let root = 0; root < this.parents.length; root++) {
      if (this.parents[root] >= 0) continue;
      const molecule = [root];
      this.parents[root] = root;
      for (const member of molecule)
        for (const { atom } of this.neighbors[member].filter(({ atom }) => this.parents[atom] < 0)) {
          this.parents[atom] = member;
          molecule.push(atom);
        }
      this.molecules.push(molecule);
    }
  }

  isHydrogen(atom: number): boolean {
    return this.topology.labels[atom].element === "H";
  }

  isWater(molecule: readonly number[]): boolean {
    return (
      molecule.length === 3 &&
      molecule
        .map((atom) => this.topology.labels[atom].element)
        .sort()
        .join("") === "HHO"
    );
  }

  /** The largest molecule that is neither water nor one atom. */
  solute(): number[] | undefined {
    const others = this.molecules.filter((molecule) => molecule.length > 1 && !this.isWater(molecule));
    return others.length > 0
      ? others.reduce((largest, each) => (each.length > largest.length ? each : largest))
      : undefined;
  }

  /** Takes each atom to the periodic image that is next to the one it is bonded to. */
  makeWhole(positions: Float64Array, cell: Float64Array): void {
    const reciprocals = reciprocalsOf(cell);
    for (const atom of this.molecules.flat()) {
      const [own, parent] = [vectorAt(positions, atom), vectorAt(positions, this.parents[atom])];
      const turns = reciprocals.map((row) =>
        Math.round(row.reduce((sum, x, axis) => sum + x * (parent[axis] - own[axis]), 0)),
      );
      positions.set(moved(own, cell, turns as Vector), 3 * atom);
    }
  }

  /** By the number of each residue that has both φ and ψ: the carbon before it, its N, CA and C, and the next nitrogen. */
  backbones(): Map<number, number[]> {
    const { labels } = this.topology;
    const beside = (atom: number | undefined, name: string, isOwn: boolean): number | undefined =>
      atom === undefined
        ? undefined
        : this.neighbors[atom].find(
            (other) =>
              labels[other.atom].name === name &&
              (labels[other.atom].residueNumber === labels[atom].residueNumber) === isOwn,
          )?.atom;
    const found = new Map<number, number[]>();
    for (const [alpha, { name, residueNumber }] of labels.entries()) {
      if (name !== "CA") continue;
      const [nitrogen, carbon] = [beside(alpha, "N", true), beside(alpha, "C", true)];
      const five = [beside(nitrogen, "C", false), nitrogen, alpha, carbon, beside(carbon, "N", false)];
      if (five.every((atom) => atom !== undefined)) found.set(residueNumber, five);
    }
    return found;
  }

  rigidGroups(constraints: "none" | "water" | "hydrogens"): RigidGroup[] {
    if (constraints === "none") return [];
    const angleAt = new Map(this.topology.angles.map(({ atoms, rest }) => [atoms[1], rest]));
    return this.molecules.flatMap((molecule) => {
      if (this.isWater(molecule)) return [this.rigidWater(molecule, angleAt)];
      return constraints === "hydrogens" ? molecule.flatMap((atom) => this.withHydrogens(atom)) : [];
    });
  }

  private lengthBetween(first: number, second: number): number | undefined {
    return this.neighbors[first].find(({ atom }) => atom === second)?.length;
  }

  private refuse(atom: number, fault: string): never {
    const { name, residue, residueNumber } = this.topology.labels[atom];
    throw jobError(
      "model.constraints",
      `cannot hold atom ${atom + 1} (${name} of ${residue} ${residueNumber}), ${fault}. Set it to "none".`,
    );
  }

  private rigidWater(molecule: readonly number[], angleAt: Map<number, number>): RigidGroup {
    const atoms = [...molecule].sort((a, b) => Number(this.isHydrogen(a)) - Number(this.isHydrogen(b)));
    const [a, b] = [1, 2].map((k) => this.lengthBetween(atoms[0], atoms[k]) ?? Number.NaN);
    const across =
      this.lengthBetween(atoms[1], atoms[2]) ??
      Math.sqrt(a * a + b * b - 2 * a * b * Math.cos(angleAt.get(atoms[0]) ?? Number.NaN));
    if (!(across < a + b && across > Math.abs(a - b)))
      this.refuse(atoms[0], "whose bonds and angle do not give this water a shape");
    return { atoms, lengths: [a, b, across] };
  }

  private withHydrogens(atom: number): RigidGroup[] {
    const hydrogens = this.neighbors[atom].filter((other) => this.isHydrogen(other.atom));
    if (this.isHydrogen(atom) && this.neighbors[atom].length > 1) this.refuse(atom, "a hydrogen with several bonds");
    if (hydrogens.length > mostHydrogens) this.refuse(atom, `which has more than ${mostHydrogens} hydrogens`);
    if (hydrogens.length === 0 || (this.isHydrogen(atom) && hydrogens[0].atom < atom)) return [];
    return [{ atoms: [atom, ...hydrogens.map((other) => other.atom)], lengths: hydrogens.map(({ length }) => length) }];
  }
}
