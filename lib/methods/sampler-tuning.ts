// Tunes the sizes of continuous moves, or the time step, before a method begins. They then stay fixed.
import { judgeSeries } from "../analysis/series.js";
import { driftLimit } from "../analysis/stationarity.js";
import type { Barostat, GradientModel } from "../models/gradient-model.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Surface } from "../models/surface-model.js";
import type { Warning } from "../result.js";
import type { Conditions, DynamicsReply } from "./dynamics-task.js";
import { cautiousTimestep, knownTimestep, roundDown, safeTimestep, timestepRound } from "./dynamics-tuning.js";
import { type Round, stream } from "./protocol.js";
import { gradientCheck } from "./samplers/gradient-check.js";
import type { SurfaceMoves, Warming } from "./samplers/walkers.js";
import type { Prelude } from "./staged.js";
import { type Cooling, type CoolingReply, coolingTask, stagesOf } from "./walks/cooling-task.js";

export interface Moves {
  stepSize?: number;
  volumeStep?: number;
  timestep: number;
  isChecked?: boolean;
  warming?: Warming;
  areTuned?: boolean;
  /** Of the chain that populations are drawn from, and whether that was found to be enough. */
  settlingSweeps: number;
  isSettled?: boolean;
}

export interface SamplerPlan {
  coldest: number;
  hottest: number;
  atoms?: GradientModel;
  dynamics?: { thermostat: Conditions["thermostat"]; keepsBath: boolean; isWeighted?: boolean };
  barostat?: Barostat;
  anneals?: "roughly" | "settled" | number;
  /** The moves on a surface, and that surface if its gradient is a user's. */
  onSurface?: SurfaceMoves & { unchecked?: Surface };
  modelWith(moves: Moves, warnings: Warning[]): PopulationModel;
}

const firstSettlingSweeps = 256;
const settlingStages = 128;
const patienceSeconds = 10;

export function withSteps({ modelWith, coldest, hottest }: SamplerPlan, moves: Moves): PopulationModel {
  const { settlingSweeps, isSettled } = moves;
  const message = `After ${settlingSweeps} sweeps at temperature ${hottest}, the chain that populations are drawn from was not steady. Raise method.equilibrationSweeps, or report a hotter temperature too.`;
  const own = modelWith(moves, isSettled === false ? [{ code: "not-equilibrated", message }] : []);
  const model = own.isAnchored ? own : { ...own, annealingSource: { firstBeta: 1 / hottest, settlingSweeps } };
  const { walkers } = model;
  if (!walkers.steps) return model;
  const { stepSize = walkers.steps.stepSize, volumeStep = walkers.steps.volumeStep } = moves;
  const largestStep = Math.max(walkers.steps.largestStep, model.noun === "atoms" ? stepSize : 0);
  return {
    ...model,
    walkers: {
      ...walkers,
      settings: { ...walkers.settings, stepSize, volumeStep, largestStep, stepBeta: 1 / coldest },
    },
  };
}

type Given = Pick<Partial<Moves>, "stepSize" | "volumeStep" | "timestep">;

/** A surface may be stiffer when it is hot, so both ends are tried. */
function stepRound(plan: SamplerPlan, given: Given, moves: Moves): Round<Moves, CoolingReply> {
  const ends = [...new Set([plan.coldest, plan.onSurface ? plan.hottest : plan.coldest])];
  const coolingAt = (temperature: number): Cooling => ({
    sample: 0,
    walkers: 1,
    betas: Array<number>(plan.onSurface ? 64 : 48).fill(1 / temperature),
    sweepsPerStage: plan.onSurface ? 16 : plan.barostat ? 8 : 2,
  });
  const tidy = (size: number): number => Math.max(Number(size.toPrecision(2)), plan.onSurface ? 1e-30 : 1e-6);
  return {
    stage: "tuning",
    parts: ends.length,
    task: (part) => coolingTask(withSteps(plan, moves), coolingAt(ends[part]), { ...stream(8, 0, part), adapts: true }),
    review: (found) => ({
      ...moves,
      areTuned: true,
      stepSize: given.stepSize ?? tidy(Math.min(...found.map(({ stepSize }) => stepSize))),
      volumeStep: plan.barostat && (given.volumeStep ?? tidy(found[0].volumeStep)),
    }),
  };
}

