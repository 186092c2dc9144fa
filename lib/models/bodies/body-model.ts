// Models that are moved one body at a time, as native/bodies has them.
import type { Arguments } from "../../native/addon.js";
import type { Measurements } from "../../result.js";
import type { CrystalSites } from "../cage.js";
import { type Column, observablesOf } from "../columns.js";
import type { PopulationModel } from "../population-model.js";
import { walkerCosts } from "../walker-costs.js";
import type { Walkers } from "../walkers.js";

/** The system without its energy, from which absolute free energies are reached. */
export interface IdealState {
  /** ln Z, with N! and the thermal wavelengths. */
  logPartitionAt(temperature: number): number;
  /** In k_B: what those wavelengths add to the heat capacity. */
  kineticCapacity: number;
  /** For tasks that must reach it. */
  settings?: Arguments;
  /** Its density, if it is a bulk gas. */
  density?: number;
}

export interface Caging {
  sites: CrystalSites;
  /** Of bodies that turn: the settings of a cone of this cosine, and ln of the share of orientations that it leaves. */
  cone?(cosine: number): { settings: Arguments; logShare: number };
}

export interface BodyModel extends PopulationModel {
  ideal: IdealState;
  /** With them, scaling the energy to nothing leaves hard spheres. */
  hasHardCores?: boolean;
  caging?: Caging;
  /** In energy per volume. */
  pressureUnit?: number;
  /** Its pressure is −∂F/∂V, with no step at a cutoff left out. */
  hasExactPressure?: boolean;
  /** The same bodies at a density, as a crystal or as a fluid. */
  rebuilt?(density: number, isCrystal: boolean): BodyModel;
}

export const isOfBodies = (model: PopulationModel): model is BodyModel => "ideal" in model;

export interface BodyDescription extends Pick<PopulationModel, "noun" | "names">, Pick<Walkers, "freedom"> {
  settings: Arguments & { walkers: string; count: number };
  boltzmann?: number;
  field?: number;
  moveSeconds: number;
  steps: { stepSize: number; largestStep: number };
  /** A temperature at which it is disordered, and the spacing of its energies if they have one. */
  hot: number;
  spacing?: number;
  columns?: Column[];
  /** Of `positions`, and the unit of its entries. */
  shape?: number[];
  lengthUnit?: string;
  cell?: Float64Array;
}

export function bodyPopulation(description: BodyDescription): PopulationModel {
  const { settings, noun, names, freedom, moveSeconds, hot, spacing, cell } = description;
  const { boltzmann = 1, field = 0, columns = [], shape = [0], lengthUnit = "σ" } = description;
  const sweepSeconds = 60e-9 + settings.count * moveSeconds;
  const stateBytes = shape.reduce((bytes, length) => bytes * length, 8);
  const steps = { ...description.steps, volumeStep: 0 };
  const observables = observablesOf(2, columns);
  const pairs = (settings.count * (settings.count - 1)) / 2;
  const bounds = spacing
    ? { lowest: -spacing * pairs, highest: 0, spacing }
    : { lowest: Number.NEGATIVE_INFINITY, highest: Number.POSITIVE_INFINITY };
  const walkers: Walkers = {
    settings: {
      ...settings,
      ...steps,
      stepBeta: 1 / hot,
      field,
      secondsPerSweep: sweepSeconds,
      readings: 2,
      stateBytes,
    },
    ...{
      lanes: 1,
      sweepSeconds,
      readingSeconds: 0.6 * sweepSeconds,
      bytes: 4 * stateBytes + 100 * settings.count + 1e4,
    },
    ...{ isSmooth: false, field, x: bounds, energy: bounds, freedom, steps, variables: [], largestJump: 6 * hot },
    ...{ meanEnergy: Number.POSITIVE_INFINITY, energyVariance: Number.POSITIVE_INFINITY },
    observablesAt: () => observables,
    warningsAt: () => [],
  };
  return {
    ...{ capability: "population", native: { kind: "described", settings: {} }, bytes: 0, samples: 1, warnings: [] },
    ...{ noun, names, boltzmann, walkers, stateBytes, size: names.item ? settings.count : 1, workUnit: "moves" },
    ...{
      energyOffset: 0,
      logStateCount: 0,
      costs: walkerCosts(walkers),
      hasWalkersAlone: true,
      isAnchored: false,
      isIsobaric: false,
    },
    arrayUnits: { "arrays.positions": lengthUnit, ...(cell && { "arrays.cell": lengthUnit }) },
    energyTolerance: spacing ? spacing / 4 : 1e-5 * hot * settings.count,
    hotTemperature: 0,
    annealingRange: { hot, cold: hot / 6, frozen: hot / (spacing ? 30 : 1e5) },
    clusterObstacle: "it has no cluster moves",
    cyclesUnderMetropolis: false,
    observables: () => observables,
    warningsAt: () => [],
    goal: { name: "lowestEnergy", energyAt: (energy) => energy },
    present(state) {
      const arrays: Measurements["arrays"] = { positions: { shape, data: new Float64Array(state.slice().buffer) } };
      return { values: {}, arrays: { ...arrays, ...(cell && { cell: { shape: [3, 3], data: cell } }) } };
    },
  };
}
