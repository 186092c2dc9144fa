// A quick canonical look at the temperatures asked for, which fixes the range of a walk and gives a
// first guess at its density of states. It heats an ordered start and cools a disordered one, so that
// it finds both phases of a first-order transition.
import type { PopulationModel } from "../../models/population-model.js";
import type { Arguments } from "../../native/addon.js";
import type { TaskPlan } from "../protocol.js";
import { type CoolingReply, coolingTask, type StageMoments, stagesOf } from "./cooling-task.js";
import { cellCount, centerOf, type Grid } from "./grid.js";

export interface SurveyPlan {
  hot: number;
  cold: number;
  /** One native field, or the lowest and the highest. */
  fields: number[];
}

export interface Survey {
  /** Hottest first. */
  betas: number[];
  /** By field: what each of its legs found at each β. */
  lines: { field: number; legs: StageMoments[][] }[];
}

const stageCount = 24;
/** The first temperature is held for so many more stages. */
const warmUpStages = 8;
/** A crystal can outlast its melting point by a quarter, so the first half of those is this much hotter. */
const overheating = 1.4;

/** Even in β while that is small, and even in ln β beyond. */
function betasOf(model: PopulationModel, { hot, cold }: SurveyPlan): number[] {
  const scale = model.hotTemperature > 0 ? 1 / model.hotTemperature : (hot || cold) / 4;
  const [first, last] = [Math.asinh(hot / scale), Math.asinh(cold / scale)];
  return Array.from(
    { length: stageCount },
    (_, k) => scale * Math.sinh(first + ((last - first) * k) / (stageCount - 1)),
  );
}

export const surveyLegs = ({ fields }: SurveyPlan): number => 2 * fields.length;

/** Odd teams heat. The leg that ends with the more disordered walkers leaves them to its next task. */
export function surveyTask(
  model: PopulationModel,
  plan: SurveyPlan,
  sample: number,
  team: number,
  more: Arguments,
): TaskPlan {
  const heats = team % 2 === 1;
  const order = heats ? betasOf(model, plan).reverse() : betasOf(model, plan);
  const { lanes, isSmooth } = model.walkers;
  const field = plan.fields[(team >> 1) % plan.fields.length];
  const betas = [...Array<number>(warmUpStages).fill(order[0]), ...order];
  const melts = (stage: number): boolean => !model.isAnchored && !heats && stage < warmUpStages / 2;
  // Half the ideal gas's pressure keeps a liquid from boiling meanwhile.
  const fields = betas.map((beta, stage) => field + (melts(stage) ? (model.walkers.density ?? 0) / (2 * beta) : 0));
  const cooling = {
    sample,
    walkers: lanes,
    betas: betas.map((beta, stage) => (melts(stage) ? beta / overheating : beta)),
    sweepsPerStage: lanes > 1 || isSmooth ? 48 : 128,
  };
  return coolingTask(model, cooling, {
    ...more,
    fields: Float64Array.from(fields),
    start: heats ? "ordered" : "random",
    carry: heats === model.isAnchored,
  });
}

export function surveyOf(model: PopulationModel, plan: SurveyPlan, replies: readonly CoolingReply[]): Survey {
  const legs = replies.map((reply, team) =>
    team % 2 === 1 ? stagesOf(reply).slice(warmUpStages).reverse() : stagesOf(reply).slice(warmUpStages),
  );
  return {
    betas: betasOf(model, plan),
    lines: plan.fields.map((field, index) => ({
      field,
      legs: legs.filter((_, team) => (team >> 1) % plan.fields.length === index),
    })),
  };
}

/** Of perX × x + perY × y: its lowest and highest mean, and its deviations there. */
export interface Spread {
  low: number;
  high: number;
  lowDeviation: number;
  highDeviation: number;
}

export function spreadOf({ lines }: Survey, perX: number, perY: number): Spread {
  const points = lines
    .flatMap(({ legs }) => legs.flat())
    .map(({ x, y, xx, xy, yy }) => ({
      mean: perX * x + perY * y,
      variance: Math.max(perX ** 2 * xx + 2 * perX * perY * xy + perY ** 2 * yy, 0),
    }))
    .sort((a, b) => a.mean - b.mean);
  const deviationOf = (some: typeof points): number =>
    Math.sqrt(some.reduce((total, { variance }) => total + variance, 0) / some.length);
  return {
    low: points[0].mean,
    high: points[points.length - 1].mean,
    lowDeviation: deviationOf(points.slice(0, 4)),
    highDeviation: deviationOf(points.slice(-4)),
  };
}

/** A canonical state in the coordinates a and b of a grid's axes, where the energy is a + field × b. */
export interface State {
  beta: number;
  field: number;
  a: number;
  b: number;
  logPartition: number;
}

function along(values: readonly number[], share: number): number {
  const at = share * (values.length - 1);
  const below = Math.min(Math.floor(at), Math.max(values.length - 2, 0));
  return values[below] + (at - below) * ((values[below + 1] ?? 0) - values[below]);
}

/** Many states between the surveyed ones, hottest first, with ln Z from d ln Z = −a dβ − b d(β field). */
export function statesOf({ betas, lines }: Survey, grid: Grid): State[] {
  const [curvesOfA, curvesOfB] = [0, 1].map((k) =>
    lines.map(({ legs }) => {
      const { perX = 0, perY = 0 } = grid[k] ?? {};
      const means = betas.map(
        (_, stage) => legs.reduce((total, leg) => total + perX * leg[stage].x + perY * leg[stage].y, 0) / legs.length,
      );
      return k === 0 ? means.sort((a, b) => b - a) : means;
    }),
  );
  const fields = lines.map(({ field }) => (grid.length > 1 ? field : 0));
  const [across, down] = lines.length > 1 ? [12, 48] : [1, 128];
  const states: State[] = [];
  for (let column = 0; column < across; column++)
    for (let row = 0; row < down; row++) {
      const share = column / Math.max(across - 1, 1);
      const [a, b] = [curvesOfA, curvesOfB].map((curves) =>
        along(
          curves.map((curve) => along(curve, row / (down - 1))),
          share,
        ),
      );
      const state = { beta: along(betas, row / (down - 1)), field: along(fields, share), a, b, logPartition: 0 };
      const last = states.at(row > 0 ? -1 : -down);
      if (last)
        state.logPartition =
          last.logPartition -
          ((state.beta - last.beta) * (a + last.a)) / 2 -
          ((state.beta * state.field - last.beta * last.field) * (b + last.b)) / 2;
      states.push(state);
    }
  return states;
}

/** By cell: the least of β E + ln Z over the states, which is the concave hull of ln g. */
export function hullOf(states: readonly State[], grid: Grid): Float64Array {
  const hull = new Float64Array(cellCount(grid)).fill(Number.POSITIVE_INFINITY);
  const [first, second] = grid;
  for (const { beta, field, logPartition } of states)
    for (let row = 0, cell = 0; row < (second?.bins ?? 1); row++) {
      const offset = logPartition + (second ? beta * field * centerOf(second, row) : 0);
      for (let bin = 0; bin < first.bins; bin++, cell++)
        hull[cell] = Math.min(hull[cell], offset + beta * centerOf(first, bin));
    }
  return hull;
}
