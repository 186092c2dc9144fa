// The runs of the blocks of interface pinning, and what one state's runs give.
import { fitPolynomial } from "../../analysis/fits.js";
import { addSums, mean, sum } from "../../analysis/jackknife.js";
import { mbar } from "../../analysis/mbar.js";
import type { NumberTables } from "../../analysis/tables.js";
import { densityWaveTerm } from "../../models/terms.js";
import { type DynamicsReply, Sum } from "../dynamics-task.js";
import { bulkOf, bulkSummary } from "../phases/bulk.js";
import type { Experiment, Summaries } from "../phases/experiments.js";
import {
  nativePressure,
  type Phase,
  type State,
  type Stretch,
  sampledStairs,
  samplesOf,
  stretchTask,
  thermalEnergy,
} from "../phases/phase.js";
import type { Settled } from "../phases/settling.js";
import { newtonStep, type Unknown } from "./newton.js";
import {
  entropyDifference,
  type Pinned,
  pinnedStretch,
  potentialDifference,
  type Recipe,
  stepCorrection,
  stepsPerReading,
  type TwoPhases,
} from "./two-phases.js";

/** Q is counted in bins of an eighth of its standard deviation, this many either side of the pilot's mean. */
const binsEitherSide = 64;
const binsPerDeviation = 8;
const lags = 32;

/** A window's summary: these sums of q = Q − the pilot's mean, then products by lag, then the histogram. */
const entry = { count: 0, amplitude: 1, enthalpy: 2, products: 3, histogram: 3 + lags };
const summaryLength = entry.histogram + 2 * binsEitherSide;

/** Many autocorrelation times, in whole readings of each lag. A longer default run would more often grow faults. */
function blockSteps({ windows }: TwoPhases): number {
  const unit = 4 * lags * stepsPerReading;
  return unit * Math.ceil(Math.max(unit, 12 * mean(windows.map(({ memory }) => memory))) / unit);
}

function chained(stretch: Stretch, summarize: (reply: DynamicsReply) => Float64Array, more: object = {}): Experiment {
  const steps = sum(stretch.stairs.map((stair) => stair.steps));
  return {
    task: (stream, block) => stretchTask({ ...stretch, elapsed: block * steps }, { ...stream, carry: true, ...more }),
    summarize,
  };
}

const binWidth = ({ solid }: Recipe, { crystal, stiffness }: TwoPhases): number =>
  Math.sqrt(thermalEnergy(solid, crystal.state) / stiffness) / binsPerDeviation;

function windowExperiment(recipe: Recipe, prepared: TwoPhases, window: Pinned): Experiment {
  const width = binWidth(recipe, prepared);
  const pressure = nativePressure(recipe.solid, prepared.crystal.state);
  return chained(
    pinnedStretch(recipe, prepared, window, blockSteps(prepared)),
    (reply: DynamicsReply) => {
      const samples = samplesOf(reply);
      const series = samples.map((sums) => sums[Sum.readings + 1] - window.amplitude);
      const summary = new Float64Array(summaryLength);
      summary.set([1, mean(series), mean(samples.map((sums) => sums[Sum.readings] + pressure * sums[Sum.volume]))]);
      for (let lag = 0; lag < lags; lag++) {
        const later = series.slice((lag * series.length) / (4 * lags));
        summary[entry.products + lag] = mean(later.map((value, k) => value * series[k]));
      }
      for (const value of series) {
        const bin =
          Math.floor((value + window.amplitude) / width) - Math.floor(window.amplitude / width) + binsEitherSide;
        if (bin >= 0 && bin < 2 * binsEitherSide) summary[entry.histogram + bin]++;
      }
      return summary;
    },
    { stepsPerStructure: 0 },
  );
}

export function pinningExperiments(name: string, recipe: Recipe, prepared: TwoPhases): Record<string, Experiment> {
  const pure = (phase: Phase, settled: Settled): Experiment => {
    const stairs = [{ steps: 100 }, ...sampledStairs(blockSteps(prepared) / 8)];
    return chained({ ...settled, phase, stairs, terms: [densityWaveTerm(recipe.wave.periods)] }, (reply) =>
      bulkSummary(phase, settled, reply),
    );
  };
  return {
    ...Object.fromEntries(
      prepared.windows.map((window, k) => [`${name} window ${k}`, windowExperiment(recipe, prepared, window)]),
    ),
    [`${name} solid`]: pure(recipe.solid, prepared.crystal),
    [`${name} liquid`]: pure(recipe.liquid, prepared.melt),
  };
}

