// Weights from the counts of all proposals (Shell, Debenedetti and Panagiotopoulos 2003).
import { matrixDifferences, solveDifferences } from "../../analysis/differences.js";
import type { PopulationModel } from "../../models/population-model.js";
import { added, hasNewCells, type Learner, reachOf, tripsIn, wantedTrips } from "./learner.js";
import { revised, type Terrain } from "./terrain.js";
import { joinTables } from "./wang-landau-learner.js";

interface Memory {
  /** Wang and Landau's ln f, or 0. */
  increment: number;
  proposals?: Float64Array;
  /** Since the stage began. */
  histogram?: Float64Array;
  trips: number;
}

/** Longer jumps are few, and each costs a column of the matrix. */
export const matrixReach = (model: PopulationModel, terrain: Pick<Terrain, "grid">): number =>
  Math.min(reachOf(model, terrain), 32);

/** Counts under a larger ln f are not microcanonical, and would linger. Below the second, the matrix walks alone. */
const [largestCountedIncrement, smallestIncrement] = [0.02, 1e-7];

export function matrixLearner(model: PopulationModel, isHybrid: boolean, chains: boolean): Learner<Memory> {
  return {
    memory: { increment: isHybrid ? 1 : 0, trips: 0 },
    walk: ({ terrain, memory: { increment } }) => ({
      ledger: { increment, reach: increment <= largestCountedIncrement ? matrixReach(model, terrain) : 0 },
    }),
    review({ terrain: before, weight, memory }, replies, walks) {
      const walked = memory.increment > 0 ? joinTables(before, replies, walks, 1) : before;
      const isCounted = replies[0].proposals.length > 0;
      const proposals = isCounted
        ? added([...(memory.proposals ? [memory.proposals] : []), ...replies.map((reply) => reply.proposals)])
        : undefined;
      const solved =
        proposals && solveDifferences(matrixDifferences(proposals, matrixReach(model, before), chains), walked.entropy);
      const terrain = solved ? revised(walked, solved.values, solved.linked) : walked;
      const histogram = added([
        ...(memory.histogram ? [memory.histogram] : []),
        ...replies.map(({ visits }) => visits),
      ]);
      const { low, high } = weight.ensemble.windows[0];
      // One visit to each bin ends a stage.
      const isCovered = histogram.every((count, bin) => count > 0 || bin < low || bin > high || !terrain.known[bin]);
      const increment = isCovered ? memory.increment / 10 : memory.increment;
      const trips = memory.increment === 0 ? memory.trips + tripsIn(replies) : 0;
      return {
        terrain,
        memory: {
          increment: increment < smallestIncrement ? 0 : increment,
          proposals,
          histogram: isCovered ? undefined : histogram,
          trips,
        },
        wantsLonger: !hasNewCells(before, terrain) && (memory.increment === 0 || !isCovered),
        isDone: trips >= wantedTrips,
      };
    },
  };
}
