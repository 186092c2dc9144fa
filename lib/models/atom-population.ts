// Atoms as walkers and populations, moved by Metropolis steps or by dynamics. Their energies are over k_B.
import { volumeOf } from "../formats/cell-vectors.js";
import type { Arguments } from "../native/addon.js";
import type { Warning } from "../result.js";
import { type AtomReadings, atomObservables } from "./atom-observables.js";
import { braggWaves } from "./bragg-waves.js";
import { type Barostat, extentOf, type GradientModel } from "./gradient-model.js";
import type { PopulationModel } from "./population-model.js";
import { walkerCosts } from "./walker-costs.js";
import type { Variable, Walkers } from "./walkers.js";

export interface AtomSampling extends Pick<AtomReadings, "radialRange" | "radialBins" | "hasKineticEnergy"> {
  /** The native conditions of dynamics; without them, Metropolis moves. */
  dynamics?: Arguments;
  /** Of dynamics; by default ten. */
  stepsPerSweep?: number;
  /** In the user's units. */
  pressure?: number;
  barostat?: Barostat;
  hottest: number;
  /** What else the user should know. */
  warnings: Warning[];
}

const kindOf = (model: GradientModel): unknown => model.native.settings["term0.kind"];

export const isManyBody = (model: GradientModel): boolean =>
  kindOf(model) === "eam" || kindOf(model) === "stillinger-weber";

/** From above where most such solids melt. */
export function atomAnnealingRange(model: GradientModel): PopulationModel["annealingRange"] {
  const hot = isManyBody(model) ? 3000 : (0.8 * model.energy) / model.units.boltzmann;
  return { hot, cold: hot / 10, frozen: hot / 1e5 };
}

function moveSeconds(model: GradientModel): number {
  const { size, neighbors, native } = model;
  // A grid's 27 boxes hold about six times the neighbours.
  const search = 40e-9 + 0.4e-9 * Math.min(size, 6 * neighbors + 150);
  const isTuned =
    kindOf(model) === "lennard-jones" &&
    native.settings.kinds === 1 &&
    !native.settings.double &&
    !native.settings["term0.shiftsForce"];
  if (isTuned) return search;
  if (kindOf(model) === "ions") return 0.4e-6 + size * (native.settings.double ? 50e-9 : 2e-9);
  return kindOf(model) === "stillinger-weber"
    ? 8 * search + 1e-6
    : search + neighbors * (kindOf(model) === "lennard-jones" ? 8e-9 : 20e-9);
}

function atomWalkers(model: GradientModel, sampling: AtomSampling): Walkers {
  const { size, units, length } = model;
  const { dynamics, stepsPerSweep = 10, pressure, barostat, radialRange, radialBins } = sampling;
  const factor = units.pressure / units.boltzmann;
  const field = (pressure ?? 0) * factor;
  const moving = 0.5e-6 + size * moveSeconds(model);
  const sweepSeconds = dynamics ? 1.3 * stepsPerSweep * model.stepSeconds : moving * (barostat ? 1.5 : 1);
  const unbounded = { lowest: Number.NEGATIVE_INFINITY, highest: Number.POSITIVE_INFINITY };
  const steps = {
    stepSize: 0.1 * length,
    volumeStep: barostat ? 0.2 / Math.sqrt(size) : 0,
    largestStep: Math.max(model.cutoff, length),
  };
  const volume: Variable = {
    name: "volume",
    column: "totalVolume",
    unit: `${units.names.length}³`,
    lowest: 0,
    highest: unbounded.highest,
  };
  const crystallinity: Variable = {
    ...{ name: "crystallinity", column: "totalCrystallinity", unit: "1", lowest: 0, highest: size },
    changes: () => ({
      settings: {
        field: 0,
        heldField: field,
        waves: Float64Array.from(braggWaves(model, "method.flatIn").flat(), (periods) => periods >>> 0),
      },
      field: 0,
      conjugate: walkers.conjugate && { ...walkers.conjugate, factor: 0 },
      density: undefined,
      observablesAt: () => walkers.observablesAt(field),
    }),
  };
  const walkers: Walkers = {
    settings: {
      ...(dynamics ?? { ...steps, stepBeta: 1 / sampling.hottest }),
      walkers: dynamics ? "dynamics" : "atom-moves",
      stepsPerSweep,
      barostat: barostat ?? "none",
      cutoffFollowsCell: barostat !== undefined && model.cutoffFollowsCell,
      boltzmann: units.boltzmann,
      field,
      radialRange,
      radialBins,
      bondLength: Math.min(model.bondLength, 12 * length),
      secondsPerSweep: sweepSeconds,
    },
    lanes: 1,
    sweepSeconds,
    readingSeconds:
      (dynamics ? 0.1 * model.stepSeconds : 0.6 * moving) +
      (model.molecular ? 2e-9 * radialBins : radialBins > 0 ? size * model.neighbors * 10e-9 : 0),
    bytes: dynamics ? model.systemBytes + 1e5 : 80 * size + 1e4,
    isSmooth: dynamics !== undefined,
    field,
    conjugate: barostat && { column: "targetPressure", unit: units.names.pressure, factor },
    x: unbounded,
    energy: unbounded,
    meanEnergy: Number.POSITIVE_INFINITY,
    energyVariance: Number.POSITIVE_INFINITY,
    largestJump: 6 * sampling.hottest,
    freedom: 3 * size - (model.molecular?.constraints ?? 0),
    density: barostat && (model.molecular?.particles ?? size) / volumeOf(model.cell),
    variables: [...(barostat ? [volume] : []), ...(dynamics ? [] : [crystallinity])],
    steps: dynamics ? undefined : steps,
    observablesAt: (own) => atomObservables(model, { ...sampling, pressure: barostat && own * units.boltzmann }),
    warningsAt: () => [...sampling.warnings, ...(dynamics ? model.motionWarnings : [])],
  };
  return walkers;
}

export function atomPopulation(model: GradientModel, sampling: AtomSampling): PopulationModel {
  const { native, bytes, size, noun, samples, warnings, units } = model;
  const walkers = atomWalkers(model, sampling);
  return {
    native,
    bytes,
    size: extentOf(model).size,
    noun,
    samples,
    warnings,
    capability: "population",
    workUnit: walkers.isSmooth ? model.workUnit : "atom moves",
    energyOffset: 0,
    logStateCount: 0,
    boltzmann: units.boltzmann,
    costs: walkerCosts(walkers),
    walkers,
    hasWalkersAlone: true,
    names: { energy: units.names.energy, temperature: units.names.temperature, item: extentOf(model).item },
    isAnchored: false,
    isIsobaric: sampling.barostat !== undefined,
    stateBytes: 8 * (9 + 3 * size),
    arrayUnits: { "arrays.positions": units.names.length, "arrays.cell": units.names.length },
    energyTolerance: (1e-4 * size * model.energy) / units.boltzmann,
    hotTemperature: 0,
    annealingRange: atomAnnealingRange(model),
    clusterObstacle: "it has no cluster moves",
    cyclesUnderMetropolis: false,
    observables: () => walkers.observablesAt(walkers.field),
    warningsAt: walkers.warningsAt,
    goal: { name: "lowestEnergy", energyAt: (energy) => energy },
    present(state) {
      const numbers = new Float64Array(state.slice().buffer);
      const { cell, positions } = model.frame({ cell: numbers.slice(0, 9), positions: numbers.slice(9) });
      const arrays = {
        positions: { shape: [size, 3], data: positions },
        ...(model.hasCell && { cell: { shape: [3, 3], data: cell } }),
      };
      return { values: {}, arrays };
    },
  };
}
