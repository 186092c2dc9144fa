// Brings chains of hard spheres to equilibrium, makes their blocks, and judges them.
import { addSums, mean, variance } from "../../analysis/jackknife.js";
import { judgeSeries } from "../../analysis/series.js";
import { driftLimit } from "../../analysis/stationarity.js";
import { widthOf } from "../../models/spheres/cells.js";
import type { Warning } from "../../result.js";
import { segmentsOf } from "../dynamics-task.js";
import { ask, type Pilot, together } from "../pilots.js";
import type { Sums, Tally } from "../summed-study.js";
import {
  type ChainReply,
  chainTask,
  costsOf,
  firstSteps,
  roughCompressibility,
  type SphereChain,
  type Steps,
  Sum,
  strideOf,
  usesEventChains,
} from "./chain-task.js";

export interface Settled extends Steps {
  elapsed: number;
  /** Of its last round. */
  sums: Float64Array;
  /** The longest autocorrelation time, in sweeps; and the variance of its main average, times the sweeps. */
  time: number;
  noise: number;
  complaint?: string;
}

const usualSegments = 64;
const patienceSeconds = 20;
/** A fluid has forgotten where it was once its spheres have moved by this, squared. */
const flowingSpread = 0.3;

export const meanOf = (sums: Float64Array, entry: number): number => sums[entry] / sums[Sum.samples];

export const mainEntry = ({ strength }: SphereChain): number => (strength ? Sum.referenceEnergy : Sum.excessPressure);

function totalOf(rows: readonly Float64Array[]): Float64Array {
  const total = new Float64Array(Sum.width);
  for (const row of rows) addSums(total, row);
  return total;
}

/** Twice what spheres rattle by as the crystal melts. */
export const hasMelted = ({ model: { crystal } }: SphereChain, sums: Float64Array): boolean =>
  crystal !== undefined && meanOf(sums, Sum.spread) > (0.4 * crystal.spacing) ** 2;

/** Fluids freeze by themselves only in few dimensions, and their pressure then falls by a fifth or more. */
function hasFrozen({ model }: SphereChain, sums: Float64Array): boolean {
  const { crystal, dimension, packingFraction, size } = model;
  const canFreeze = !crystal && dimension <= 4 && size >= 16 && packingFraction > (1.2 * dimension) / 2 ** dimension;
  return canFreeze && 1 + meanOf(sums, Sum.excessPressure) < 0.87 * roughCompressibility(model);
}

/**
 * In sweeps, of a crystal's longest wave under single moves. It adds little to any one sample, so a short
 * chain does not show it, but its lag would raise the free energy.
 */
function waveTimeOf(chain: SphereChain): number {
  const { crystal, torus } = chain.model;
  if (!crystal || usesEventChains(chain)) return 0;
  return (
    25 / (((2 * crystal.spacing) / widthOf(torus)) ** 2 + 2.5 * (chain.strength ?? 0) * (crystal.spacing - 1) ** 2)
  );
}

function reviewed(chain: SphereChain, sweeps: number, reply: ChainReply): Omit<Settled, "elapsed"> {
  const rows = segmentsOf(reply.sums, Sum.width);
  const segments = rows.length;
  const [main, spread] = [mainEntry(chain), Sum.spread].map((entry) =>
    Float64Array.from(rows, (row) => meanOf(row, entry)),
  );
  const verdicts = [main, ...(chain.model.crystal ? [spread] : [])].map(judgeSeries);
  const time = Math.max(...verdicts.map((each) => each.time));
  const widest = Math.min(...chain.model.torus.edges) ** 2 / 24;
  const complaint =
    !chain.model.crystal && spread[segments - 1] < Math.min(flowingSpread, widest)
      ? "the spheres hardly flow, as in a glass or a crystal"
      : verdicts.some(({ drift }) => drift > 3) || 16 * time > segments
        ? "averages still drift"
        : undefined;
  return {
    ...{ stepSize: reply.stepSize, slideStep: reply.slideStep, sums: totalOf(rows), complaint },
    time: Math.max((time * sweeps) / segments, waveTimeOf(chain) / 4),
    noise: (2 * verdicts[0].time * variance(main) * sweeps) / segments,
  };
}

