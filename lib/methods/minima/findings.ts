// The counts of minima with their errors, for one sample or averaged over the disorder.
import { serialInflation } from "../../analysis/autocorrelation.js";
import { type BoundedEstimate, mean, meanEstimate, ratioEstimate, sum } from "../../analysis/jackknife.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Estimate, Row, Warning } from "../../result.js";
import type { Bin, Findings } from "../protocol.js";
import { type Axis, centerOf, energyKey } from "../walks/grid.js";
import { brayMoore } from "./bray-moore.js";
import { levelsInTail, type Minima } from "./counting.js";

/** By sample, from all the blocks up to the end of its bin. */
export interface Evidence {
  counted: Minima[];
  /** With method II. */
  uniform?: Minima[];
  /** In this bin alone: the round trips for each walker, in the slower walk. */
  trips: Float64Array;
}

type Bins = readonly Bin<Evidence>[];

/**
 * The latest of a running estimate θ. Its error comes from the steps of n θₙ over the bins, which are as
 * good as independent and add up to it.
 */
function running(bins: Bins, read: (evidence: Evidence) => number): Required<Estimate> {
  const sizes = bins.map(({ blocks }) => blocks);
  let [blocks, before] = [0, 0];
  const steps = bins.map(({ evidence }, bin) => {
    blocks += sizes[bin];
    const step = blocks * read(evidence) - before;
    before += step;
    return step;
  });
  const { value, error = Number.NaN } = ratioEstimate(steps, sizes);
  return { value, error: error * Math.sqrt(serialInflation(1, steps.length, (_, bin) => steps[bin] / sizes[bin])) };
}

const shapeOf = ({ counted, uniform }: Evidence, sample: number): Minima => (uniform ?? counted)[sample];

/** Of ln of a count, through the count itself, which may be 0 at first. */
function logRunning(bins: Bins, logOf: (evidence: Evidence) => number): Required<Estimate> {
  const value = logOf(bins[bins.length - 1].evidence);
  return { value, error: running(bins, (evidence) => Math.exp(logOf(evidence) - value) || 0).error };
}

function meanEnergyOf(bins: Bins, read: (evidence: Evidence) => Minima): Required<Estimate> {
  const value = read(bins[bins.length - 1].evidence).meanEnergy;
  return {
    value,
    error: running(bins, (evidence) => (read(evidence).sightings > 0 ? read(evidence).meanEnergy - value : 0)).error,
  };
}

/** More blocks remove only the samples' own errors. */
function overDisorder(own: readonly Required<Estimate>[]): BoundedEstimate {
  if (own.length === 1) return own[0];
  const { value, error = 0 } = meanEstimate(own.map((each) => each.value));
  return {
    value,
    error,
    errorFloor: Math.sqrt(Math.max(error ** 2 - mean(own.map((each) => (each.error || 0) ** 2)) / own.length, 0)),
  };
}

function logOfMean(logs: readonly Required<Estimate>[]): BoundedEstimate {
  const scale = logs.reduce((most, { value }) => Math.max(most, value), Number.NEGATIVE_INFINITY);
  const {
    value,
    error = 0,
    errorFloor = 0,
  } = overDisorder(
    logs.map((each) => ({ value: Math.exp(each.value - scale), error: each.error * Math.exp(each.value - scale) })),
  );
  return { value: scale + Math.log(value), error: error / value, errorFloor: errorFloor / value };
}

function minimaRows(model: PopulationModel, axis: Axis, bins: Bins): Row[] {
  const { size, samples, walkers } = model;
  const latest = bins[bins.length - 1].evidence;
  const logCountIn = (evidence: Evidence, sample: number, bin: number): number =>
    evidence.counted[sample].logCount + Math.log(shapeOf(evidence, sample).shares[bin] ?? 0);
  const means = latest.counted.map((_, sample) => shapeOf(latest, sample).meanEnergy);
  const shifts = means.map((own) => Math.round((own - mean(means)) / axis.width));
  const known = (value: number): Required<Estimate> => ({ value, error: 0 });
  const averaged = (logs: number[]): Estimate | undefined =>
    logs.every(Number.isFinite) ? meanEstimate(logs) : undefined;
  return Array.from({ length: axis.bins }, (_, bin): Row[] => {
    const logs = shifts.map((_, sample) => logCountIn(latest, sample, bin));
    if (!logs.some(Number.isFinite)) return [];
    const scaledEnergy = centerOf(axis, bin) / Math.sqrt(2 * size * walkers.energyVariance);
    const theory = walkers.isGlass ? brayMoore(scaledEnergy, (2 * (walkers.bonds ?? 0)) / size) : undefined;
    const counts =
      samples === 1
        ? { logCount: logRunning(bins, (evidence) => logCountIn(evidence, 0, bin)) }
        : {
            logCount: averaged(logs),
            alignedLogCount: averaged(shifts.map((shift, sample) => logCountIn(latest, sample, bin + shift))),
            logMeanCount: logOfMean(logs.map(known)),
          };
    const ofGlass = walkers.isGlass && {
      scaledEnergy: { value: scaledEnergy },
      brayMoore: theory === undefined ? undefined : { value: size * theory },
    };
    return [{ totalEnergy: energyKey(model).valueAt(axis, bin), ...counts, ...ofGlass }];
  }).flat();
}

