// Switching the Hamiltonian along a route and back, and the work that this takes. The weights change
// in stairs, at steps where the energies are measured, so the work is exact for the protocol that is run.
import { gaussLegendre } from "../../analysis/fits.js";
import { mean, sum } from "../../analysis/jackknife.js";
import { type DynamicsReply, Sum } from "../dynamics-task.js";
import { askAll, type Pilot, type Probe } from "../pilots.js";
import type { Experiment } from "./experiments.js";
import {
  frictionStepsIn,
  type Phase,
  type Stair,
  sampledStairs,
  samplesOf,
  stepsPerSample,
  stretchTask,
} from "./phase.js";
import { type Reference, routeTo } from "./references.js";
import type { Settled } from "./settling.js";
import { allowedDissipation, type LongStep, type Tolerance } from "./tolerance.js";
import { firstChange, isHop } from "./watch.js";

/** Of time from 0 to 1. The smooth one starts and ends with four derivatives at 0. */
const schedules = {
  smooth: {
    at: (t: number) => t ** 5 * (126 + t * (-420 + t * (540 + t * (-315 + 70 * t)))),
    rate: (t: number) => 630 * (t * (1 - t)) ** 4,
  },
  linear: { at: (t: number) => t, rate: () => 1 },
};

export interface Switch {
  reference: Reference;
  /** For each leg of the route, one way. */
  steps: number;
  schedule: keyof typeof schedules;
  /** Rests at the nodes of a quadrature, in place of moving on. */
  isEquilibrium: boolean;
  /** In the phase's own steps: before it starts, and at each later stop. By default, its `equilibrationSteps`. */
  leadSteps?: number;
  restSteps?: number;
  longStep?: LongStep;
  /** As in `Tolerance`. */
  spareError?: number;
}

/** Energies cost a little more than forces alone, and stairs this short dissipate little more than a ramp. */
export function strideFor(steps: number): number {
  return Math.max(Math.min(Math.floor(steps / 200), 8), Math.ceil(steps / 20_000), 1);
}

interface WorkingStair extends Stair {
  weights: readonly number[];
  /** What the terms' energies at its end are multiplied by, to give its work. */
  levers?: readonly number[];
}

const quadrature = gaussLegendre(16);

/** Ends just before the stop `to`. */
function leg(
  from: readonly number[],
  to: readonly number[],
  { steps, schedule, isEquilibrium }: Switch,
): WorkingStair[] {
  const { at, rate } = schedules[schedule];
  // Taking the smaller share directly keeps a weight that should be tiny from rounding to 0 or below.
  const mix = (t: number): number[] => from.map((weight, k) => weight * at(1 - t) + to[k] * at(t));
  if (isEquilibrium)
    return quadrature.flatMap(({ node, weight }) => {
      const samples = sampledStairs((0.75 * steps) / quadrature.length);
      const levers = from.map((each, k) => ((to[k] - each) * rate(node) * weight) / samples.length);
      const resting = { steps: Math.ceil(steps / 4 / quadrature.length), weights: mix(node) };
      return [resting, ...samples.map(() => ({ steps: stepsPerSample, weights: mix(node), levers }))];
    });
  const stride = strideFor(steps);
  const count = Math.ceil(steps / stride);
  return Array.from({ length: count }, (_, stair) => {
    const [weights, next] = [mix(stair / count), mix((stair + 1) / count)];
    return { steps: stride, weights, levers: next.map((weight, k) => weight - weights[k]) };
  });
}

