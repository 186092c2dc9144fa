// What a walk is flat in. A layout says what to survey, lays the grid, and turns ln g into a weight.
import { jobError } from "../../errors.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Variable } from "../../models/walkers.js";
import {
  type Axis,
  type AxisKey,
  axisOfVariable,
  axisOver,
  binOf,
  cellCount,
  centerOf,
  energyKey,
  type Grid,
  requireCells,
  variableKey,
} from "./grid.js";
import { hullOf, type Survey, type SurveyPlan, spreadOf, statesOf } from "./survey.js";
import {
  binsIn,
  continuation,
  knownBins,
  marksWithin,
  smoothed,
  snapped,
  type Terrain,
  type Weight,
} from "./terrain.js";
import { type Ensemble, wholeWindow } from "./walk-task.js";

export interface Layout {
  survey: SurveyPlan;
  /** By axis. */
  keys: AxisKey[];
  /** It reaches infinite temperature, where the states can be counted. */
  isAnchored: boolean;
  /** Its table is ln g over the energy, or over x and y, with no other factor in the weight. */
  isDensityOfStates: boolean;
  /** It covers every level that walkers can reach. */
  isWhole?: boolean;
  terrainOf(survey: Survey): Terrain;
  weightOf(terrain: Terrain): Weight;
}

/** How far below its canonical peak ln P may be where a weight is still flat. */
const likelyDepth = 2;

/** In the user's units. */
export interface Coverage {
  coldest: number;
  hottest: number;
  binWidth?: number;
  energyRange?: [number, number];
}

/** The axis of x + field × y that holds what a survey found, with its tails. */
export function energyAxis(
  model: PopulationModel,
  survey: Survey,
  field: number,
  coverage: Coverage,
  isWhole = false,
): Axis {
  const { walkers, boltzmann, energyOffset } = model;
  const { low, high, lowDeviation, highDeviation } = spreadOf(survey, 1, field);
  const bounds =
    field === walkers.field
      ? walkers.energy
      : field === 0
        ? walkers.x
        : { lowest: Number.NEGATIVE_INFINITY, highest: Number.POSITIVE_INFINITY };
  const [first = low, last = high] = coverage.energyRange?.map((energy) => energy / boltzmann - energyOffset) ?? [];
  const margin =
    (high - low) / 6 + walkers.largestJump + (isWhole && Number.isFinite(bounds.lowest) ? Number.POSITIVE_INFINITY : 0);
  return axisOver(1, field, {
    low: Math.min(low, first) - 10 * lowDeviation - margin,
    high: Math.max(high, last) + 10 * highDeviation + margin,
    bounds,
    // A step of the weight is then half a k_B T at most.
    width: coverage.binWidth === undefined ? coverage.coldest / 2 : coverage.binWidth / boltzmann,
    isGiven: coverage.binWidth !== undefined,
    isCentered: model.isAnchored && field !== walkers.field,
  });
}

function terrainOn(survey: Survey, grid: Grid, guesses: boolean): Terrain {
  const cells = cellCount(requireCells(grid));
  return {
    survey,
    grid,
    entropy: guesses ? hullOf(statesOf(survey, grid), grid) : new Float64Array(cells),
    known: new Uint8Array(cells),
  };
}

const unweighted = ({ coldest, hottest }: Coverage): Omit<Ensemble, "windows"> => ({
  beta: 0,
  fieldBeta: 0,
  stepBeta: 1 / Math.sqrt(coldest * hottest),
});

function requireReachable(model: PopulationModel, { energyRange }: Coverage): void {
  if (!energyRange) return;
  const [lowest, highest] = [model.walkers.energy.lowest, model.walkers.energy.highest].map(
    (energy) => energy + model.energyOffset,
  );
  if (energyRange[0] >= energyRange[1])
    throw jobError("method.energyRange", `must be [low, high]; got [${energyRange.join(", ")}]. Swap them.`);
  if (energyRange[1] <= lowest || energyRange[0] >= highest)
    throw jobError(
      "method.energyRange",
      `lies outside the spectrum, which is within [${lowest}, ${highest}]. It is in total energies, not per spin.`,
    );
}

/**
 * Flat between the energies of the coldest and the hottest state, and canonical beyond them. With
 * `fieldBeta`, flat in x alone under that weight on y.
 */
