// Where a density of states has its heat-capacity peak, and whether two phases coexist there.
import type { Estimate } from "../result.js";
import { sum } from "./jackknife.js";
import { canonical, type Levels, overVersions, type Versions } from "./spectrum.js";

/** In totals, with k_B = 1. */
export interface Transition {
  peakTemperature?: Estimate;
  peakHeatCapacity?: Estimate;
  /** Where the two phases have equal weight; the changes are from the cold phase to the hot one. */
  transitionTemperature?: Estimate;
  latentHeat?: Estimate;
  secondChange?: Estimate;
  /** T ln(P_max/P_min), with the geometric mean of the two maxima. */
  barrier?: Estimate;
}

const heatCapacityOf = (levels: Levels, beta: number): number => beta ** 2 * canonical(levels, beta).variance;

/** Climbs by parabolas. The energy's deviation sets the scale on which anything changes with β. */
function refinePeak(levels: Levels, start: number, rounds: number): number {
  const step = Math.min(0.02 / Math.sqrt(canonical(levels, start).variance), 0.01 * start);
  let beta = start;
  for (let round = 0; round < rounds; round++) {
    const [below, at, above] = [beta - step, beta, beta + step].map((each) => heatCapacityOf(levels, each));
    const curvature = 2 * at - below - above;
    const move = curvature > 0 ? (above - below) / (2 * curvature) : Math.sign(above - below) * 10;
    beta += step * Math.min(Math.max(move, -10), 10);
    if (Math.abs(move) < 1e-6) break;
  }
  return beta;
}

/** The β of the highest maximum inside the range, if it has one. */
function findPeak(levels: Levels, hot: number, cold: number): number | undefined {
  const scanned: { beta: number; capacity: number }[] = [];
  for (let beta = hot; scanned.at(-1)?.beta !== cold; ) {
    const { variance } = canonical(levels, beta);
    scanned.push({ beta, capacity: beta ** 2 * variance });
    beta = Math.min(
      beta + Math.max(Math.min(0.5 / Math.sqrt(variance), 0.1 * beta, (cold - hot) / 8), (cold - hot) / 2000),
      cold,
    );
  }
  const best = scanned.reduce((most, each) => (each.capacity > most.capacity ? each : most));
  const peak = best.capacity > 0 ? refinePeak(levels, best.beta, 40) : Number.NaN;
  return peak > hot && peak < cold ? peak : undefined;
}

/** The canonical density at some energies, under a normal kernel. */
function smoothedDensity(levels: Levels, beta: number, places: readonly number[], bandwidth: number): number[] {
  const { probabilities } = canonical(levels, beta);
  return places.map((place) =>
    probabilities.reduce((total, each, k) => {
      const distance = (levels.energies[k] - place) / bandwidth;
      return Math.abs(distance) < 8 ? total + each * Math.exp(-0.5 * distance ** 2) : total;
    }, 0),
  );
}

/** Shallower dips are not told from the roughness of a small system's spectrum. */
const shallowestDip = 1.15;

/** The energies of two maxima and of the minimum between them. */
function findDip(levels: Levels, beta: number): { places: number[]; bandwidth: number } | undefined {
  const { energy, variance, probabilities } = canonical(levels, beta);
  const deviation = Math.sqrt(variance);
  const least = 0.05 * probabilities.reduce((a, b) => Math.max(a, b));
  // Gaps between levels, such as that above the ground state, must not pass for a dip.
  const likely = levels.energies.filter((_, k) => {
    const distance = Math.abs(levels.energies[k] - energy) / deviation;
    return distance < 1.5 ? probabilities[k] > 0 : distance < 3.2 && probabilities[k] > least;
  });
  const bandwidth = likely.reduce(
    (widest, each, k) => Math.max(widest, each - likely[Math.max(k - 1, 0)]),
    deviation / 25,
  );
  const grid = Array.from({ length: 161 }, (_, k) => energy + (deviation * (k - 80)) / 25);
  const density = smoothedDensity(levels, beta, grid, bandwidth);
  const highest = (first: number, end: number): number =>
    first + density.slice(first, end).indexOf(Math.max(...density.slice(first, end)));
  const dips = grid.slice(1, -1).map((_, index) => {
    const at = [highest(0, index + 1), index + 1, highest(index + 2, grid.length)];
    const lower = Math.min(density[at[0]], density[at[2]]);
    return { at, depth: lower > 0.05 * Math.max(...density) ? lower / density[at[1]] : 0 };
  });
  const { at, depth } = dips.reduce((deepest, each) => (each.depth > deepest.depth ? each : deepest));
  return depth > shallowestDip ? { places: at.map((k) => grid[k]), bandwidth } : undefined;
}

function coexistence(levels: Levels, start: number, split: number, places: number[], bandwidth: number): number[] {
  let beta = start;
  for (let round = 0; ; round++) {
    const [cold, hot] = [canonical(levels, beta, 0, split), canonical(levels, beta, split)];
    const step = (hot.logPartition - cold.logPartition) / (hot.energy - cold.energy);
    beta += step;
    if (Math.abs(step) > 1e-10 * beta && round < 50) continue;
    const [first, dip, second] = smoothedDensity(levels, beta, places, bandwidth);
    return [
      1 / beta,
      hot.energy - cold.energy,
      hot.second - cold.second,
      Math.log(Math.sqrt(first * second) / dip) / beta,
    ];
  }
}

export function transitionOf(versions: Versions, coldest: number, hottest: number): Transition {
  const [whole] = versions;
  const peak = coldest < hottest ? findPeak(whole, 1 / hottest, 1 / coldest) : undefined;
  if (peak === undefined) return {};
  const [peakTemperature, peakHeatCapacity] = overVersions(versions, (levels) => {
    const beta = refinePeak(levels, peak, 4);
    return [1 / beta, heatCapacityOf(levels, beta)];
  });
  // Noise alone can make a maximum where the curve is nearly level.
  const { value, error = 0 } = peakTemperature;
  if (2 * error > Math.min(value - coldest, hottest - value)) return {};
  const dip = findDip(whole, peak);
  if (!dip) return { peakTemperature, peakHeatCapacity };
  const split = whole.energies.findIndex((energy) => energy > dip.places[1]);
  const [transitionTemperature, latentHeat, secondChange, barrier] = overVersions(versions, (levels) =>
    coexistence(levels, peak, split, dip.places, dip.bandwidth),
  );
  // At the peak, two phases have comparable weights, and the gap between them makes most of the variance.
  const coldShare = sum(canonical(whole, peak).probabilities.subarray(0, split));
  const isFirstOrder =
    Math.abs(coldShare - 0.5) < 0.25 &&
    latentHeat.value ** 2 / 4 > 0.7 * canonical(whole, 1 / transitionTemperature.value).variance &&
    barrier.value > 2 * (barrier.error || 0);
  const isInside = isFirstOrder && transitionTemperature.value >= coldest && transitionTemperature.value <= hottest;
  return {
    peakTemperature,
    peakHeatCapacity,
    ...(isInside && { transitionTemperature, latentHeat, secondChange, barrier }),
  };
}