/** Forces that are scaled down to T₀/T allow a step that is longer by √(T/T₀). */
function timeRound(plan: SamplerPlan, atoms: GradientModel, moves: Moves): Round<Moves, DynamicsReply> {
  const states = [...new Set([plan.coldest, plan.hottest])].map((temperature) => ({ temperature }));
  const gain = (temperature: number): number => (plan.dynamics?.keepsBath ? Math.sqrt(temperature / plan.coldest) : 1);
  const round = timestepRound(atoms, states, {
    timestep: moves.timestep,
    hasTimestep: false,
    elapsed: 0,
    frozen: false,
  });
  return {
    ...round,
    review: (replies) => ({
      ...moves,
      areTuned: true,
      timestep: roundDown(
        Math.min(...states.map((state, k) => gain(state.temperature) * safeTimestep(atoms, state, replies[k]))),
      ),
    }),
  };
}

/** Doubles the time until the later half of a chain is steady, and many autocorrelation times long. */
function settlingRound(plan: SamplerPlan, moves: Moves): Round<Moves, CoolingReply> {
  const model = withSteps(plan, moves);
  const sweeps = moves.settlingSweeps;
  const betas = Array<number>(settlingStages).fill(1 / plan.hottest);
  const cooling = { sample: 0, walkers: 1, betas, sweepsPerStage: sweeps / settlingStages };
  return {
    stage: "equilibrating",
    parts: 2,
    task: (part) => coolingTask(model, cooling, stream(9, Math.log2(sweeps), part)),
    review(replies) {
      const series = replies.map((reply) =>
        Float64Array.from(stagesOf(reply).slice(settlingStages / 2), ({ x, y }) => x + model.walkers.field * y),
      );
      const isSteady = series
        .map(judgeSeries)
        .every(({ time, drift }) => drift < driftLimit(2) && 16 * time < settlingStages / 2);
      if (isSteady || 2 * sweeps * model.walkers.sweepSeconds > patienceSeconds)
        return { ...moves, isSettled: isSteady };
      return { ...moves, settlingSweeps: 2 * sweeps };
    },
  };
}

/**
 * A canonical ensemble of stiff bonds has almost no bias from the step, but a weight that bends does: at the full
 * step, 0.7% of a peptide's thermal energy. Half of it leaves a quarter of that.
 */
function knownStepOf({ atoms, dynamics, coldest, hottest }: SamplerPlan): number | undefined {
  const step = atoms && knownTimestep(atoms, [{ temperature: dynamics?.keepsBath ? coldest : hottest }]);
  return step && (dynamics?.isWeighted ? step / 2 : step);
}

export function movesPrelude(plan: SamplerPlan, given: Given): Prelude<Moves> {
  const { atoms, dynamics, barostat, anneals } = plan;
  const { stepSize, volumeStep } = given;
  const known = given.timestep ?? knownStepOf(plan);
  const timestep = known ?? (atoms ? cautiousTimestep(atoms, [{ temperature: plan.hottest }]) : 1);
  const areTuned = dynamics ? known !== undefined : stepSize !== undefined && (!barostat || volumeStep !== undefined);
  return {
    initial: {
      stepSize,
      volumeStep,
      timestep,
      areTuned,
      settlingSweeps: typeof anneals === "number" ? anneals : firstSettlingSweeps,
    },
    round(moves) {
      if (plan.onSurface?.unchecked && !moves.isChecked)
        return gradientCheck(plan.onSurface.unchecked, { ...moves, isChecked: true });
      const warmUp = plan.onSurface?.warmUp(moves.warming);
      if (warmUp)
        return { ...warmUp, review: async (replies) => ({ ...moves, warming: await warmUp.review(replies) }) };
      if (!moves.areTuned) return dynamics && atoms ? timeRound(plan, atoms, moves) : stepRound(plan, given, moves);
      return anneals === "settled" && moves.isSettled === undefined ? settlingRound(plan, moves) : undefined;
    },
    settings: (moves) => ({
      ...plan.onSurface?.settings,
      ...(barostat && { barostat }),
      ...(dynamics && { sampler: "dynamics", thermostat: dynamics.thermostat }),
      ...(moves.areTuned &&
        (dynamics ? { timestep: moves.timestep } : { stepSize: moves.stepSize, volumeStep: moves.volumeStep })),
      ...(moves.isSettled && { equilibrationSweeps: moves.settlingSweeps }),
    }),
  };
}
