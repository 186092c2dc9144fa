// The two walks that find local minima (Schnabel and Janke 2022), and how each learns its weight.
import { sum } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import { siteCosts } from "../../models/walkers.js";
import { segmentsOf } from "../dynamics-task.js";
import type { Axis } from "../walks/grid.js";
import { tripsIn, visited } from "../walks/learner.js";
import { knownBins, marksWithin, revised } from "../walks/terrain.js";
import { type Walk, type WalkReply, wholeWindow } from "../walks/walk-task.js";

/** One of the two walks on one sample. */
export interface Search {
  model: PopulationModel;
  axis: Axis;
  betas: number[];
  /** The walkers at each β. */
  width: number;
  /** How far below its peak the table may go, at lower and at higher bins (Eq. 54). */
  depths: readonly number[];
}

export interface SearchTuning {
  /** By β and bin. */
  table: Float64Array;
  known: Uint8Array;
  /** Wang and Landau's ln f; 0 in the last round, which equilibrates. */
  increment: number;
  rounds: number;
  sweeps: number;
  tripSweeps: number;
  isFrozen: boolean;
}

function variantOf(
  model: PopulationModel,
  name: string,
  tiesAreUnstable: boolean,
  costs: { lanes: number; sweepSeconds: number },
): PopulationModel {
  const settings = { ...model.walkers.settings, walkers: name, tiesAreUnstable, secondsPerSweep: costs.sweepSeconds };
  return { ...model, walkers: { ...model.walkers, ...costs, settings } };
}

/** Method I: flat in the number of unstable spins, at values of β of both signs that are 1/σ_E apart. */
export function unstableSearch(model: PopulationModel, ensembles: number, tiesAreUnstable: boolean): Search {
  const { size, walkers } = model;
  const costs = siteCosts(size, 4 * (walkers.bonds ?? 0));
  const step = 1 / Math.sqrt(walkers.energyVariance || 1);
  return {
    model: variantOf(model, "unstable", tiesAreUnstable, costs),
    axis: { perX: 0, perY: 1, origin: -0.5, width: 1, bins: size + 1, isDiscrete: true },
    betas: Array.from({ length: ensembles }, (_, k) => step * (k - Math.floor((ensembles - 1) / 3))),
    width: Math.max(Math.floor(costs.lanes / ensembles), 1),
    depths: [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY],
  };
}

/** Method II: among the minima alone, flat in their energy as far as the weight may reach. */
export function uniformSearch(
  model: PopulationModel,
  energies: Axis,
  depths: readonly number[],
  tiesAreUnstable: boolean,
): Search {
  const { size, walkers } = model;
  const sweepSeconds = size * (150e-9 + 6e-9 * (size + (walkers.bonds ?? 0)));
  return {
    model: variantOf(model, "minima", tiesAreUnstable, { lanes: 1, sweepSeconds }),
    axis: energies,
    betas: [0],
    width: 2,
    depths,
  };
}

export function firstTuning({ model, axis, betas }: Search): SearchTuning {
  const cells = axis.bins * betas.length;
  const sweeps = model.walkers.lanes > 1 ? Math.max(4 * model.size, 256) : 32;
  return {
    table: new Float64Array(cells),
    known: new Uint8Array(cells),
    increment: 0.25,
    rounds: 0,
    sweeps,
    tripSweeps: sweeps,
    isFrozen: false,
  };
}

export function searchWalk(
  { model, axis, betas, width, depths }: Search,
  { table, known, sweeps }: SearchTuning,
): Walk {
  const peak = table.indexOf(0);
  const flat = knownBins({
    grid: [axis],
    known: known.map((isKnown, cell) => Number(isKnown && table[cell] > -0.8 * depths[Number(cell > peak)])),
  });
  return {
    grid: [axis],
    table,
    ensembles: betas.map((beta, k) => ({
      beta,
      fieldBeta: 0,
      stepBeta: 1,
      windows: [wholeWindow(axis)],
      table: k,
      ledger: k,
    })),
    width,
    sweeps,
    stride: model.walkers.lanes > 1 ? 2 : 1,
    exchanges: betas.length > 1,
    // Minima lie at one end of the unstable spins, and most states in the middle.
    marks: axis.perX === 0 ? [flat[0] ?? 0, model.size >> 1] : marksWithin(flat[0] ?? 0, flat.at(-1) ?? 0),
  };
}

/** In estimated seconds. A few spins may have one level of minima, and so no round trips to wait for. */
export const patienceFor = ({ size }: PopulationModel): number => Math.min(Math.max((size / 12) ** 2, 0.5), 20);

export function reviewSearch(search: Search, tuning: SearchTuning, reply: WalkReply): SearchTuning {
  const { model, axis, betas, width, depths } = search;
  const trips = tripsIn([reply]);
  const tripSweeps = (betas.length * width * tuning.sweeps) / Math.max(trips, 1);
  if (tuning.increment === 0) return { ...tuning, tripSweeps, isFrozen: true };
  const rows = segmentsOf(reply.table, axis.bins).map((learnt, row) => {
    const own = <List extends Float64Array | Uint8Array>(list: List): List =>
      list.slice(row * axis.bins, (row + 1) * axis.bins) as List;
    const known = own(tuning.known);
    const marked = visited(own(reply.visits)).map((isSeen, bin) => isSeen | known[bin]);
    const { entropy } = revised({ grid: [axis], entropy: own(tuning.table), known }, learnt, marked);
    const peak = entropy.reduce(
      (most, value, bin) => (marked[bin] ? Math.max(most, value) : most),
      Number.NEGATIVE_INFINITY,
    );
    const middle = entropy.findIndex((value, bin) => marked[bin] > 0 && value === peak);
    return {
      table: entropy.map((value, bin) =>
        bin === middle ? 0 : Math.min(Math.max(value - peak, -depths[Number(bin > middle)]), -1e-9),
      ),
      known: marked,
    };
  });
  const known = Uint8Array.from(rows.flatMap((row) => [...row.known]));
  // What the increments add to a bin during one round trip.
  const roughness = (tuning.increment * tripSweeps * model.size * betas.length) / sum(known);
  const seconds = tuning.sweeps * model.walkers.sweepSeconds * Math.ceil((betas.length * width) / model.walkers.lanes);
  const isDone = (roughness < 0.3 && trips >= 4 * betas.length * width) || 4 * seconds > patienceFor(model);
  return {
    table: Float64Array.from(rows.flatMap((row) => [...row.table])),
    known,
    increment: isDone
      ? 0
      : Math.max(tuning.increment / 4, sum(known) / (8 * betas.length * width * tuning.sweeps * model.size)),
    rounds: tuning.rounds + 1,
    sweeps: isDone ? tuning.sweeps : 2 * tuning.sweeps,
    tripSweeps,
    isFrozen: false,
  };
}