function countFromSpacing(model: PopulationModel, bins: Bins): Estimate | undefined {
  const shares = bins[bins.length - 1].evidence.uniform?.[0].shares;
  const levels = shares && model.samples === 1 && !model.walkers.energy.spacing ? levelsInTail(shares) : undefined;
  if (!levels) return undefined;
  const minima = (model.walkers.isSymmetric ? 2 : 1) * sum([...levels.values()]);
  const share = running(bins, (evidence) => sum([...levels.keys()].map((bin) => shapeOf(evidence, 0).shares[bin])));
  return { value: Math.log(minima / share.value), error: share.error / share.value };
}

const fewestSightings = 100;

function warningsOf(model: PopulationModel, bins: Bins): Warning[] {
  const latest = bins[bins.length - 1].evidence;
  const failing = (fails: (sample: number) => boolean): string | undefined => {
    const count = latest.counted.filter((_, sample) => fails(sample)).length;
    return count <= 0.01 * model.samples
      ? undefined
      : model.samples > 1
        ? `In ${count} of ${model.samples} samples, the`
        : "The";
  };
  const unseen = failing(
    (sample) => Math.min(latest.counted[sample].sightings, shapeOf(latest, sample).sightings) < fewestSightings,
  );
  const idle = failing((sample) => sum(bins.map(({ evidence }) => evidence.trips[sample])) < 1);
  const apart =
    latest.uniform &&
    bins.length >= 8 &&
    failing((sample) => {
      const [first, second] = [
        (evidence: Evidence) => evidence.counted[sample],
        (evidence: Evidence) => shapeOf(evidence, sample),
      ].map((read) => meanEnergyOf(bins, read));
      return (
        Math.abs(first.value - second.value) > 6 * Math.hypot(first.error, second.error) + 1e-6 * Math.abs(first.value)
      );
    });
  const all: [Warning["code"], string | false | undefined][] = [
    [
      "rarely-found",
      unseen &&
        `${unseen} walks met fewer than ${fewestSightings} minima, and there may be none. Run more blocks; or, if spins can flip at no cost, set method.ties to "stable".`,
    ],
    [
      "few-round-trips",
      idle &&
        `${idle} walkers made less than one round trip each through their range. Run more blocks, or choose a smaller model.`,
    ],
    [
      "inconsistent",
      apart &&
        `${apart} two methods disagree on the mean energy, so the quenches have not reached all the minima. Run more blocks, or use the algorithm "flat-unstable".`,
    ],
    [
      "few-blocks",
      bins.length < 8 &&
        model.samples === 1 &&
        `Error bars from only ${bins.length} blocks are themselves uncertain. Let the run go on to 16 blocks or more.`,
    ],
    [
      "few-samples",
      model.samples > 1 &&
        model.samples < 8 &&
        `The errors of disorder averages rest on only ${model.samples} samples. Raise model.samples to 16 or more.`,
    ],
  ];
  return all.flatMap(([code, message]) => (message ? [{ code, message }] : []));
}

export function minimaFindings(model: PopulationModel, axis: Axis, bins: Bins, detailed: boolean): Findings {
  const { size, samples, energyOffset } = model;
  const bySample = Array.from({ length: samples }, (_, sample) => {
    const logCount = logRunning(bins, ({ counted }) => counted[sample].logCount);
    const { value, error } = meanEnergyOf(bins, (evidence) => shapeOf(evidence, sample));
    const isSeen = shapeOf(bins[bins.length - 1].evidence, sample).sightings > 0;
    return { sample, logCount, meanTotalEnergy: { value: isSeen ? value + energyOffset : Number.NaN, error } };
  });
  const logMeanCount = logOfMean(bySample.map(({ logCount }) => logCount));
  const { value, error = 0, errorFloor = 0 } = logMeanCount;
  return {
    values: {
      logCount: overDisorder(bySample.map(({ logCount }) => logCount)),
      logMeanCount: samples > 1 ? logMeanCount : undefined,
      complexity: { value: value / size, error: error / size, errorFloor: errorFloor / size },
      meanTotalEnergy: overDisorder(bySample.map(({ meanTotalEnergy }) => meanTotalEnergy)),
      logCountFromSpacing: countFromSpacing(model, bins),
    },
    tables: {
      minima: detailed ? minimaRows(model, axis, bins) : undefined,
      samples: samples > 1 ? bySample : undefined,
    },
    warnings: warningsOf(model, bins),
  };
}
