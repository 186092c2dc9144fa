// Molecules and their force field, in kcal/mol, Å, radians and g/mol. Atoms count from 0.
import { widthsOf } from "./cell-vectors.js";
import { fileError } from "./text.js";

export interface AtomLabel {
  name: string;
  element: string;
  residue: string;
  /** From 1. */
  residueNumber: number;
}

/** stiffness × (x − rest)² of a distance, an angle or a dihedral. */
export interface Harmonic {
  atoms: number[];
  stiffness: number;
  rest: number;
}

/** height × (1 + cos(periodicity × φ − phase)) */
export interface Torsion {
  atoms: number[];
  height: number;
  periodicity: number;
  phase: number;
}

/** The ends of a torsion: c12/r¹² − c6/r⁶ + chargeProduct/r, with the force field's scaling. */
export interface ScaledPair {
  atoms: number[];
  c12: number;
  c6: number;
  chargeProduct: number;
}

export interface Topology {
  labels: AtomLabel[];
  masses: number[];
  /** Scaled so that two of them have the energy q q′/r. */
  charges: number[];
  /** Each atom's Lennard-Jones kind, and the coefficients by ordered pair of kinds. */
  kinds: number[];
  kindCount: number;
  c12: number[];
  c6: number[];
  /** The two atoms of each pair that has no plain non-bonded energy. */
  exclusions: number[];
  bonds: Harmonic[];
  angles: Harmonic[];
  ureyBradleys: Harmonic[];
  impropers: Harmonic[];
  torsions: Torsion[];
  scaledPairs: ScaledPair[];
  /** Five atoms make two dihedrals. A map has its energies by the first and then the second, in equal steps from −π. */
  cmaps: { atoms: number[]; map: number }[];
  maps: number[][];
  /** For generalised Born. */
  born?: { radii: number[]; screens: number[] };
  /** Three lengths, and three angles in degrees. */
  box?: number[];
  /** Of a droplet. */
  capRadius?: number;
}

/** The cell in LAMMPS's form with these three lengths and angles; NaN if there is none. */
export function cellOfBox([a, b, c, ...degrees]: readonly number[]): Float64Array {
  const [alpha, beta, gamma] = degrees.map((angle) => (angle === 90 ? 0 : Math.cos((angle * Math.PI) / 180)));
  const sine = Math.sqrt(1 - gamma ** 2);
  const tilt = (alpha - beta * gamma) / sine;
  return Float64Array.of(a, 0, 0, b * gamma, b * sine, 0, c * beta, c * tilt, c * Math.sqrt(1 - beta ** 2 - tilt ** 2));
}

export function checkedCellOfBox(box: readonly number[], file: string): Float64Array {
  const cell = cellOfBox(box);
  if (Math.min(...widthsOf(cell)) > 0 && box.every((value, k) => value > 0 && value < (k < 3 ? 1e4 : 180))) return cell;
  throw fileError(
    file,
    undefined,
    `the box ${box.join(" ")} is not a cell. End the file with its three lengths, and its three angles in degrees.`,
  );
}

export function boxOfCell(cell: Float64Array): number[] {
  const edges = [0, 3, 6].map((first) => cell.subarray(first, first + 3));
  const lengths = edges.map((edge) => Math.hypot(...edge));
  const between = (j: number, k: number): number =>
    (180 / Math.PI) *
    Math.acos(edges[j].reduce((sum, x, axis) => sum + x * edges[k][axis], 0) / lengths[j] / lengths[k]);
  return [...lengths, between(1, 2), between(0, 2), between(0, 1)];
}
