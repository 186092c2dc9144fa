// Reweighting for users' own time series. Errors come from the jackknife over sixteen blocks of time.
import * as z from "zod";
import { keys, listValues, oneTemperature, temperatures, whole } from "../../input/fields.js";
import type { Estimate, Warning } from "../../result.js";
import { overVersions, type Versions } from "../spectrum.js";
import { dataError, parseData, requireLength, series } from "./data.js";
import {
  blocksOf,
  correlationWarnings,
  joined,
  normalizedWeights,
  poolRuns,
  timeBlocks,
  trustedSamples,
} from "./pooled-runs.js";

function unsupported(what: readonly (string | number)[], noun: string): Warning[] {
  const message = `Too few samples carry ${noun} ${what.join(", ")}, so the numbers there may be wrong beyond their errors. Add a run nearer to it.`;
  return what.length > 0 ? [{ code: "poor-overlap", message }] : [];
}

const reweightSchema = keys({
  runs: z
    .array(
      keys({ temperature: oneTemperature, energies: series(), observables: z.record(z.string(), series()).optional() }),
    )
    .min(1),
  temperature: temperatures,
  boltzmann: z.number().positive().default(1),
});

export interface Reweighted {
  /** In totals; the heat capacity is in units of k_B, and the free energy is 0 at the first run's temperature. */
  rows: (Record<"energy" | "heatCapacity" | "relativeFreeEnergy", Estimate> & {
    temperature: number;
    effectiveSamples: number;
    observables: Record<string, Estimate>;
  })[];
  /** ln of the weight of each sample of the runs in turn, as `freeEnergyMap` takes them. */
  logWeightsAt(temperature: number): Float64Array;
  warnings: Warning[];
}

/** Canonical averages at other temperatures: from one run by its single histogram, and from several by WHAM without bins. */
export function reweight(data: z.input<typeof reweightSchema>): Reweighted {
  const { runs, temperature, boltzmann } = parseData(reweightSchema, data);
  const names = Object.keys(runs[0].observables ?? {});
  for (const [index, { energies, observables = {} }] of runs.entries())
    for (const name of new Set([...names, ...Object.keys(observables)])) {
      if (!names.includes(name) || !Object.hasOwn(observables, name))
        throw dataError(
          `runs.${index}.observables`,
          `must have the same names as the first run's; "${name}" is in one alone.`,
        );
      requireLength(observables[name], energies.length, `runs.${index}.observables.${name}`, "energies");
    }
  const all = joined(runs.map(({ energies }) => energies));
  // Measuring from one of the energies keeps the digits of their variance.
  const excess = all.map((energy) => (energy - all[0]) / boltzmann);
  const observed = names.map((name) => joined(runs.map(({ observables = {} }) => observables[name])));
  const { versions, warnings } = poolRuns(
    runs.map((run) => excess.map((energy) => energy / run.temperature)),
    runs.map(({ energies }) => energies.length),
    "runs",
  );
  const weightsAt = (logWeights: readonly number[], at: number): ReturnType<typeof normalizedWeights> =>
    normalizedWeights(all.length, (n) => logWeights[n] - excess[n] / at);
  const sorted = excess.slice().sort();
  const [coldest, hottest] = [Math.min, Math.max].map((pick) => pick(...runs.map((run) => run.temperature)));
  /** Beyond the runs, a distribution must end within the samples, unless they keep meeting the end of the spectrum. */
  const isCutOff = (at: number, mean: number, deviation: number): boolean => {
    if (at >= coldest && at <= hottest) return false;
    const [end, nearEnd] = at > hottest ? [sorted.at(-1), sorted.at(-5)] : [sorted[0], sorted[4]];
    // Energies have the shorter tail below.
    return end !== nearEnd && Math.abs(Number(end) - mean) < (at > hottest ? 2.5 : 2) * deviation;
  };
  const thin: number[] = [];
  const rows = (versions.length > 0 ? listValues(temperature) : []).map((at) => {
    const [energy, heatCapacity, relativeFreeEnergy, ...means] = overVersions(versions, ({ logWeights }) => {
      const { weights, logTotal } = weightsAt(logWeights, at);
      const meanOf = (values: Float64Array): number =>
        weights.reduce((total, weight, n) => total + weight * values[n], 0);
      const mean = meanOf(excess);
      const variance = weights.reduce((total, weight, n) => total + weight * (excess[n] - mean) ** 2, 0);
      return [
        all[0] + boltzmann * mean,
        variance / at ** 2,
        all[0] * (1 - at / runs[0].temperature) - boltzmann * at * logTotal,
        ...observed.map(meanOf),
      ];
    });
    const { effectiveSamples } = weightsAt(versions[0].logWeights, at);
    if (
      !(effectiveSamples >= trustedSamples) ||
      isCutOff(at, (energy.value - all[0]) / boltzmann, at * Math.sqrt(heatCapacity.value))
    )
      thin.push(at);
    return {
      temperature: at,
      energy,
      heatCapacity,
      relativeFreeEnergy,
      effectiveSamples,
      observables: Object.fromEntries(names.map((name, k) => [name, means[k]])),
    };
  });
  return {
    rows,
    logWeightsAt(at) {
      if (versions.length === 0)
        throw dataError("runs", "do not overlap, so their samples have no common weights. Add runs between them.");
      const given = parseData(oneTemperature, at);
      return excess.map((energy, n) => versions[0].logWeights[n] - energy / given);
    },
    warnings: [...warnings, ...unsupported(thin, "temperature")],
  };
}

