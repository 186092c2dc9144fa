// What methods know of a model's walkers. A state has two native coordinates x and y, and the energy
// x + field × y, as native/walkers/weight.hpp has it.
import type { Arguments } from "../native/addon.js";
import type { Warning } from "../result.js";
import type { Observables } from "./population-model.js";

/** With a spacing, every value is the lowest plus a whole multiple of it. */
export interface Bounds {
  lowest: number;
  highest: number;
  spacing?: number;
}

export type VariableName = "magnetization" | "overlap" | "occupancy" | "volume" | "crystallinity";

/** What y can be. */
export interface Variable extends Bounds {
  name: VariableName;
  /** Of its key column. */
  column: string;
  unit: string;
  /** Of a continuous variable: where a walk is flat, if not over what a survey finds, and the widest bin that will do. */
  flatRange?: [number, number];
  binWidth?: number;
  /** For an overlap that depends on its references: the variable for these, which it checks. */
  about?(references: readonly (readonly number[])[]): Variable;
  /** What is different about the walkers when it is chosen. */
  changes?(): Partial<Walkers>;
  /** If moves can keep it fixed: ln of the number of states with this value. */
  logCountAt?(value: number): number;
}

/** The field, as users see it. */
export interface Conjugate {
  column: "crystalField" | "targetPressure";
  unit: string;
  /** The native field for a value of 1. */
  factor: number;
}

/** Of continuous moves at one β; they grow as √T. */
export interface Steps {
  stepSize: number;
  volumeStep: number;
  largestStep: number;
}

export interface Walkers {
  /** For every task on them. */
  settings: Arguments;
  /** The walkers of a pack, and what a pack costs. */
  lanes: number;
  sweepSeconds: number;
  readingSeconds: number;
  bytes: number;
  /** They follow forces, so their weight must be smooth. */
  isSmooth: boolean;
  field: number;
  conjugate?: Conjugate;
  x: Bounds;
  energy: Bounds;
  /** At infinite temperature. */
  meanEnergy: number;
  energyVariance: number;
  /** Of the energy in one move, or as much as matters. */
  largestJump: number;
  /** Coordinates, or spins. */
  freedom: number;
  /** What learning a weight may take on one core, if the surface is too rugged for its size to say. */
  patienceSeconds?: number;
  /** Of atoms in a free cell, at the start. */
  density?: number;
  /** Of the two interfaces that coexisting phases have. */
  interfaceArea?: number;
  /** Of Ising-type models: whether reversing every spin keeps the energy, and the couplings are also random. */
  bonds?: number;
  isSymmetric?: boolean;
  isGlass?: boolean;
  variables: Variable[];
  /** Where their tuning starts. */
  steps?: Steps;
  observablesAt(field: number): Observables;
  /** For the variable "overlap": checks the user's state, and gives it as the native side takes it. */
  referenceOf?(spins: readonly number[]): Float64Array;
  warningsAt(coldest: number): Warning[];
}

const siteLanes = 16;

/** Of a pack of lattice walkers. */
export function siteCosts(
  spins: number,
  bonds: number,
  components = 1,
): Pick<Walkers, "lanes" | "sweepSeconds" | "readingSeconds" | "bytes"> {
  return {
    lanes: siteLanes,
    sweepSeconds: 100e-9 + spins * 12e-9 + bonds * components * 1.5e-9,
    readingSeconds: 200e-9 + spins * 12e-9,
    bytes: 4 * siteLanes * components * spins,
  };
}
