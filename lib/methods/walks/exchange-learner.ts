// Weights from replica exchange and WHAM (Okamoto 2003): between temperatures, which is REMUCA, and then
// between ever fewer multicanonical windows, which is MUCAREM.
import { combineHistograms } from "../../analysis/mbar.js";
import type { PopulationModel } from "../../models/population-model.js";
import { segmentsOf } from "../dynamics-task.js";
import { centerOf } from "./grid.js";
import { added, type Learner, tripsIn, visited, windowsOf } from "./learner.js";
import { statesOf } from "./survey.js";
import { knownBins, revised, type Terrain } from "./terrain.js";
import { tabulatedAt, wholeWindow } from "./walk-task.js";

interface Memory {
  /** 0 for the ladder of temperatures. */
  windows: number;
  rounds: number;
}

const mostRungs = 128;
/** Temperatures stall at a first-order transition, so a stage does not wait long for its round trips. */
const [tripsPerStage, roundsPerStage] = [4, 8];

/** About one deviation of the energy apart: that distance is ∫ √(−dβ dE). */
function ladderOf({ survey, grid }: Terrain): number[] {
  const states = statesOf(survey, grid);
  const lengths = [0];
  for (let k = 1; k < states.length; k++)
    lengths.push(
      lengths[k - 1] + Math.sqrt(Math.max((states[k].beta - states[k - 1].beta) * (states[k - 1].a - states[k].a), 0)),
    );
  const total = lengths[lengths.length - 1];
  const gaps = Math.min(Math.ceil(total) + 1, mostRungs - 1);
  const inner = Array.from(
    { length: gaps },
    (_, rung) => states[lengths.findIndex((length) => length >= (total * rung) / gaps)].beta,
  );
  return [...new Set([...inner, states[states.length - 1].beta])];
}

/** @param windows of the first multicanonical stage, or 0 to end with the temperatures */
export function exchangeLearner({ walkers }: PopulationModel, windows: number): Learner<Memory> {
  return {
    memory: { windows: 0, rounds: 0 },
    mostTeams: 2,
    walk({ terrain, weight, memory }) {
      const ensembles =
        memory.windows > 0
          ? windowsOf(terrain, weight, knownBins(terrain), memory.windows).map(({ ensemble }) => ensemble)
          : ladderOf(terrain).map((beta) => ({
              beta,
              fieldBeta: beta * walkers.field,
              stepBeta: beta,
              windows: [wholeWindow(terrain.grid[0])],
            }));
      return {
        ...(memory.windows === 0 && { table: new Float64Array(weight.table.length) }),
        ensembles: ensembles.map((ensemble, ledger) => ({ ...ensemble, ledger })),
        width: Math.max(Math.floor(walkers.lanes / ensembles.length), 1),
        stride: walkers.lanes > 1 ? 4 : 1,
        exchanges: true,
      };
    },
    review({ terrain: before, memory }, replies, [walk]) {
      const [axis] = before.grid;
      const histograms = segmentsOf(added(replies.map(({ visits }) => visits)), axis.bins);
      const energies = walk.ensembles.map((ensemble) =>
        before.entropy.map((_, bin) => ensemble.beta * centerOf(axis, bin) + tabulatedAt(walk, ensemble, bin)),
      );
      const { logWeights, freeEnergies } = combineHistograms(histograms, energies);
      const terrain = freeEnergies.every(Number.isFinite)
        ? revised(before, logWeights, visited(added(histograms)))
        : before;
      const hasEnded = tripsIn(replies) >= tripsPerStage || memory.rounds + 1 >= roundsPerStage;
      const next = memory.windows === 0 ? windows : memory.windows >> 1;
      return {
        terrain,
        memory: hasEnded ? { windows: next, rounds: 0 } : { ...memory, rounds: memory.rounds + 1 },
        wantsLonger: !hasEnded,
        isDone: hasEnded && next < 2,
      };
    },
  };
}
