// Reversible scaling (de Koning, Antonelli and Yip 1999): with the potential and the pressure scaled by λ,
// atoms in a bath at T₀ are arranged as they would be at T₀/λ. The bath is at the coldest temperature, so
// λ is at most 1 and its time step holds throughout. 1/λ is linear in time.
import { fitPolynomial } from "../../analysis/fits.js";
import { mean } from "../../analysis/jackknife.js";
import { Sum } from "../dynamics-task.js";
import type { Experiment } from "./experiments.js";
import {
  fragileTask,
  frictionStepsIn,
  nativePressure,
  type Phase,
  type Stair,
  sampledStairs,
  samplesOf,
} from "./phase.js";
import { kineticHeatCapacity } from "./references.js";
import type { Settled } from "./settling.js";
import { strideFor } from "./switching.js";
import { expansionOf, firstChange, hasBoiled, lasting } from "./watch.js";

export interface Sweep {
  /** From that of the settled phase on, rising or falling. */
  temperatures: number[];
  steps: number;
}

/** A summary has the two works, then these for each temperature; or NaN, and the temperature of a change of phase. */
const entries = { work: 0, energy: 1, volume: 2, pressure: 3 };
const entryAt = (index: number, entry: number): number => 2 + 4 * index + entry;

/** The first stair at which a fluid had boiled or condensed. */
function firstBoiling(settled: Settled, ladder: readonly number[], volumes: readonly number[]): number | undefined {
  const start = expansionOf(settled);
  const jumped = volumes.findIndex((volume, stair) => {
    const now = { temperature: ladder[stair], volume };
    return hasBoiled(start, now) || hasBoiled(now, start);
  });
  return jumped < 0 ? undefined : jumped;
}

export function sweepExperiment(phase: Phase, settled: Settled, { temperatures, steps }: Sweep): Experiment {
  const [first, last] = [temperatures[0], temperatures[temperatures.length - 1]];
  const coldest = Math.min(first, last);
  const stride = strideFor(steps);
  const count = Math.ceil(steps / stride);
  const even = Array.from({ length: count - 1 }, (_, stair) => first + ((last - first) * (stair + 1)) / count);
  const ramp = [...new Set([...even, ...temperatures])].sort((a, b) => (a - b) * (last - first));
  // At each end it rests, and then stays as long again to be measured.
  const restSteps = Math.ceil(settled.equilibrationSteps * Math.sqrt(Math.max(first, last) / coldest));
  const stay = sampledStairs(Math.max(restSteps, steps / 8)).map(({ steps }) => steps);
  const outward = (along: number[]): [number, number][] => [
    ...[restSteps, ...stay].map((length): [number, number] => [along[0], length]),
    ...along.slice(1, -1).map((temperature): [number, number] => [temperature, stride]),
  ];
  const plan: [number, number][] = [...outward(ramp), ...outward(ramp.toReversed()), [first, 1]];
  const ladder = plan.map(([temperature]) => temperature);
  const turn = (plan.length - 1) / 2;
  const stairs = plan.map(
    ([at, length]): Stair => ({ steps: length, weights: [coldest / at], pressureScale: coldest / at }),
  );
  const state = { ...settled.state, temperature: coldest };
  const frictionSteps = frictionStepsIn(phase, settled.start.cell);
  const pressure = nativePressure(phase, state);

  return {
    task: (randomStream) => fragileTask({ ...settled, phase, state, stairs, frictionSteps }, randomStream),
    summarize(reply) {
      if ("brokeAtStep" in reply) {
        let left = reply.brokeAtStep;
        const stair = plan.findIndex(([, length]) => {
          left -= length;
          return left <= 0;
        });
        return Float64Array.of(Number.NaN, ladder.at(stair) ?? last);
      }
      const samples = samplesOf(reply);
      const volumes = samples.map((sums) => sums[Sum.volume]);
      const changed =
        firstChange(phase, settled.perfect, settled.start.cell, reply) ??
        (phase.isSolid || state.pressure === undefined ? undefined : firstBoiling(settled, ladder, volumes));
      if (changed !== undefined) return Float64Array.of(Number.NaN, ladder[changed]);

      // The work done before each stair, in ∫ (U + PV) dλ.
      const works = [0];
      for (let stair = 1; stair < plan.length; stair++) {
        const enthalpy = samples[stair - 1][Sum.readings] + pressure * volumes[stair - 1];
        works.push(works[stair - 1] + (coldest / ladder[stair] - coldest / ladder[stair - 1]) * enthalpy);
      }
      const total = works[plan.length - 1];
      const columns = [
        samples.map((sums) => sums[Sum.readings]),
        volumes,
        samples.map(
          (sums, stair) =>
            ((sums[Sum.pressure] + sums[Sum.pressure + 1] + sums[Sum.pressure + 2]) * ladder[stair]) / 3 / coldest,
        ),
      ];
      const summary = [works[turn], total - works[turn]];
      for (const temperature of temperatures) {
        const isEnd = temperature === first || temperature === last;
        const reach = Math.max(0.03 * temperature, (4 * Math.abs(last - first)) / count);
        // The two directions lag opposite ways, and a line through both takes that out.
        const near = ladder.flatMap((at, stair) =>
          (isEnd ? at === temperature && stair < plan.length - 1 : Math.abs(at - temperature) <= reach) &&
          stair % turn !== 0
            ? [stair]
            : [],
        );
        const offsets = near.map((stair) => ladder[stair] - temperature);
        summary.push(
          (works[ladder.indexOf(temperature)] - (total - works[ladder.lastIndexOf(temperature)])) / 2,
          ...columns.map(
            (column) =>
              fitPolynomial(
                offsets,
                near.map((stair) => column[stair]),
                isEnd ? 0 : 1,
              )[0],
          ),
        );
      }
      return Float64Array.from(summary);
    },
  };
}

/** Per atom, in native units. `anchorEnergy` is the free energy, or the Gibbs energy, at the first temperature. */
export function sweptStates(
  { model }: Phase,
  { temperatures }: Sweep,
  repeats: readonly Float64Array[],
  anchorEnergy: number,
): { potential: number; energy: number; volume: number; pressure: number }[] {
  const [first] = temperatures;
  const coldest = Math.min(first, temperatures[temperatures.length - 1]);
  const kept = lasting(repeats);
  return temperatures.map((temperature, index) => {
    const meanOf = (entry: number): number => mean(kept.map((summary) => summary[entryAt(index, entry)]));
    // G/T changes by W/T₀, and by the thermal wavelength.
    const work = index === 0 ? 0 : meanOf(entries.work) / model.size / coldest;
    const kinetic = kineticHeatCapacity(model) * model.units.boltzmann * Math.log(temperature / first);
    return {
      potential: temperature * (anchorEnergy / first + work - kinetic),
      energy: meanOf(entries.energy) / model.size,
      volume: meanOf(entries.volume) / model.size,
      pressure: meanOf(entries.pressure),
    };
  });
}
