// How one sample gets its weight: a survey, a learner, and then Berg's recursion until a run on a
// frozen weight is flat and has made round trips. That last run also equilibrates the walkers.
import { Cell } from "../../analysis/cells.js";
import { type Differences, noDifferences, pooledDifferences, solveDifferences } from "../../analysis/differences.js";
import { sum } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import { stream, type TaskPlan } from "../protocol.js";
import type { CoolingReply } from "./cooling-task.js";
import type { Layout } from "./layouts.js";
import {
  added,
  flatnessOf,
  hasNewCells,
  type Learner,
  reachOf,
  tripsIn,
  visitDifferences,
  visited,
} from "./learner.js";
import { surveyOf, surveyTask } from "./survey.js";
import { revised, sampledEnergies, type Terrain, type Weight } from "./terrain.js";
import { type Walk, type WalkReply, walkTask } from "./walk-task.js";

export interface Learning {
  stage: "warming" | "learning" | "recursion" | "frozen";
  terrain: Terrain;
  weight: Weight;
  rounds: number;
  /** Of the next round, and of all so far, for each walker. */
  sweeps: number;
  spent: number;
  /** By team: the walkers that its last walk left. */
  walkers: number[];
  memory?: unknown;
  differences?: Differences;
  /** Of one walker's round trip, or a lower bound; and ln of the largest factor to the reference state. */
  tripSweeps: number;
  logReference: number;
}

export interface Course {
  model: PopulationModel;
  layout: Layout;
  /** Without one, the recursion does all the learning. */
  learner?: Learner;
  /** The layout's weight is not to be learnt. */
  isFixed?: boolean;
  teams: number;
  width: number;
  stride: number;
  mostSweeps: number;
  /** The state that free energies are measured from. */
  reference: { beta: number; field: number };
}

const growth = 1.5;
const wantedFlatness = 0.25;

function walksOf(course: Course, { stage, terrain, weight, sweeps, memory }: Learning): Walk[] {
  const { learner, width, stride, teams } = course;
  const { grid, table, ensemble, marks } = weight;
  const plain: Walk = { grid, table, ensembles: [ensemble], marks, width, sweeps, stride, ledger: {} };
  if (stage !== "learning" || !learner) return Array(teams).fill({ ...plain, targets: [course.reference] });
  const lesson = { terrain, weight, sweeps, width, memory };
  return Array.from({ length: Math.min(teams, learner.mostTeams ?? teams) }, (_, team) => ({
    ...plain,
    ...learner.walk(lesson, team),
  }));
}

/** The tasks of the sample's next round; none once it is frozen. */
export function learningTasks(course: Course, sample: number, learning: Learning | null): TaskPlan[] {
  const { model, layout, teams } = course;
  const chainOf = (team: number): number => sample * teams + team;
  if (!learning)
    return Array.from({ length: teams }, (_, team) => ({
      ...surveyTask(model, layout.survey, sample, team, stream(2, 0, chainOf(team))),
      chain: chainOf(team),
    }));
  if (learning.stage === "frozen") return [];
  return walksOf(course, learning).map((walk, team) => {
    const resumes = learning.walkers[team] === walk.width * walk.ensembles.length;
    return {
      ...walkTask(model, sample, walk, { ...stream(3, learning.rounds, chainOf(team)), resumes, start: "ordered" }),
      chain: chainOf(team),
    };
  });
}

const wholeStrides = ({ stride }: Course, sweeps: number): number => stride * Math.ceil(sweeps / stride);

function afterSurvey(course: Course, replies: CoolingReply[]): Learning {
  const { model, layout, width } = course;
  const terrain = layout.terrainOf(surveyOf(model, layout.survey, replies));
  // Shorter rounds would drown in the cost of starting them.
  const sweeps = wholeStrides(
    course,
    Math.max(128, (2e-3 * model.walkers.lanes) / (width * model.walkers.sweepSeconds)),
  );
  return {
    stage: "warming",
    terrain,
    weight: layout.weightOf(terrain),
    rounds: 0,
    sweeps,
    spent: 0,
    walkers: [],
    tripSweeps: sweeps,
    logReference: 0,
  };
}

/** Counts in a cell of energy and volume come in lumps, since a sweep changes the volume once at most. */
function recursed(
  { model }: Course,
  learning: Learning,
  visits: Float64Array,
  flatness: number,
): Pick<Learning, "terrain" | "differences"> {
  const { terrain, weight } = learning;
  const sampled = sampledEnergies(weight, weight.ensemble);
  const fewest = terrain.grid[1]?.isDiscrete === false ? model.size : 2;
  const fresh = visitDifferences(terrain, visits, (cell) => sampled[cell], reachOf(model, terrain), fewest);
  // Counts from before the walkers were in equilibrium would keep their say for long. A lopsided histogram refutes them.
  const trust = Math.min(Math.max(flatness / wantedFlatness, 0.03), 1) ** 2;
  const old = learning.differences ?? noDifferences();
  const differences = pooledDifferences([{ ...old, weight: old.weight.map((each) => trust * each) }, fresh]);
  const { values, linked } = solveDifferences(differences, terrain.entropy);
  return { terrain: revised(terrain, values, linked), differences };
}

