// Wang and Landau's walk, which raises ln g wherever it is, and Lee's entropic sampling, which does so between runs.
import { addDifference, noDifferences, solveDifferences } from "../../analysis/differences.js";
import { sum } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import {
  added,
  flatnessOf,
  hasNewCells,
  type Learner,
  type Lesson,
  tripsIn,
  visited,
  wantedTrips,
  windowsOf,
} from "./learner.js";
import { spreadOf } from "./survey.js";
import { binsIn, knownBins, revised, sampledEnergies, type Terrain } from "./terrain.js";
import { tabulatedAt, type Walk, type WalkReply } from "./walk-task.js";

export interface Schedule {
  algorithm: "inverse-time" | "standard" | "restarted";
  windows: number;
  /** For `standard`: the least visited cell over the mean, at which a stage ends. */
  flatness: number;
  /** The ln f to end at; by default, where it no longer disturbs a round trip. */
  finalIncrement?: number;
  /** For `restarted`. */
  cycles: number;
  stageSweeps: number;
}

interface Memory {
  /** ln f */
  increment: number;
  stage: number;
  /** By window, since the stage began. */
  histograms: Float64Array[];
  /** Of a team, by cell that it learns; and all round trips and visits, which give the length of one. */
  time: number;
  trips: number;
  visits: number;
  followsTime: boolean;
}

function isInside({ grid: [{ bins }], ensembles: [{ windows }] }: Walk, cell: number): boolean {
  return cell % bins >= windows[0].low && cell % bins <= windows[0].high;
}

/** What a team's table, and outside its window its visits, say of ln g. */
function entropyFrom(walk: Walk, { table, visits }: WalkReply): Float64Array {
  const inside = visits.filter((count, cell) => count > 0 && isInside(walk, cell));
  const level = sum(inside) / inside.length || 1;
  return table.map((value, cell) =>
    isInside(walk, cell)
      ? value
      : tabulatedAt({ grid: walk.grid, table }, walk.ensembles[0], cell) +
        (visits[cell] > 0 ? Math.log(visits[cell] / level) : 0),
  );
}

/** Teams in one window are averaged. Those in several are joined by the slopes that each found. */
export function joinTables(
  terrain: Terrain,
  replies: readonly WalkReply[],
  walks: readonly Walk[],
  windows: number,
): Terrain {
  const tables = replies.map((reply, team) => entropyFrom(walks[team], reply));
  const seen = visited(added(replies.map(({ visits }) => visits)));
  if (windows === 1) {
    const marked = seen.map((was, cell) => was | Number(terrain.known[cell] && isInside(walks[0], cell)));
    return revised(
      terrain,
      added(tables).map((total) => total / tables.length),
      marked,
    );
  }
  const slopes = noDifferences();
  for (const [team, { visits }] of replies.entries()) {
    const { low, high } = walks[team].ensembles[0].windows[0];
    const isEnd = (bin: number): boolean =>
      (bin < low && team % windows === 0) || (bin > high && team % windows === windows - 1);
    const bins = [...seen.keys()].filter((bin) =>
      isInside(walks[team], bin) ? seen[bin] || terrain.known[bin] : isEnd(bin) && visits[bin] > 0,
    );
    for (let k = 1; k < bins.length; k++) {
      const [from, to] = [bins[k - 1], bins[k]];
      addDifference(slopes, from, to, tables[team][to] - tables[team][from], 1 + Math.min(visits[from], visits[to]));
    }
  }
  const { values, linked } = solveDifferences(slopes, terrain.entropy);
  return revised(terrain, values, linked);
}

/** For dynamics, the half-width of an increment in bins. */
function spreadIn(model: PopulationModel, { survey, grid: [axis] }: Terrain): number {
  return model.walkers.isSmooth ? binsIn(axis, spreadOf(survey, axis.perX, axis.perY).lowDeviation) : 0;
}

const stagesPerCycle = 160;

/** f starts at 100 in four cycles of five, at 10 in the rest, and at e in the last; each stage takes it to f^0.9. */
function restartedIncrement(stage: number, cycles: number): number {
  const cycle = Math.floor(stage / stagesPerCycle);
  return (cycle === cycles - 1 ? 1 : Math.log(cycle < 0.8 * cycles ? 100 : 10)) * 0.9 ** (stage % stagesPerCycle);
}

