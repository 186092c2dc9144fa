// Chooses the time step of dynamics by a pilot run, and finds when trajectories have equilibrated.
import { judgeSeries } from "../analysis/series.js";
import { driftLimit } from "../analysis/stationarity.js";
import type { GradientModel } from "../models/gradient-model.js";
import { type Conditions, type DynamicsReply, dynamicsTask, Sum, segmentsOf, segmentTimes } from "./dynamics-task.js";
import { endOfRound } from "./equilibration.js";
import { type Round, stream } from "./protocol.js";

export interface DynamicsTuning {
  timestep: number;
  hasTimestep: boolean;
  elapsed: number;
  frozen: boolean;
  /** Why the last round of equilibration failed. */
  complaint?: string;
}

export type State = Omit<Conditions, "timestep">;

export function stateText({ temperature, pressure }: State): string {
  return `at temperature ${temperature}${pressure === undefined ? "" : ` and pressure ${pressure}`}`;
}

export function roundDown(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.floor(value / unit) * unit).toPrecision(2));
}

/** Of a model that needs no pilot run. */
export function knownTimestep({ molecular, units }: GradientModel, states: readonly State[]): number | undefined {
  return (
    molecular &&
    roundDown(Math.min(...states.map(({ temperature }) => molecular.timestep(units.boltzmann * temperature))))
  );
}

export function cautiousTimestep(model: GradientModel, states: readonly State[]): number {
  return roundDown(
    Math.min(...states.map(({ temperature }) => model.cautiousTimestep(model.units.boltzmann * temperature))),
  );
}

/** Of the quickest species' typical vibration, in radians. */
export function frequencyOf({ stiffnessSums }: DynamicsReply): number {
  return Math.max(...segmentsOf(stiffnessSums, 2).map(([forces, speeds]) => Math.sqrt(forces / speeds)));
}

/** In which the lightest atoms cover a bond length. */
export function crossingTime(model: GradientModel, { temperature }: Pick<State, "temperature">): number {
  return model.length * Math.sqrt(model.lightestMass / (model.units.boltzmann * temperature));
}

/**
 * A tenth of a radian of a vibration. In a gas, collisions are too rare
 * to show in that average, so an atom may also cover under 1% of a bond length in a step.
 */
export function safeTimestep(model: GradientModel, state: State, reply: DynamicsReply): number {
  return Math.min(0.1 / frequencyOf(reply), 0.007 * crossingTime(model, state));
}

export function timestepRound(
  model: GradientModel,
  states: readonly State[],
  tuning: DynamicsTuning,
): Round<DynamicsTuning, DynamicsReply> {
  // The stiffness is an average over atoms, so a large system needs only the time to warm up.
  const times = [0, model.size > 20_000 ? 500 : 1500];
  const pilot = {
    timestep: tuning.timestep,
    thermostat: "langevin",
    thermostatTime: undefined,
    barostatTime: undefined,
  } as const;
  return {
    stage: "tuning",
    parts: states.length,
    task: (part) =>
      dynamicsTask(model, { ...states[part], ...pilot }, times, {
        ...stream(1, 0, part),
        stepsPerMeasurement: 20,
        stiffness: true,
      }),
    review: (replies) => ({
      ...tuning,
      hasTimestep: true,
      timestep: roundDown(Math.min(...replies.map((reply, part) => safeTimestep(model, states[part], reply)))),
    }),
  };
}

const segmentsPerRound = 128;
const firstRoundSteps = 1024;
const autocorrelationTimesPerRound = 24;
const patienceSeconds = 60;

/** The energy and the edges of the cell are what relaxes slowly. */
export function slowSeries(segments: readonly Float64Array[]): Float64Array[] {
  return [Sum.energy, Sum.edges, Sum.edges + 1, Sum.edges + 2].map((index) =>
    Float64Array.from(segments, (sums) => sums[index] / sums[Sum.measurements]),
  );
}

function complaintOf(states: readonly State[], replies: readonly DynamicsReply[]): string | undefined {
  for (const [part, reply] of replies.entries()) {
    for (const series of slowSeries(segmentsOf(reply.sums, Sum.radial))) {
      const { time, drift } = judgeSeries(series);
      if (drift > driftLimit(replies.length)) return `averages ${stateText(states[part])} were still drifting`;
      if (autocorrelationTimesPerRound * time > series.length)
        return `the trajectory ${stateText(states[part])} had not yet forgotten its past`;
    }
  }
  return undefined;
}

/** Each round doubles the time, until one is steady and many autocorrelation times long. */
export function equilibrationRound(
  model: GradientModel,
  stateOfPart: readonly State[],
  tuning: DynamicsTuning,
  given: number | undefined,
): Round<DynamicsTuning, DynamicsReply> {
  const { timestep, elapsed } = tuning;
  const end = endOfRound(elapsed, firstRoundSteps, given);
  const times = segmentTimes(elapsed, end - elapsed, segmentsPerRound);
  return {
    stage: "equilibrating",
    parts: stateOfPart.length,
    task: (part) =>
      dynamicsTask(model, { ...stateOfPart[part], timestep }, times, {
        ...stream(0, 0, part),
        stepsPerMeasurement: 16,
        carry: true,
      }),
    review(replies) {
      const complaint = complaintOf(stateOfPart, replies);
      const isOutOfPatience = end >= 16 * firstRoundSteps && 2 * end * model.stepSeconds > patienceSeconds;
      const frozen = given === undefined ? (elapsed > 0 && !complaint) || isOutOfPatience : end === given;
      // A single round holds the start itself, so it cannot speak for what follows; the blocks will.
      return { ...tuning, elapsed: end, frozen, complaint: elapsed > 0 ? complaint : undefined };
    },
  };
}