export function overEnergy(model: PopulationModel, coverage: Coverage, fields: number[], fieldBeta?: number): Layout {
  const { walkers, boltzmann, energyOffset } = model;
  requireReachable(model, coverage);
  const given = coverage.energyRange?.map((energy) => energy / boltzmann - energyOffset);
  const isAnchored = model.isAnchored && (!given || (given[0] < walkers.meanEnergy && given[1] >= walkers.meanEnergy));
  const [hot, cold] = [isAnchored ? 0 : 1 / coverage.hottest, 1 / coverage.coldest];
  const field = fieldBeta === undefined ? walkers.field : 0;
  return {
    survey: { hot, cold, fields },
    keys: [energyKey(model, model.isIsobaric && fieldBeta === undefined ? "totalEnthalpy" : "totalEnergy")],
    isAnchored,
    isDensityOfStates: fieldBeta === undefined,
    terrainOf: (survey) => terrainOn(survey, [energyAxis(model, survey, field, coverage)], true),
    weightOf(terrain) {
      const { grid, entropy } = terrain;
      const [axis] = grid;
      const spread = spreadOf(terrain.survey, 1, field);
      const known = knownBins(terrain);
      const likelyAt = (beta: number): number[] => {
        const gains = (fieldBeta === undefined ? known : []).map((bin) => entropy[bin] - beta * centerOf(axis, bin));
        const peak = gains.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);
        return known.filter((_, k) => gains[k] > peak - likelyDepth).map((bin) => centerOf(axis, bin));
      };
      const wanted = (
        given ?? [
          Math.min(spread.low - spread.lowDeviation, ...likelyAt(cold).slice(0, 1)),
          Math.max(spread.high + spread.highDeviation, ...likelyAt(hot).slice(-1)),
        ]
      ).map((energy) => binOf(axis, energy));
      const [low, high] = snapped(known, wanted[0], wanted[1]);
      // Below the lowest level known, a slope that is too steep would trap whoever finds a lower one.
      const steepest =
        low === known[0] && !walkers.steps && model.isAnchored ? Math.min(cold, 1 / model.annealingRange.cold) : cold;
      const stretch = Math.max(binsIn(axis, spread.lowDeviation), 3);
      // Learning can leave a slope that is a trap, or a wall which would cut distributions off unnoticed.
      const states = given ? statesOf(terrain.survey, grid) : [];
      const slopeBeyond = (edge: number, k: number): number => {
        const learnt = continuation(terrain, edge, 2 * k - 1, stretch) + (edge === wanted[k] ? 1 / stretch : 0);
        const state = states.find(({ a }) => a <= centerOf(axis, edge)) ?? states.at(-1);
        if (!state) return learnt;
        const canonical = (2 * k - 1) * axis.width * state.beta;
        return Math.min(Math.max(learnt, canonical), canonical + 3 / stretch);
      };
      const [below, above] =
        given || fieldBeta !== undefined ? [low, high].map(slopeBeyond) : [-steepest * axis.width, hot * axis.width];
      const slopes = [(hot * axis.width) / 2, 1.5 * cold * axis.width];
      return {
        grid,
        table: walkers.isSmooth ? smoothed(entropy, [low, high], stretch / 2, slopes) : entropy,
        ensemble: { ...unweighted(coverage), fieldBeta: fieldBeta ?? 0, windows: [{ low, high, below, above }] },
        marks: marksWithin(low, high),
      };
    },
  };
}

function wholeWeight(terrain: Terrain, linear: Omit<Ensemble, "windows">, slope: number): Weight {
  const { grid, entropy } = terrain;
  const known = knownBins(terrain);
  return {
    grid,
    table: entropy,
    ensemble: { ...linear, windows: grid.map((axis) => wholeWindow(axis, slope)) },
    marks: marksWithin(known[0] ?? 0, known.at(-1) ?? grid[0].bins - 1),
  };
}