/** A round trip may change ln g by about so much when learning ends. */
const residualRoughness = 0.1;

export function wangLandauLearner(model: PopulationModel, schedule: Schedule): Learner<Memory> {
  const { algorithm, windows, cycles, finalIncrement } = schedule;
  const isRestarted = algorithm === "restarted";
  return {
    fewestTeams: windows,
    memory: {
      increment: isRestarted ? restartedIncrement(0, cycles) : 1,
      stage: 0,
      histograms: [],
      time: 0,
      trips: 0,
      visits: 0,
      followsTime: false,
    },
    walk({ terrain, weight, memory }, team) {
      const { ensemble, marks } =
        windows > 1 ? windowsOf(terrain, weight, knownBins(terrain), windows)[team % windows] : weight;
      const ledger = { increment: memory.increment, spread: spreadIn(model, terrain), atStops: isRestarted };
      return { ensembles: [ensemble], marks, ledger, ...(isRestarted && { sweeps: schedule.stageSweeps, stride: 1 }) };
    },
    review({ terrain: before, memory }, replies, walks) {
      const terrain = joinTables(before, replies, walks, windows);
      if (isRestarted) {
        const stage = memory.stage + 1;
        return {
          terrain,
          memory: { ...memory, stage, increment: restartedIncrement(stage, cycles) },
          wantsLonger: false,
          isDone: stage === cycles * stagesPerCycle,
        };
      }
      const histograms = Array.from({ length: windows }, (_, window) =>
        added([
          ...memory.histograms.slice(window, window + 1),
          ...replies.filter((_, team) => team % windows === window).map(({ visits }) => visits),
        ]),
      );
      const counts = histograms.map((own, window) =>
        own.filter((_, cell) => terrain.known[cell] && isInside(walks[window], cell)),
      );
      const least = algorithm === "standard" ? schedule.flatness : Number.MIN_VALUE;
      const isFlat = counts.every(
        (own) => own.length > 0 && own.every((count) => count * own.length >= least * sum(own) && count > 0),
      );
      const visitsPerCell =
        sum(replies.map(({ visits }) => sum(visits))) / (sum(counts.map(({ length }) => length)) / windows || 1);
      const time = memory.time + visitsPerCell / replies.length;
      // Trips under a large f are driven, and so are quicker than those on a fixed weight.
      const [trips, visits] = [memory.trips / 2 + tripsIn(replies), memory.visits / 2 + visitsPerCell];
      const followsTime =
        algorithm === "inverse-time" && (memory.followsTime || (isFlat && memory.increment / 2 < 1 / time));
      const isDone =
        (isFlat || followsTime) &&
        (finalIncrement === undefined
          ? trips >= wantedTrips && memory.increment * visits < residualRoughness * trips
          : memory.increment <= finalIncrement);
      const increment = followsTime ? 1 / time : isFlat ? memory.increment / 2 : memory.increment;
      return {
        terrain,
        memory: {
          increment,
          stage: memory.stage + Number(isFlat),
          histograms: isFlat ? [] : histograms,
          time,
          trips,
          visits,
          followsTime,
        },
        wantsLonger: followsTime || (!isFlat && !hasNewCells(before, terrain)),
        isDone,
      };
    },
  };
}

export function entropicLearner(): Learner<null> {
  return {
    memory: null,
    walk: () => ({}),
    review({ terrain: before, weight }: Lesson<null>, replies) {
      const visits = added(replies.map((reply) => reply.visits));
      const seen = visited(visits);
      // Known cells that were missed count as half a visit, which draws the walkers to them.
      const marked = seen.map(
        (was, cell) =>
          was |
          Number(
            before.known[cell] &&
              cell % weight.grid[0].bins >= weight.marks[0] &&
              cell % weight.grid[0].bins <= weight.marks[1],
          ),
      );
      const terrain = revised(
        before,
        sampledEnergies(weight, weight.ensemble).map((sampled, cell) => sampled + Math.log(visits[cell] || 0.5)),
        marked,
      );
      const isDone = tripsIn(replies) >= wantedTrips && flatnessOf(terrain, weight, visits) > 0.3;
      return { terrain, memory: null, wantsLonger: !hasNewCells(before, terrain), isDone };
    },
  };
}