/**
 * G(Q), by MBAR over the windows, at each half of a standard deviation between their means, from 0 at the middle.
 * @param slope corrects for the time step
 */
function profileRows(
  recipe: Recipe,
  prepared: TwoPhases,
  totals: readonly Float64Array[],
  slope: number,
): NumberTables[string] {
  const { windows, stiffness, crystal } = prepared;
  const [width, kT] = [binWidth(recipe, prepared), thermalEnergy(recipe.solid, crystal.state)];
  const counts = new Map<number, number>();
  for (const [k, { amplitude }] of windows.entries())
    for (const [offset, count] of totals[k].subarray(entry.histogram).entries()) {
      const bin = Math.floor(amplitude / width) - binsEitherSide + offset;
      if (count > 0) counts.set(bin, (counts.get(bin) ?? 0) + count);
    }
  const bins = [...counts.keys()];
  const { logWeights } = mbar({
    reducedEnergies: windows.map(({ anchor }) =>
      bins.map((bin) => (stiffness * ((bin + 0.5) * width - anchor) ** 2) / 2 / kT),
    ),
    counts: totals.map((total) => sum(total.subarray(entry.histogram))),
    multiplicities: [...counts.values()],
  });
  const merged = binsPerDeviation / 2;
  const [first, last] = [Math.min, Math.max].map((pick) =>
    Math.floor(pick(...windows.map(({ amplitude }) => amplitude)) / width / merged),
  );
  const groups = Array.from({ length: last - first + 1 }, (_, k) => first + k);
  // The mean of the logarithms, unlike the logarithm of the sum, is that of the middle on a steep slope.
  const energies = groups.map(
    (group) =>
      slope * group * merged * width -
      kT * mean(Array.from({ length: merged }, (_, k) => logWeights[bins.indexOf(group * merged + k)])),
  );
  const middle = energies[Math.floor(groups.length / 2)];
  return groups.map((group, k) => ({
    amplitude: (group + 0.5) * merged * width,
    totalGibbsEnergy: energies[k] - middle,
  }));
}

/** The autocorrelation of Q, and the time of an exponential through its slow part, which is the interfaces' motion. */
function relaxation(
  prepared: TwoPhases,
  totals: readonly Float64Array[],
): { variance: number; time: number; rows: NumberTables[string] } {
  const covariances = Array.from({ length: lags }, (_, lag) =>
    mean(
      totals.map(
        (total) =>
          total[entry.products + lag] / total[entry.count] - (total[entry.amplitude] / total[entry.count]) ** 2,
      ),
    ),
  );
  const times = covariances.map((_, lag) => (lag * blockSteps(prepared) * prepared.timestep) / (4 * lags));
  const correlations = covariances.map((covariance) => covariance / covariances[0]);
  // Weighting by the square makes this a fit to the correlations themselves, so noise in the tail counts for little.
  const slow = correlations.slice(1).map((value) => Math.max(value, 1e-3));
  const [, rate] = fitPolynomial(
    times.slice(1),
    slow.map(Math.log),
    1,
    slow.map((value) => value ** 2),
  );
  return {
    variance: covariances[0],
    time: rate < 0 ? -1 / rate : Number.NaN,
    rows: times.map((time, lag) => ({ time, correlation: correlations[lag] })),
  };
}

/** What the interfaces' motion decides. */
const slowColumns = new Set([
  ...["chemicalPotentialDifference", "coexistencePressure", "transitionTemperature", "correctedPressure"],
  ...["integratedDifference", "meanAmplitude", "windowDifference", "solidShareByEnthalpy"],
]);

/** With the longest relaxation time of any state, in blocks. `biasRows` has one row for each. */
export function interfaceMode(
  states: readonly TwoPhases[],
  biasRows: NumberTables[string] = [],
): { columns: ReadonlySet<string>; time: number } {
  const times = states.map((each, k) => (biasRows[k].relaxationTime || 0) / (blockSteps(each) * each.timestep));
  return { columns: slowColumns, time: Math.max(0, ...times) };
}

export interface PinningFindings {
  /** In the model's units. */
  columns: Record<string, number>;
  /** Where the phases would coexist, with an unknown; otherwise the state itself. */
  reached: Required<State>;
  tables: NumberTables;
}