/** Tunes the steps, and then doubles the time until a whole round is steady. */
function* settle(chain: SphereChain, id: number): Pilot<Settled> {
  const { equilibrationSweeps: given, stepSize } = chain.keys;
  const stride = strideOf(chain);
  // A given length is two rounds.
  const stops = given === undefined ? Math.max(usualSegments, 128 / stride) : Math.ceil(given / 2 / stride);
  const segments = Math.min(stops, usualSegments);
  let steps = firstSteps(chain);
  for (
    let [elapsed, sweeps] = [0, stride * segments * Math.ceil(stops / segments)];
    ;
    sweeps *= given === undefined ? 2 : 1
  ) {
    const isFirst = elapsed === 0;
    const more = {
      resumes: !isFirst,
      marksSites: !chain.model.crystal,
      adaptingSweeps: isFirst && stepSize === undefined ? sweeps : 0,
    };
    const found = yield* ask({
      task: (stream) => ({ ...chainTask(chain, steps, { sweeps, segments }, { ...stream, ...more }), chain: id }),
      summarize: (reply: ChainReply) => reviewed(chain, sweeps, reply),
    });
    elapsed += sweeps;
    steps = { stepSize: found.stepSize, slideStep: found.slideStep };
    if (given === undefined && elapsed < 4 * waveTimeOf(chain)) continue;
    const isOutOfPatience = elapsed > 1500 && sweeps * costsOf(chain).sweepSeconds > patienceSeconds / 2;
    if (!isFirst && (given !== undefined || !found.complaint || isOutOfPatience || hasMelted(chain, found.sums)))
      return { ...found, elapsed };
  }
}

export const settleAll = (chains: readonly SphereChain[]): Pilot<Settled[]> => together(chains.map(settle));

/** Enough to repay the making of its lists. */
export function usualSweeps(chain: SphereChain): number {
  const { sweepSeconds, startSeconds } = costsOf(chain);
  return Math.max((8 * startSeconds) / sweepSeconds, 256);
}

/** @param share lengthens or shortens it, by how much its noise matters */
function blockSweeps(chain: SphereChain, settled: Settled, share = 1): number {
  const stride = strideOf(chain);
  return stride * Math.ceil((chain.keys.sweeps ?? Math.max(share * usualSweeps(chain), 8 * settled.time)) / stride);
}

/** For chains that were settled in this order. */
export function talliesOf(
  chains: readonly SphereChain[],
  settled: readonly Settled[],
  shares?: readonly number[],
): Tally[] {
  return chains.map((chain, id) => {
    const { stepSize, slideStep } = settled[id];
    const length = { sweeps: blockSweeps(chain, settled[id], shares?.[id]), segments: 1 };
    return {
      width: Sum.width,
      task: (stream) =>
        chainTask(chain, { stepSize, slideStep }, length, { ...stream, resumes: true, reportsPositions: id === 0 }),
      sumsOf: ({ sums }: ChainReply) => sums,
    };
  });
}

export const movesOf = (chain: SphereChain): string => (usesEventChains(chain) ? "event-chain" : "metropolis");

/** At most one of each kind, for the first chain that has the fault. */
export function chainWarnings(
  chains: readonly SphereChain[],
  settled: readonly Settled[],
  series: readonly Sums[],
): Warning[] {
  const where = ({ model, strength }: SphereChain): string =>
    `${model.size} spheres at the packing fraction ${model.packingFraction.toPrecision(4)}${strength ? ` and λ = ${strength.toPrecision(2)}` : ""}`;
  const melted = chains.find((chain, id) => series.some((sums) => hasMelted(chain, sums[id])));
  if (melted)
    return [
      {
        code: "phase-changed",
        message: `The crystal of ${where(melted)} left its sites. Raise model.packingFraction or the number of spheres.`,
      },
    ];
  const frozen = chains.find((chain, id) =>
    hasFrozen(chain, totalOf(series.slice(series.length >> 1).map((sums) => sums[id]))),
  );
  if (frozen) {
    const message = `The fluid of ${where(frozen)} froze. Lower model.packingFraction, or use more spheres and a number that no crystal fits.`;
    return [{ code: "phase-changed", message }];
  }
  const complaints = chains.map((chain, id) => {
    const averages = series.map((sums) => meanOf(sums[id], mainEntry(chain)));
    // The blocks' own scatter is too uncertain for so many tests, unless it is the larger.
    const [early, late] = [averages.slice(0, averages.length >> 1), averages.slice(averages.length >> 1)];
    const sweeps = mean(series.map((sums) => sums[id][Sum.samples])) * strideOf(chain);
    const scatter = Math.max((variance(early) + variance(late)) / 2, (2 * settled[id].noise) / sweeps);
    const drift = Math.abs(mean(late) - mean(early)) / Math.sqrt((4 * scatter) / averages.length);
    const isDrifting = drift > driftLimit(chains.length) + 1;
    return isDrifting ? "averages drift from block to block" : settled[id].complaint;
  });
  const id = complaints.findIndex(Boolean);
  if (id < 0) return [];
  const message = `After ${settled[id].elapsed} sweeps of ${where(chains[id])}, ${complaints[id]}. Raise method.equilibrationSweeps.`;
  return [{ code: "not-equilibrated", message }];
}
