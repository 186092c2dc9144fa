// What methods know of a model that can be run as a population of replicas.
import type { Extent } from "../analysis/cells.js";
import type { Arguments } from "../native/addon.js";
import type { Measurements, Warning } from "../result.js";
import type { ModelBase } from "./model.js";
import type { UnitSystem } from "./units.js";
import type { Walkers } from "./walkers.js";

export type Update = "damped-metropolis" | "metropolis" | "heat-bath" | "cluster";

/** One row of a population, as the native side takes it. */
export type PopulationShape = {
  /** Replicas of all its samples together. Replica r belongs to sample firstSample + r % samples. */
  width: number;
  firstSample: number;
  samples: number;
  /** Whether vector lanes hold different samples or replicas of one. */
  acrossSamples: boolean;
};

/** The model's own columns, from the sums that follow the common ones in a cell. */
export interface Observables {
  sumCount: number;
  /** By column, in the order of `derive`. */
  units: Record<string, string>;
  /** Writes the `thermalCount` quantities of one sample that are averaged over disorder, after the energy columns. */
  thermal(cell: Float64Array, temperature: number, out: Float64Array): void;
  thermalCount: number;
  /** From those, writes the columns and then the probability of each of `overlapBins`, after the energy columns. */
  derive(thermal: Float64Array, out: Float64Array): void;
  /** Where a cell has the sum and the count of each average that may relax slowly. */
  probes: { sum: number; count: number; origin?: number }[];
  overlapBins: { center: number; width: number }[];
  /** Where the bins of g(r) are, which `derive` writes last. */
  radialBins?: { distances: number[]; unit: string };
  /** The bins of a Ramachandran map, whose probabilities `derive` writes last. */
  ramachandran?: { side: number; units: UnitSystem };
  /** The coordinates whose means and deviations `derive` writes last, in pairs. */
  coordinates?: { count: number; unit: string };
  /** Where a cell has a sum that is 0 unless the warning holds. */
  concern?: { sum: number; warning: Warning };
}

/** Energy bins [origin + k × width, origin + (k + 1) × width), `merge` of which make a reported one. */
export interface EnergyLevels {
  origin: number;
  width: number;
  merge: number;
  /** Each bin holds one possible energy, at its centre. */
  discrete: boolean;
  /** Above this β, a Boltzmann factor changes too much across one bin for its histogram to be used. */
  largestBeta: number;
}

/** Rough costs on a typical core. They are constants, since tuning must not depend on the machine. */
export interface Costs {
  /** The most samples that one population takes across its lanes, and whether they share noise. */
  samplesPerPopulation: number;
  sharesNoise: boolean;
  /** What a run of one sample needs for its error bars, if its chains are not to be dearer than they must. */
  fewestReplicas: number;
  /** The replicas of one sample that cost no more than one does. */
  freeReplicas(update: Update): number;
  sweepSeconds(shape: PopulationShape, update: Update): number;
  measurementSeconds(shape: PopulationShape): number;
  bytes(shape: PopulationShape): number;
  /** What the model keeps for a population of this shape, whatever its width. */
  couplingBytes(shape: PopulationShape): number;
}

export interface PopulationModel extends ModelBase, Extent {
  capability: "population";
  costs: Costs;
  walkers: Walkers;
  /** Its populations are made of its walkers, which have Metropolis moves alone, no overlaps and no device. */
  hasWalkersAlone: boolean;
  /** Of a lattice that ranks can share in slabs. */
  layers?: number;
  /** Of units. Without an item, extensive columns are totals. */
  names: { energy: string; temperature: string; item?: string };
  /** Whether it has an infinite temperature, whose states can be counted. */
  isAnchored: boolean;
  /** Its energies are enthalpies. */
  isIsobaric: boolean;
  /** What a task that anneals needs of a model that is not anchored. */
  annealingSource?: Arguments & { firstBeta: number };
  /** Of one replica's state. */
  stateBytes: number;
  /** If a state is doubles: how many for each spin, and what is wrong with those from `first` on, if anything. */
  spinValues?: { perSpin: number; faultAt(values: ArrayLike<number>, first: number): string | undefined };
  /** Of the arrays that `present` gives beside `state`. */
  arrayUnits: Record<string, string>;
  /** Energies this close count as equal. */
  energyTolerance: number;
  /** A temperature at which local moves should still mix quickly. */
  hotTemperature: number;
  /** Where simulated annealing does its work, and where even the weakest term is frozen. */
  annealingRange: { hot: number; cold: number; frozen: number };
  /** Why cluster updates cannot be used, if so. */
  clusterObstacle?: string;
  /** Textbook Metropolis sweeps in a fixed order would not reach equilibrium. */
  cyclesUnderMetropolis: boolean;

  observables(wanted: { overlaps: boolean; overlapBins: number }): Observables;
  energyLevels?(coldest: number): EnergyLevels;
  /** What the user should know before trusting sweeps at this temperature. */
  warningsAt(coldest: number): Warning[];
  /** The name of the value that `ground-state` optimises, and its value at a total energy. */
  goal: { name: "lowestEnergy" | "cut" | "objective"; energyAt(goal: number): number };
  /** The values and arrays that present configurations, one per sample, in the user's own terms. */
  present(states: Int8Array): Pick<Measurements, "values" | "arrays">;
}

/** What a task on a population needs beside its own settings. */
export function populationSettings(model: PopulationModel): Arguments {
  return model.hasWalkersAlone ? model.walkers.settings : {};
}

export const spinNames = { energy: "coupling", temperature: "coupling/k_B", item: "spin" };