const mbarSchema = keys({ reducedEnergies: z.array(z.array(series(true)).min(1)).min(1) });

export interface MultistateEstimate {
  /** By state: −ln Z, measured from the first. None if the runs do not overlap. */
  freeEnergies: Estimate[];
  /** By pair of runs: the chance that a sample of the first could have come from the second. */
  overlap: number[][];
  warnings: Warning[];
}

/** `reducedEnergies[run][state]` lists βU in that state of each sample of the run. Run k sampled state k; further states have no run. */
export function mbar(data: z.input<typeof mbarSchema>): MultistateEstimate {
  const { reducedEnergies: runs } = parseData(mbarSchema, data);
  if (runs[0].length < runs.length)
    throw dataError(
      "reducedEnergies.0",
      `must have a state for each of the ${runs.length} runs; got ${runs[0].length}.`,
    );
  for (const [index, states] of runs.entries()) {
    requireLength(states, runs[0].length, `reducedEnergies.${index}`, "the first run");
    for (const [state, energies] of states.entries())
      requireLength(energies, states[0].length, `reducedEnergies.${index}.${state}`, "the run's first state");
    parseData(keys({ [`reducedEnergies[${index}][${index}]`]: series() }), {
      [`reducedEnergies[${index}][${index}]`]: states[index],
    });
  }
  const byState = runs[0].map((_, state) => joined(runs.map((states) => states[state])));
  const lengths = runs.map((states) => states[0].length);
  const { versions, warnings } = poolRuns(byState.slice(0, runs.length), lengths, "reducedEnergies");
  if (versions.length === 0) return { freeEnergies: [], overlap: [], warnings };
  const totalsOf = ({ logWeights }: (typeof versions)[number]): ReturnType<typeof normalizedWeights>[] =>
    byState.map((energies) => normalizedWeights(energies.length, (n) => logWeights[n] - energies[n]));
  const thin = totalsOf(versions[0]).flatMap(({ effectiveSamples }, state) =>
    state >= runs.length && !(effectiveSamples >= trustedSamples) ? [state] : [],
  );
  return {
    freeEnergies: overVersions(versions, (version) =>
      totalsOf(version).map(({ logTotal }, _, [first]) => first.logTotal - logTotal),
    ),
    overlap: versions[0].shared.map((row, run) => row.map((shared) => shared / lengths[run])),
    warnings: [...warnings, ...unsupported(thin, "state")],
  };
}

/** −ln of each bin's share, for the bins that every version has. */
function binnedFreeEnergies(versions: Versions<ArrayLike<number>>, binOf: Int32Array): Map<number, Estimate> {
  const bins = [...new Set(binOf)].sort((a, b) => a - b);
  const places = new Map(bins.map((bin, place) => [bin, place]));
  const estimates = overVersions(versions, (logWeights) => {
    const shares = new Float64Array(bins.length);
    for (const [n, weight] of normalizedWeights(binOf.length, (k) => logWeights[k]).weights.entries())
      shares[places.get(binOf[n]) ?? 0] += weight;
    return shares.map((share) => -Math.log(share));
  });
  return new Map(
    bins.flatMap((bin, place) => (Number.isFinite(estimates[place].error) ? [[bin, estimates[place]]] : [])),
  );
}

