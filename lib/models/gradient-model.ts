// What methods know of a model that has energy, forces and virial.
import type { PdbLabel } from "../formats/pdb.js";
import type { Frame } from "../formats/structure.js";
import type { Warning } from "../result.js";
import type { ModelBase } from "./model.js";
import type { EnergyPart } from "./molecules/force-field.js";
import type { Potential } from "./potentials/potential.js";
import type { Restructuring } from "./restructure.js";
import type { UnitSystem } from "./units.js";

export type Barostat = "isotropic" | "per-axis" | "z";

/** As the native side gives it: positions are unwrapped, and measured from the cell's origin. */
export interface NativeConfiguration {
  cell: Float64Array;
  positions: Float64Array;
  velocities?: Float64Array;
}

/** What atoms have when bonds make molecules of them. Extensive columns are then totals. */
export interface Molecular {
  /** By native part of the energy: its name, if the model has it. */
  parts: (EnergyPart | undefined)[];
  /** The bonds of fixed length; and the particles of the ideal pressure, where a rigid group is one. */
  constraints: number;
  particles: number;
  /** If there is a molecule whose shape is measured: the bins along each angle of its Ramachandran map, or 0. */
  mapSide?: number;
  /** What its vibrations allow at this k_B T, which needs no pilot run. */
  timestep(thermalEnergy: number): number;
  thermostatTime: number;
  /** Of `minimize`: its default, and a time step that is stable for unit masses. */
  forceTolerance: number;
  descentStep: number;
  labels: PdbLabel[];
  /** By name. */
  files: Record<string, (frame: Frame) => Iterable<string>>;
}

export interface GradientModel
  extends ModelBase,
    Pick<Potential, "isSoft" | "uhlenbeckFord" | "omittedPressure" | "cutoffFollowsCell" | "deviceObstacle"> {
  capability: "gradient";
  molecular?: Molecular;
  units: UnitSystem;
  periodic: readonly boolean[];
  /** False for a cluster that came without a cell. */
  hasCell: boolean;
  origin: readonly number[];
  cell: Float64Array;
  /** Measured from the origin; none if each run scatters the atoms. */
  positions?: Float64Array;
  /** Those that have atoms, with their masses in native units and their numbers in the structure. */
  species: { name?: string; type: number; count: number; mass: number }[];
  /** By atom, its place among them. */
  speciesOf: Uint16Array;
  cutoff: number;
  /** About a bond's length, and the depth of its well. */
  length: number;
  energy: number;
  /** In native units: energy × time²/length². */
  lightestMass: number;
  /** A time step that is surely short enough, at this k_B T. */
  cautiousTimestep(thermalEnergy: number): number;
  /** Between the first and second shells of neighbours. */
  bondLength: number;
  /** If the structure was built as one. */
  lattice?: string;
  /** How the cell should follow a pressure, unless the job says. */
  barostat: Barostat;
  /** Why the cell cannot change, if so. */
  barostatObstacle?: string;
  /** For methods that follow the forces. */
  motionWarnings: Warning[];
  /** Of one native system, and of one step of it on a typical core. */
  systemBytes: number;
  stepSeconds: number;
  /** Of an atom, within the reach of the lists. */
  neighbors: number;
  /** Throws if this cell would take more images or neighbours than can be listed. */
  requireUsableCell(cell: Float64Array, key: string): void;
  restructure(change: Restructuring): Promise<GradientModel>;
  /** A configuration in the user's own frame, with the species and the ids. */
  frame(configuration: NativeConfiguration): Frame;
}

/** What extensive columns are divided by, and what they are then given for. */
export function extentOf({ molecular, size }: GradientModel): { size: number; item?: string } {
  return molecular ? { size: 1 } : { size, item: "atom" };
}

/** The native histogram of a molecule, which stands in place of g(r). With one bin it is only measured, not mapped. */
export function mapBinsOf({ mapSide }: Molecular, isMapped = true): number {
  return mapSide === undefined ? 0 : isMapped ? Math.max(mapSide ** 2, 1) : 1;
}
