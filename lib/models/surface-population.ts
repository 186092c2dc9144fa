// Chains on a surface as walkers and populations.
import type { Arguments } from "../native/addon.js";
import type { Warning } from "../result.js";
import { withCoordinates } from "./columns.js";
import type { ModelBase } from "./model.js";
import type { PopulationModel } from "./population-model.js";
import type { Surface } from "./surface-model.js";
import { overlapVariable } from "./surface-overlap.js";
import { walkerCosts } from "./walker-costs.js";
import type { Walkers } from "./walkers.js";

export interface SurfaceSampling {
  /** The native rule of a transition, its metric and its `largestStep`. */
  rule: Arguments;
  followsGradient: boolean;
  /** A sweep is one of the surface's own single moves for each coordinate. */
  movesSingly?: boolean;
  movesPerSweep: number;
  gradientsPerSweep: number;
  /** Points in equilibrium, one after another, and a step that is stable there. */
  starts?: Float64Array;
  firstStep: number;
  hottest: number;
  warnings: Warning[];
}

const mostSummarised = 256;

/** Of one step of an integrator, or one move, with its evaluation. */
export const stepSecondsOf = ({ gradientSeconds, dimension }: Surface): number =>
  gradientSeconds + 50e-9 + 1e-9 * dimension;

export function surfacePopulation(base: ModelBase, surface: Surface, sampling: SurfaceSampling): PopulationModel {
  const { native, bytes, noun, samples, warnings } = base;
  const { dimension, size, boltzmann, names, arrayUnits } = surface;
  const { rule, followsGradient, movesPerSweep, gradientsPerSweep, hottest, firstStep } = sampling;
  const { starts = new Float64Array(), movesSingly = false } = sampling;
  const origin = new Float64Array(surface.watchedReadings === undefined && dimension <= mostSummarised ? dimension : 0);
  origin.set(starts.subarray(0, origin.length));
  const observables =
    origin.length > 0 ? withCoordinates(surface.observables, origin, names.length) : surface.observables;
  const denseEntries = rule.factor ? dimension ** 2 : 0;
  const sweepSeconds =
    movesSingly && surface.singleMoves
      ? surface.singleMoves.sweepSeconds
      : gradientsPerSweep * (stepSecondsOf(surface) + 0.15e-9 * denseEntries) +
        movesPerSweep * (80e-9 + 1e-9 * dimension);
  const { readingSeconds = observables.radialBins ? 10 * surface.gradientSeconds : 0 } = surface;
  const unbounded = { lowest: Number.NEGATIVE_INFINITY, highest: Number.POSITIVE_INFINITY };
  const steps = { stepSize: firstStep, volumeStep: 0, largestStep: Number(rule.largestStep) };
  const walkers: Walkers = {
    settings: {
      ...{ ...surface.settings, ...rule, ...steps, movesPerSweep, gradientsPerSweep, starts, origin, movesSingly },
      walkers: followsGradient ? "hmc" : "surface-moves",
      stepBeta: 1 / hottest,
      field: 0,
      secondsPerSweep: sweepSeconds,
    },
    lanes: 1,
    sweepSeconds,
    readingSeconds: 20e-9 + 1e-9 * dimension + readingSeconds,
    bytes: surface.bytes + 130 * dimension + 20 * denseEntries,
    isSmooth: followsGradient,
    field: 0,
    x: unbounded,
    energy: unbounded,
    meanEnergy: Number.POSITIVE_INFINITY,
    energyVariance: Number.POSITIVE_INFINITY,
    largestJump: 6 * hottest,
    freedom: dimension,
    patienceSeconds: surface.patienceSeconds,
    variables: surface.periods ? [overlapVariable(surface.periods, followsGradient)] : [],
    steps,
    observablesAt: () => observables,
    warningsAt: () => sampling.warnings,
  };
  return {
    ...{ native, bytes, size, noun, samples, warnings, boltzmann, names, arrayUnits, walkers },
    capability: "population",
    workUnit: movesSingly ? "moves" : "gradients",
    energyOffset: 0,
    logStateCount: 0,
    costs: walkerCosts(walkers),
    hasWalkersAlone: true,
    isAnchored: false,
    isIsobaric: false,
    stateBytes: 8 * dimension,
    energyTolerance: 1e-6 * hottest,
    hotTemperature: 0,
    annealingRange: surface.annealingRange ?? { hot: hottest, cold: hottest / 10, frozen: hottest / 1e5 },
    clusterObstacle: "it has no cluster moves",
    cyclesUnderMetropolis: false,
    observables: () => observables,
    warningsAt: walkers.warningsAt,
    goal: { name: "lowestEnergy", energyAt: (energy) => energy },
    present: (state) => ({ values: {}, arrays: surface.arraysOf(new Float64Array(state.slice().buffer)) }),
  };
}