/** Flat in y, and canonical at a temperature in the middle for each of its values. */
export function overVariable(model: PopulationModel, coverage: Coverage, fields: number[], variable: Variable): Layout {
  const [hot, cold] = [1 / coverage.hottest, 1 / coverage.coldest];
  const beta = (hot + cold) / 2;
  const linear = { beta, fieldBeta: beta * model.walkers.field, stepBeta: beta };
  return {
    survey: { hot, cold, fields },
    keys: [variableKey(variable)],
    isAnchored: false,
    isDensityOfStates: false,
    terrainOf: (survey) => terrainOn(survey, [axisOfVariable(variable)], false),
    weightOf(terrain) {
      if (variable.spacing) return wholeWeight(terrain, linear, 0);
      // A continuous variable never reaches its bounds, so it is flat over its own range or what the survey found.
      const spread = spreadOf(terrain.survey, 0, 1);
      const { flatRange = [spread.low - spread.lowDeviation, spread.high + spread.highDeviation] } = variable;
      const [first, last] = flatRange.map((value) => binOf(terrain.grid[0], value));
      // Its own range is kept even where nobody has been yet, so that only journeys over all of it count.
      const [low, high] = variable.flatRange ? [first, last] : snapped(knownBins(terrain), first, last);
      return {
        grid: terrain.grid,
        table: terrain.entropy,
        ensemble: { ...linear, windows: [{ low, high, below: 0, above: 0 }] },
        marks: marksWithin(low, high),
      };
    },
  };
}

/** Flat over every pair of x and y that there is. */
export function overPlane(model: PopulationModel, coverage: Coverage, fields: number[], variable: Variable): Layout {
  return {
    survey: { hot: 0, cold: 1 / coverage.coldest, fields },
    keys: [energyKey(model, model.walkers.conjugate ? "totalBondEnergy" : "totalEnergy"), variableKey(variable)],
    isAnchored: true,
    isDensityOfStates: true,
    isWhole: true,
    terrainOf: (survey) =>
      terrainOn(survey, [energyAxis(model, survey, 0, coverage, true), axisOfVariable(variable)], false),
    weightOf: (terrain) => wholeWeight(terrain, unweighted(coverage), 0),
  };
}

const mostVolumeCells = 2 ** 17;

/**
 * Flat in the energy and the volume wherever one of the states asked for is likely, and across the
 * barriers between them; beyond that it falls off as the nearest of those states does.
 */
export function overEnergyAndVolume(
  model: PopulationModel,
  coverage: Coverage,
  fields: number[],
  volume: Variable,
): Layout {
  const cold = 1 / coverage.coldest;
  return {
    survey: { hot: 1 / coverage.hottest, cold, fields },
    keys: [energyKey(model), variableKey(volume)],
    isAnchored: false,
    isDensityOfStates: true,
    terrainOf(survey) {
      const { low, high, lowDeviation, highDeviation } = spreadOf(survey, 0, 1);
      const width = Math.min(0.5 / (cold * Math.max(...fields.map(Math.abs))), lowDeviation / 2);
      const volumes = { low: low - 8 * lowDeviation, high: high + 10 * highDeviation, bounds: volume, width };
      const fine = [energyAxis(model, survey, 0, coverage), axisOver(0, 1, volumes)];
      const factor = Math.ceil(Math.sqrt(cellCount(fine) / mostVolumeCells));
      return terrainOn(
        survey,
        fine.map((axis) => ({ ...axis, width: factor * axis.width, bins: Math.ceil(axis.bins / factor) })),
        true,
      );
    },
    weightOf(terrain) {
      const { grid, entropy, known, survey } = terrain;
      const [energies, volumes] = grid;
      const cells = [...known.keys()].filter((cell) => known[cell]);
      const states = statesOf(survey, grid).map((state) => {
        const gain = (cell: number): number =>
          entropy[cell] -
          state.beta *
            (centerOf(energies, cell % energies.bins) +
              state.field * centerOf(volumes, Math.floor(cell / energies.bins)));
        const surveyed = binOf(energies, state.a) + energies.bins * binOf(volumes, state.b);
        return { ...state, logPartition: cells.reduce((most, cell) => Math.max(most, gain(cell)), gain(surveyed)) };
      });
      const hull = hullOf(states, grid);
      const spread = spreadOf(survey, 1, 0);
      const [low, high] = [binOf(energies, spread.low), binOf(energies, spread.high)];
      const barriers = new Float64Array(energies.bins).fill(Number.POSITIVE_INFINITY);
      for (const cell of cells)
        barriers[cell % energies.bins] = Math.min(barriers[cell % energies.bins], hull[cell] - entropy[cell]);
      const table = hull.map((top, cell) => {
        const barrier = barriers[Math.min(Math.max(cell % energies.bins, low), high)];
        const floor = top - likelyDepth - (Number.isFinite(barrier) ? barrier : 0);
        return known[cell] ? Math.max(entropy[cell], floor) : floor;
      });
      return { ...wholeWeight(terrain, unweighted(coverage), 2), table, marks: marksWithin(low, high) };
    },
  };
}
