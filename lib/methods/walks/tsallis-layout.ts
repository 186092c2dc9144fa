// Tsallis's weight [1 + (E − E₀)/(m T₀)]^−m, which is canonical at the temperature T₀ + (E − E₀)/m near each energy.
import type { PopulationModel } from "../../models/population-model.js";
import { binOf, centerOf } from "./grid.js";
import { type Coverage, type Layout, overEnergy } from "./layouts.js";
import { spreadOf } from "./survey.js";
import { marksWithin, type Terrain } from "./terrain.js";

/** In native units, with T₀ the lowest temperature. */
export interface TsallisShape {
  power: number;
  groundEnergy: number;
}

/** Near its pole the weight would trap a walker, so below T₀/4 it goes on as a canonical one. */
function tableOf(
  { grid: [axis], entropy }: Terrain,
  { power, groundEnergy }: TsallisShape,
  coldest: number,
): Float64Array {
  return entropy.map((_, bin) => {
    const ratio = 1 + (centerOf(axis, bin) - groundEnergy) / (power * coldest);
    return power * (ratio > 0.25 ? Math.log(ratio) : Math.log(0.25) + 4 * ratio - 1);
  });
}

/** The shape under which the least visited energy of the surveyed range is visited most, by the guess at ln g. */
function bestShape(terrain: Terrain, coverage: Coverage, given: Partial<TsallisShape>): TsallisShape {
  const [axis] = terrain.grid;
  const { low, high, highDeviation } = spreadOf(terrain.survey, axis.perX, axis.perY);
  const span = high - low + highDeviation || axis.width;
  let best = { score: Number.NEGATIVE_INFINITY, shape: { power: 1, groundEnergy: low } };
  for (let warmer = -4; warmer <= 8; warmer++)
    for (let steeper = -12; steeper <= 8; steeper++) {
      const power = given.power ?? (span / (coverage.hottest - 0.9 * coverage.coldest)) * 2 ** (-steeper / 6);
      const shape = {
        power,
        groundEnergy: given.groundEnergy ?? low - power * coverage.coldest * (2 ** (warmer / 8) - 1),
      };
      const logVisits = tableOf(terrain, shape, coverage.coldest).map((sampled, bin) => terrain.entropy[bin] - sampled);
      const score =
        logVisits.subarray(binOf(axis, low), binOf(axis, high) + 1).reduce((a, b) => Math.min(a, b)) -
        logVisits.reduce((a, b) => Math.max(a, b));
      if (score > best.score) best = { score, shape };
    }
  return best.shape;
}

export function tsallisLayout(model: PopulationModel, coverage: Coverage, given: Partial<TsallisShape>): Layout {
  return {
    ...overEnergy({ ...model, isAnchored: false }, coverage, [model.walkers.field]),
    weightOf(terrain) {
      const { grid, survey } = terrain;
      const [axis] = grid;
      const table = tableOf(terrain, bestShape(terrain, coverage, given), coverage.coldest);
      const { low, high } = spreadOf(survey, axis.perX, axis.perY);
      const last = axis.bins - 1;
      const window = {
        low: 0,
        high: last,
        below: table[0] - table[1],
        above: Math.max(table[last] - table[last - 1], axis.width / coverage.hottest),
      };
      const stepBeta = 1 / Math.sqrt(coverage.coldest * coverage.hottest);
      return {
        grid,
        table,
        ensemble: { beta: 0, fieldBeta: 0, stepBeta, windows: [window] },
        marks: marksWithin(binOf(axis, low), binOf(axis, high)),
      };
    },
  };
}