/** Its summary is the work there and the work back, for all the atoms; NaN if the phase changed. */
export function switchExperiment(phase: Phase, settled: Settled, plan: Switch): Experiment {
  const { terms, stops } = routeTo(phase, settled, plan.reference);
  const { leadSteps = settled.equilibrationSteps, restSteps = settled.equilibrationSteps, longStep = settled } = plan;
  // Rests and the friction take the same time with a longer step.
  const scale = settled.timestep / longStep.timestep;
  const along = (ordered: number[][], firstRest: number): WorkingStair[] =>
    ordered.slice(1).flatMap((to, k) => [
      // The short stair keeps the next term from being evaluated all through the long one.
      { steps: Math.ceil(scale * (k === 0 ? firstRest : restSteps)), weights: ordered[k] },
      { steps: 1, weights: ordered[k] },
      ...leg(ordered[k], to, plan),
    ]);
  const forward = along(stops, leadSteps);
  const stairs = [...forward, ...along(stops.toReversed(), restSteps)];
  // Springs stiffer than the solid's own bonds need a shorter step.
  const periods =
    plan.reference.type === "einstein"
      ? plan.reference.constants.map((k, species) => Math.sqrt(phase.model.species[species].mass / k))
      : [];
  const timestep = Math.min(longStep.timestep, ...periods.map((period) => 0.5 * period));
  const stretch = {
    phase,
    state: { temperature: settled.state.temperature },
    timestep,
    start: settled.start,
    stairs,
    terms,
    frictionSteps: scale * frictionStepsIn(phase, settled.start.cell),
  };
  const steps = sum(stairs.map((stair) => stair.steps));
  const stepsPerExcursion = phase.isSolid ? Math.ceil(steps / 32) : undefined;
  const hasHopped = ({ excursionSums }: DynamicsReply): boolean =>
    excursionSums.some(
      (total, k) =>
        k % 4 === 3 && isHop(phase, settled.start.cell, total / Math.floor(steps / Number(stepsPerExcursion))),
    );
  return {
    task: (randomStream) => stretchTask(stretch, { ...randomStream, stepsPerExcursion }),
    summarize(reply: DynamicsReply) {
      const works = new Float64Array(2);
      if (hasHopped(reply) || firstChange(phase, settled.perfect, settled.start.cell, reply) !== undefined)
        return works.fill(Number.NaN);
      for (const [stair, sums] of samplesOf(reply).entries())
        for (const [term, lever] of stairs[stair].levers?.entries() ?? [])
          works[stair < forward.length ? 0 : 1] += lever * sums[Sum.readings + term];
      return works;
    },
  };
}

/** The mean dissipation of some trials, for all the atoms; NaN if the phase changed in any. */
export function* dissipationOf(experiment: Experiment, trials: number): Pilot<number> {
  const probe: Probe<number> = {
    task: (randomStream) => experiment.task(randomStream, 0),
    summarize(reply: DynamicsReply) {
      const [there, back] = experiment.summarize(reply);
      return (there + back) / 2;
    },
  };
  return mean(yield* askAll(Array(trials).fill(probe)));
}

const firstTrialSteps = 500;
const mostSteps = 4_000_000;

/**
 * Lengthens a switch or a sweep until its dissipation, which falls as 1/steps, is small enough. Gives nothing
 * if the phase changes on the way.
 * @param restSteps that each repeat spends on equilibrating
 */
export function* tuneSteps(
  experimentOf: (steps: number) => Experiment,
  tolerance: Tolerance,
  restSteps: number,
): Pilot<number | undefined> {
  const { thermalEnergy: kT, atoms } = tolerance;
  const { most, ideal } = allowedDissipation(tolerance);
  const fewest = tolerance.spareError ? firstTrialSteps : 2 * firstTrialSteps;
  for (let steps = firstTrialSteps; ; steps *= 4) {
    const measured = yield* dissipationOf(experimentOf(steps), 2);
    if (Number.isNaN(measured)) return undefined;
    // With one standard error added, since a small dissipation is mostly noise.
    const total = Math.max(measured, 0) + Math.sqrt((kT * Math.max(measured, kT)) / 2);
    const stepsFor = (dissipation: number): number => (steps * total) / atoms / dissipation;
    // Beyond many times the rest, more repeats reduce the noise as cheaply as longer ones.
    const wanted = Math.max(stepsFor(most), Math.min(stepsFor(ideal), 20 * restSteps), fewest);
    if (wanted <= 8 * steps || total < 8 * kT || 4 * steps > mostSteps / 8)
      return Math.min(100 * Math.ceil(wanted / 100), mostSteps);
  }
}
