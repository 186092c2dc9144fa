// What the readers of potential files give, in eV, Å and g/mol.
import type { Warning } from "../result.js";

/** E = Σ_i F_i(Σ_j ρ_ij(r)) + Σ_{i<j} φ_ij(r). Tables start at 0 and have equal steps. */
export interface EamTables {
  elements: { name: string; mass: number }[];
  cutoff: number;
  densityStep: number;
  distanceStep: number;
  /** F, by element. */
  embedding: Float64Array[];
  /** `density[from][at]` is what an atom of element `from` adds at an atom of element `at`. */
  density: Float64Array[][];
  /** r × φ(r), by both elements. */
  pairTimesDistance: Float64Array[][];
  warnings: Warning[];
}

/** The columns of an entry of a LAMMPS `.sw` file. */
export interface StillingerWeberEntry {
  epsilon: number;
  sigma: number;
  a: number;
  lambda: number;
  gamma: number;
  cosTheta: number;
  A: number;
  B: number;
  p: number;
  q: number;
  tolerance: number;
}

export interface StillingerWeberTables {
  elements: string[];
  /** By "centre second third". A triplet that the file lacks is absent. */
  entries: Map<string, StillingerWeberEntry>;
  warnings: Warning[];
}
