// What a way of finding weights tells the protocol that runs it, and what they all share.
import { addDifference, type Differences, noDifferences } from "../../analysis/differences.js";
import { addSums, sum } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import { continuation, marksWithin, snapped, type Terrain, type Weight } from "./terrain.js";
import type { Ensemble, Walk, WalkReply } from "./walk-task.js";

/** The state of one sample's learning as a round begins. */
export interface Lesson<Memory> {
  terrain: Terrain;
  weight: Weight;
  /** Of each walker in this round. */
  sweeps: number;
  /** The walkers of a team. */
  width: number;
  memory: Memory;
}

export interface Progress<Memory> {
  terrain: Terrain;
  memory: Memory;
  /** The round was too short to show anything. */
  wantsLonger: boolean;
  isDone: boolean;
}

/** Its memory is plain data, and is never changed in place. */
export interface Learner<Memory = unknown> {
  memory: Memory;
  /** Of how many teams it needs at least, or uses at most. */
  fewestTeams?: number;
  mostTeams?: number;
  /** What differs from walking on the present weight and counting the visits. */
  walk(lesson: Lesson<Memory>, team: number): Partial<Walk>;
  review(lesson: Lesson<Memory>, replies: WalkReply[], walks: Walk[]): Progress<Memory>;
}

/** Round trips in all that show a weight to be good enough (Berg 2003). */
export const wantedTrips = 10;

export const tripsIn = (replies: readonly Pick<WalkReply, "crossings">[]): number =>
  sum(replies.map(({ crossings }) => sum(crossings))) / 2;

export function added(lists: readonly Float64Array[]): Float64Array {
  const total = new Float64Array(lists[0].length);
  for (const list of lists) addSums(total, list);
  return total;
}

export const visited = (visits: Float64Array): Uint8Array => Uint8Array.from(visits, (count) => Number(count > 0));

export const hasNewCells = (before: Terrain, after: Terrain): boolean => sum(after.known) > 1.01 * sum(before.known);

/** In bins of the first axis. */
export function reachOf({ walkers }: PopulationModel, { grid: [axis] }: Pick<Terrain, "grid">): number {
  return axis.perX === 0 ? 1 : Math.min(Math.ceil(walkers.largestJump / axis.width), axis.bins);
}

/**
 * Berg's differences between neighbouring cells with counts H and H′: ln(H′/H) beside what the weight
 * did, which counts for HH′/(H + H′). Cells further apart than one move may have had different walkers.
 */
export function visitDifferences(
  { grid }: Pick<Terrain, "grid">,
  visits: Float64Array,
  sampled: (cell: number) => number,
  reach: number,
  fewest: number,
): Differences {
  const all = noDifferences();
  const [{ bins }] = grid;
  for (let cell = 0; cell < visits.length; cell++) {
    if (visits[cell] < fewest) continue;
    let along = cell + 1;
    while (along - cell < reach && along % bins > 0 && visits[along] < fewest) along++;
    for (const next of [along % bins > 0 ? along : -1, cell + bins]) {
      if (!(visits[next] >= fewest)) continue;
      const weight = (visits[cell] * visits[next]) / (visits[cell] + visits[next]);
      addDifference(all, cell, next, sampled(next) - sampled(cell) + Math.log(visits[next] / visits[cell]), weight);
    }
  }
  return all;
}

/** The least over the greatest of the mean visits to known cells, in some segments of the walk's range. */
export function flatnessOf({ grid, known }: Terrain, { marks: [low, high] }: Weight, visits: Float64Array): number {
  const [{ bins }] = grid;
  const segments = Array.from({ length: 16 }, () => ({ visits: 0, cells: 0 }));
  for (let cell = 0; cell < visits.length; cell++) {
    const segment = segments[Math.floor((16 * ((cell % bins) - low)) / (high - low + 1))];
    if (!segment || !known[cell]) continue;
    segment.visits += visits[cell];
    segment.cells++;
  }
  const means = segments.flatMap((segment) => (segment.cells > 0 ? [segment.visits / segment.cells] : []));
  return means.length > 0 ? Math.min(...means) / Math.max(...means, Number.MIN_VALUE) : 1;
}

/** The weight's range in so many windows, each overlapping the next by half. */
export function windowsOf(
  terrain: Terrain,
  { ensemble }: Weight,
  known: readonly number[],
  count: number,
): Pick<Weight, "ensemble" | "marks">[] {
  const [whole] = ensemble.windows;
  const step = (whole.high - whole.low) / (count + 1);
  const stretch = Math.max(Math.ceil(step / 4), 1);
  return Array.from({ length: count }, (_, index) => {
    const [low, high] = snapped(known, Math.floor(whole.low + index * step), Math.ceil(whole.low + (index + 2) * step));
    const [below, above] = [low, high].map((edge, k) => continuation(terrain, edge, 2 * k - 1, stretch) + 2 / stretch);
    const window = {
      low,
      high,
      below: index === 0 ? whole.below : below,
      above: index === count - 1 ? whole.above : above,
    };
    const own: Ensemble = { ...ensemble, windows: [window] };
    return { ensemble: own, marks: marksWithin(low, high) };
  });
}