function binning(values: ArrayLike<number>, count: number): { binOf: Int32Array; centerOf(bin: number): number } {
  const [least, most] = [Math.min, Math.max].map((pick) => Float64Array.from(values).reduce((a, b) => pick(a, b)));
  const width = (most - least) / count;
  return {
    binOf: Int32Array.from(values, (value) => Math.min(Math.floor((value - least) / width) || 0, count - 1)),
    centerOf: (bin) => least + (bin + 0.5) * width,
  };
}

const binsKey = whole(1, 10_000);
const whamSchema = keys({
  runs: z
    .array(
      keys({
        samples: series(),
        bias: z.custom<(value: number) => number>((given) => typeof given === "function", "must be a function"),
      }),
    )
    .min(1),
  bins: binsKey.default(50),
});

export interface Profile {
  /** −ln of the probability of each bin without any bias, in units of k_B T. */
  rows: { position: number; freeEnergy: Estimate }[];
  warnings: Warning[];
}

/** Umbrella sampling: each run has its samples of one variable, and its bias over k_B T as a function of that. */
export function wham(data: z.input<typeof whamSchema>): Profile {
  const { runs, bins } = parseData(whamSchema, data);
  const all = joined(runs.map(({ samples }) => samples));
  const biases = runs.map(({ bias }, index) =>
    all.map((value) => {
      const own = bias(value);
      if (!(own > Number.NEGATIVE_INFINITY))
        throw dataError(`runs.${index}.bias`, `must give a number; at ${value} it gave ${String(own)}.`);
      return own;
    }),
  );
  const { versions, warnings } = poolRuns(
    biases,
    runs.map(({ samples }) => samples.length),
    "runs",
  );
  const { binOf, centerOf } = binning(all, bins);
  const found =
    versions.length > 0
      ? [
          ...binnedFreeEnergies(
            versions.map(({ logWeights }) => logWeights),
            binOf,
          ),
        ]
      : [];
  return { rows: found.map(([bin, freeEnergy]) => ({ position: centerOf(bin), freeEnergy })), warnings };
}

const mapSchema = keys({
  first: series(),
  second: series(),
  logWeights: series().optional(),
  bins: z.tuple([binsKey, binsKey]).default([32, 32]),
  runLengths: z.array(whole(1)).min(1).optional(),
});

export interface FreeEnergyMap {
  /** −ln of the probability of each cell, in units of k_B T. */
  rows: { first: number; second: number; freeEnergy: Estimate }[];
  warnings: Warning[];
}

/** Over two variables of a time series, or of several in turn with these `runLengths`. The weights are taken as exact. */
export function freeEnergyMap(data: z.input<typeof mapSchema>): FreeEnergyMap {
  const { first, second, bins, ...given } = parseData(mapSchema, data);
  const { logWeights = new Float64Array(first.length), runLengths = [first.length] } = given;
  requireLength(second, first.length, "second", "first");
  requireLength(logWeights, first.length, "logWeights", "first");
  if (runLengths.reduce((a, b) => a + b) !== first.length)
    throw dataError("runLengths", `must add up to the ${first.length} samples.`);
  const blocks = blocksOf(runLengths, "first");
  const [across, up] = [binning(first, bins[0]), binning(second, bins[1])];
  const versions = Array.from({ length: timeBlocks + 1 }, (_, version) =>
    Float64Array.from(logWeights, (own, n) => (blocks[n] === version - 1 ? Number.NEGATIVE_INFINITY : own)),
  );
  const found = binnedFreeEnergies(
    versions,
    across.binOf.map((bin, n) => bin + bins[0] * up.binOf[n]),
  );
  const { effectiveSamples } = normalizedWeights(first.length, (n) => logWeights[n]);
  return {
    rows: [...found].map(([cell, freeEnergy]) => ({
      first: across.centerOf(cell % bins[0]),
      second: up.centerOf(Math.floor(cell / bins[0])),
      freeEnergy,
    })),
    warnings: [
      ...unsupported(effectiveSamples < trustedSamples ? ["map"] : [], "the"),
      ...(runLengths.length === 1
        ? correlationWarnings([first])
            .concat(correlationWarnings([second]))
            .slice(0, 1)
        : []),
    ],
  };
}
