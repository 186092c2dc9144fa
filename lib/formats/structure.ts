// Atoms as files hold them: what every structure reader gives, and what every writer takes.
import type { Warning } from "../result.js";

export const structureFormats = ["lammps-data", "lammps-dump", "xyz", "poscar"] as const;
export type StructureFormat = (typeof structureFormats)[number];

export const atomStyles = ["atomic", "charge", "molecular", "full"] as const;
export type AtomStyle = (typeof atomStyles)[number];

export interface Species {
  /** An element or another label. Absent for a numbered type that the file does not name. */
  name?: string;
  mass?: number;
}

export interface Structure {
  /** The cell vectors a, b and c in turn, in any orientation. Absent if the file has none. */
  cell?: Float64Array;
  origin: [number, number, number];
  /** Along a, b and c. Absent if the file does not say. */
  periodic?: [boolean, boolean, boolean];
  /** x, y and z of each atom, unwrapped by any image flags. Atoms are in the order of their ids. */
  positions: Float64Array;
  /** The file's own ids, rising. Absent where atoms simply count from 1. */
  ids?: Float64Array;
  /** For each atom, an index into `species`. */
  kinds: Uint16Array;
  /** Numbered types in their order, used or not; otherwise names in the order in which they first appear. */
  species: Species[];
  /** Where an atom came from, as "file, line 12". */
  placeOf(atom: number): string;
  /** One `ignored-input` for each kind of thing in the file that a model of bare atoms does not use. */
  warnings: Warning[];
}

export interface StructureRequest {
  /** By default the contents decide. */
  format?: StructureFormat;
  /** For a data file whose columns could be read in more than one way. */
  atomStyle?: AtomStyle;
  /** Of a trajectory, from 0; negative counts from the end. By default the last, with a warning if there are several. */
  frame?: number;
}

/** One configuration to write. */
export interface Frame extends Required<Pick<Structure, "cell" | "origin" | "periodic" | "positions" | "kinds">> {
  ids?: Float64Array;
  species: Required<Species>[];
  velocities?: Float64Array;
  step?: number;
  time?: number;
}