/** The recursion starts from what a learner found, as if that had been seen in a few rounds like its last. */
function confidenceIn({ model }: Course, terrain: Terrain, visits: Float64Array): Differences {
  const even = Float64Array.from(terrain.known, (isKnown) => (4 * isKnown * sum(visits)) / sum(terrain.known));
  return visitDifferences(terrain, even, (cell) => terrain.entropy[cell], reachOf(model, terrain), Number.MIN_VALUE);
}

function afterFrozenRound(course: Course, learning: Learning, replies: WalkReply[]): Partial<Learning> {
  const { learner, isFixed, teams, width } = course;
  const { stage, terrain, weight, sweeps } = learning;
  const visits = added(replies.map((reply) => reply.visits));
  const trips = tripsIn(replies);
  const measured = {
    tripSweeps: (teams * width * sweeps) / Math.max(trips, 1),
    logReference: Math.max(...replies.map(({ cells }) => cells[Cell.logScale])),
  };
  // The first round starts far from equilibrium, so it shows only which cells there are.
  if (stage === "warming") {
    const known = terrain.grid[1]?.isDiscrete === false ? terrain.known : visited(visits);
    return {
      ...measured,
      stage: learner ? "learning" : "recursion",
      memory: learner?.memory,
      terrain: { ...terrain, known },
    };
  }
  const flatness = flatnessOf(terrain, weight, visits);
  const longer = wholeStrides(course, growth * sweeps);
  if (isFixed) return trips >= teams * width ? { ...measured, stage: "frozen" } : { ...measured, sweeps: longer };
  const next = recursed(course, learning, visits, flatness);
  const isGrowing = hasNewCells(terrain, next.terrain);
  const [now, then] = [weight.marks, course.layout.weightOf(next.terrain).marks];
  const keepsRange = then[0] >= now[0] - 0.05 * (now[1] - now[0]) && then[1] <= now[1] + 0.05 * (now[1] - now[0]);
  if (flatness >= wantedFlatness && keepsRange && trips >= 0.75 * teams * width && learning.differences)
    return { ...measured, stage: "frozen" };
  return { ...measured, ...next, sweeps: isGrowing && !keepsRange ? sweeps : longer };
}

function afterLesson(
  course: Course,
  learner: Learner,
  learning: Learning,
  replies: WalkReply[],
  walks: Walk[],
): Partial<Learning> {
  const { terrain, memory, wantsLonger, isDone } = learner.review(
    { ...learning, memory: learning.memory, width: course.width },
    replies,
    walks,
  );
  if (!isDone)
    return { terrain, memory, sweeps: wantsLonger ? wholeStrides(course, growth * learning.sweeps) : learning.sweeps };
  return {
    stage: "recursion",
    terrain,
    memory: undefined,
    differences: confidenceIn(course, terrain, added(replies.map(({ visits }) => visits))),
  };
}

export function reviewLearning(course: Course, learning: Learning | null, replies: unknown[]): Learning {
  if (!learning) return afterSurvey(course, replies as CoolingReply[]);
  if (learning.stage === "frozen") return learning;
  const { learner, layout, mostSweeps } = course;
  const walks = walksOf(course, learning);
  const changes =
    learning.stage === "learning" && learner
      ? afterLesson(course, learner, learning, replies as WalkReply[], walks)
      : afterFrozenRound(course, learning, replies as WalkReply[]);
  const spent = learning.spent + walks[0].sweeps;
  const walkers = Array.from({ length: course.teams }, (_, team) =>
    walks[team] ? walks[team].width * walks[team].ensembles.length : learning.walkers[team],
  );
  const next = { ...learning, ...changes, rounds: learning.rounds + 1, spent, walkers };
  // A learner has half the patience, and leaves the rest to the recursion. The result warns if that is not enough.
  const isLate = spent + next.sweeps > (learning.stage === "learning" ? mostSweeps / 2 : mostSweeps);
  if (next.stage === "frozen" || (isLate && learning.stage !== "learning"))
    return { ...next, stage: "frozen", terrain: learning.terrain, memory: undefined, differences: undefined };
  return {
    ...next,
    ...(isLate && { stage: "recursion", sweeps: Math.min(next.sweeps, wholeStrides(course, mostSweeps / 64)) }),
    weight: layout.weightOf(next.terrain),
  };
}