export function pinningFindings(
  name: string,
  recipe: Recipe,
  prepared: TwoPhases,
  summaries: Summaries,
  unknown?: Unknown,
): PinningFindings {
  const { solid, liquid } = recipe;
  const { crystal, melt, stiffness, windows, timestep } = prepared;
  const { size, units, omittedPressure = Number.NaN } = solid.model;
  const state = crystal.state as Required<State>;
  const bulksAt = (target: State): ReturnType<typeof bulkOf>[] => [
    bulkOf(solid, state, crystal.origin, summaries[`${name} solid`], target),
    bulkOf(liquid, state, melt.origin, summaries[`${name} liquid`], target),
  ];
  const totals = windows.map((_, k) => {
    const total = new Float64Array(summaryLength);
    for (const summary of summaries[`${name} window ${k}`]) addSums(total, summary);
    return total;
  });
  const sampled = bulksAt(state);
  const amplitudes = totals.map((total, k) => windows[k].amplitude + total[entry.amplitude] / total[entry.count]);
  const pulls = amplitudes.map((amplitude, k) =>
    potentialDifference(stiffness, amplitude - windows[k].anchor, sampled[0], sampled[1], size),
  );
  const correction = stepCorrection(recipe, prepared, entropyDifference(state, mean(pulls), sampled[0], sampled[1]));
  const differences = pulls.map((pull) => pull + correction);
  const difference = mean(differences);
  const reached = unknown ? newtonStep(solid, state, unknown, difference, sampled[0], sampled[1]) : state;
  const [ofSolid, ofLiquid] = bulksAt(reached);
  const entropy = entropyDifference(reached, unknown ? 0 : difference, ofSolid, ofLiquid);
  // Eq. 23: the mean of the two phases' corrections.
  const tailPressure = (omittedPressure * (ofSolid.volume ** -2 + ofLiquid.volume ** -2)) / 2 / units.pressure;
  const shareOf = (value: number, column: "reading" | "enthalpy"): number =>
    (value - sampled[1][column]) / (sampled[0][column] - sampled[1][column]);
  const { variance, time, rows } = relaxation(prepared, totals);
  const stateKeys = { temperature: state.temperature, targetPressure: state.pressure };
  const keyed = (list: NumberTables[string]): NumberTables[string] => list.map((row) => ({ ...stateKeys, ...row }));
  return {
    reached,
    columns: {
      chemicalPotentialDifference: difference,
      ...(unknown === "pressure" && { coexistencePressure: reached.pressure }),
      ...(unknown === "temperature" && { transitionTemperature: reached.temperature }),
      ...(unknown && {
        correctedPressure: reached.pressure + tailPressure,
        slope: ((ofSolid.volume - ofLiquid.volume) * units.pressure) / entropy,
      }),
      tailPressure,
      solidVolume: ofSolid.volume,
      liquidVolume: ofLiquid.volume,
      solidEnergy: ofSolid.energy,
      liquidEnergy: ofLiquid.energy,
      entropyDifference: entropy / units.boltzmann,
      solidIsomorphExponent: ofSolid.isomorphExponent,
      liquidIsomorphExponent: ofLiquid.isomorphExponent,
      solidIsomorphCorrelation: ofSolid.isomorphCorrelation,
      liquidIsomorphCorrelation: ofLiquid.isomorphCorrelation,
    },
    tables: {
      bias: keyed([
        {
          stiffness,
          timestep,
          timestepCorrection: correction,
          solidAmplitude: sampled[0].reading,
          liquidAmplitude: sampled[1].reading,
          amplitudeVariance: variance,
          relaxationTime: time,
        },
      ]),
      windows: keyed(
        windows.map(({ anchor }, k) => ({
          anchor,
          meanAmplitude: amplitudes[k],
          windowDifference: differences[k],
          solidShare: shareOf(amplitudes[k], "reading"),
          solidShareByEnthalpy: shareOf(totals[k][entry.enthalpy] / totals[k][entry.count] / size, "enthalpy"),
        })),
      ),
      autocorrelation: keyed(rows),
      profile:
        windows.length > 2
          ? keyed(
              profileRows(recipe, prepared, totals, (size * correction) / (sampled[0].reading - sampled[1].reading)),
            )
          : [],
    },
  };
}
