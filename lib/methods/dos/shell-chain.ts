// A chain of microcanonical ensembles, from a reference to the model (Persson 2012). The ratio of the densities of
// states depends on λ and E through one number s alone, so one chain serves every energy.
import { mean, sum } from "../../analysis/jackknife.js";
import { judgeSeries } from "../../analysis/series.js";
import { jobError } from "../../errors.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Arguments } from "../../native/addon.js";
import { ask, type Pilot } from "../pilots.js";
import { stream, type TaskPlan } from "../protocol.js";
import type { Tally } from "../summed-study.js";

/** In native units. */
export interface Path {
  model: PopulationModel;
  /** 1 − U/E is the first less s times the second. Each has a constant and the factors of x and y. */
  room: number[];
  load: number[];
  couplingAt(energy: number): number;
  energyAt(coupling: number): number;
  /** The reference has ω ∝ E^(power − 1). */
  power: number;
  /** Below this s the ratio is a power series, if it ever is. */
  smoothBelow: number;
}

export interface Node {
  coupling: number;
  stepSize: number;
  stride: number;
  /** Roughly ln of the ratio to the next. */
  shift: number;
}

export interface Aims {
  /** Rising; the chain starts at the first and has a node at each. */
  couplings: number[];
  temperatures: readonly number[];
}

interface ShellReply {
  trace: Float64Array;
  stepSize: number;
}

const pilotStops = 256;

function shellsTask({ model, room, load }: Path, nodes: readonly Node[], stops: number, more: Arguments): TaskPlan {
  const { walkers } = model;
  const shells = nodes.flatMap(({ coupling, stepSize, stride }) => {
    const [constant, perX, perY] = room.map((each, k) => each - coupling * load[k]);
    return [-perX, -perY, constant, stepSize, stride];
  });
  return {
    model: model.native,
    kind: "shells",
    settings: {
      ...{ ...walkers.settings, shells: Float64Array.from(shells), exponent: walkers.freedom / 2 - 1 },
      ...{ stops, discardedStops: Math.min(Math.ceil(stops / 4), 64), settlingStops: 64, ...more },
    },
    bytes: model.bytes + 2 * walkers.bytes + 48 * stops * nodes.length,
    seconds: 1.25 * stops * sum(nodes.map(({ stride }) => stride * walkers.sweepSeconds + 50e-9)),
  };
}

/** For each sample that is below its own ceiling: ln of its weight at another s over that at its own. */
function logRatios({ model, room, load }: Path, trace: Float64Array, own: number, other: number): number[] {
  const exponent = model.walkers.freedom / 2 - 1;
  const logs: number[] = [];
  for (let k = 0; k < trace.length; k += 2) {
    const base = room[0] + room[1] * trace[k] + room[2] * trace[k + 1];
    const loaded = load[0] + load[1] * trace[k] + load[2] * trace[k + 1];
    const [before, after] = [base - own * loaded, base - other * loaded];
    if (before > 0) logs.push(after > 0 ? exponent * Math.log(after / before) : Number.NEGATIVE_INFINITY);
  }
  return logs;
}

/** ln of the mean weight, and the share of the samples that the weights leave effective. */
function overlapOf(logs: readonly number[]): { shift: number; efficiency: number } {
  const largest = Math.max(...logs);
  // What the next one needs is rarer than these samples show.
  if (largest === Number.NEGATIVE_INFINITY) return { shift: -Math.log(logs.length), efficiency: 0 };
  const weights = logs.map((log) => Math.exp(log - largest));
  return {
    shift: largest + Math.log(mean(weights)),
    efficiency: mean(weights) ** 2 / mean(weights.map((weight) => weight ** 2)),
  };
}

/** The furthest s that half of the samples still serve. */
function reachOf(path: Path, trace: Float64Array, own: number, most: number): number {
  let [low, high] = [Math.log(1e-3 * own || 1e-60), Math.log(most - own)];
  for (let halving = 0; halving < 16 && low < high; halving++) {
    const middle = halving === 0 ? high : (low + high) / 2;
    if (overlapOf(logRatios(path, trace, own, own + Math.exp(middle))).efficiency > 0.5) low = middle;
    else high = middle;
  }
  return low >= Math.log(most - own) ? most : own + Math.exp(low);
}

/** ln of what the energies about this one add to the partition function. */
export const logIntegrand = ({ power }: Path, energy: number, logRatio: number, temperature: number): number =>
  power * Math.log(energy) + logRatio - energy / temperature;

/**
 * Goes from node to node, each as far as the last one overlaps, until every aim is served. Temperatures cannot be if
 * states far below the ground energy turn up, and it then gives how far.
 */
export function* layNodes(path: Path, { couplings, temperatures }: Aims): Pilot<Node[] | number> {
  const { walkers } = path.model;
  const ends = temperatures.length > 0 ? [Math.min(...temperatures), Math.max(...temperatures)] : [];
  const peaks = ends.map(() => Number.NEGATIVE_INFINITY);
  const longestStride = Math.max(0.05 / (pilotStops * walkers.sweepSeconds), 1);
  const nodes: Node[] = [];
  let node = { coupling: couplings[0], stepSize: Number(walkers.settings.stepSize), stride: 1, shift: 0 };
  for (let [logRatio, failures] = [0, 0]; ; ) {
    const { coupling } = node;
    const energy = path.energyAt(coupling);
    const isServed = ends.map((temperature, k) => {
      // With the density of states itself, which does not vanish at 0 if lower states exist.
      const log = logIntegrand(path, energy, logRatio, temperature) - (path.load[1] === 0 ? 0 : Math.log(energy));
      if (log > peaks[k]) peaks[k] = log;
      return log < peaks[k] - 14 || Number.isNaN(energy);
    });
    const aim = couplings.find((each) => each > coupling);
    const isLast = aim === undefined && isServed.every(Boolean);
    const found = yield* ask({
      // Its noise must not depend on whether the ground energy was sought first.
      task: () => ({
        ...shellsTask(path, [node], pilotStops, {
          ...stream(2, nodes.length, failures),
          adapts: true,
          resumes: nodes.length + failures > 0,
        }),
        chain: -1,
      }),
      summarize({ trace, stepSize }: ShellReply) {
        const probe = logRatios(path, trace, coupling, coupling * 0.99 || 1e-300);
        if (probe.length < pilotStops / 2) return null;
        // Where the temperatures need them, nodes are close enough to interpolate between.
        const heat =
          (2 *
            energy *
            mean(
              logRatios(path, trace, coupling, 0).map((log) => Math.exp(-log / Math.max(walkers.freedom / 2 - 1, 1))),
            )) /
          walkers.freedom;
        const isThermal = ends.length > 0 && (path.smoothBelow > 0 || heat < ends[1] * (2 + 60 / walkers.freedom));
        const first = ends.length > 0 ? path.couplingAt(300 * walkers.freedom * ends[1]) : Number.POSITIVE_INFINITY;
        const most = isThermal
          ? 1.15 * coupling + 0.15 * path.smoothBelow
          : coupling > 0 && path.smoothBelow === 0
            ? 2 * coupling
            : first;
        const reach = isLast ? coupling : reachOf(path, trace, coupling, Math.min(most, aim ?? most));
        // A last short step would be wasted.
        const next = aim !== undefined && aim - reach < 0.2 * (reach - coupling) ? aim : reach;
        const logs = logRatios(path, trace, coupling, next);
        const time = judgeSeries(Float64Array.from(logs, (log) => Math.max(log, Math.max(...logs) - 5))).time;
        const deepest = -Math.min(...trace.filter((_, k) => k % 2 === 0).map((x) => path.load[0] + path.load[1] * x));
        return { next, deepest, stepSize, shift: overlapOf(logs).shift, time };
      },
    });
    if (!found && failures++ < 3) {
      node = { ...node, stride: Math.ceil(Math.min(8 * node.stride, 8 * longestStride)) };
      continue;
    }
    if (found && ends.length > 0 && found.deepest > energy / 2) return found.deepest;
    if (!found || nodes.length > 20_000)
      throw jobError(
        coupling > couplings[couplings.length - 1] ? "method.temperature" : "method.energies",
        `is too low: no way was found down to ${(path.model.boltzmann * energy).toPrecision(4)} above the ground energy. Raise it, or check method.groundEnergy.`,
      );
    const stride = Math.ceil(Math.min(node.stride * Math.min(Math.max(found.time / 2, 0.5), 4), longestStride));
    nodes.push({ coupling, stepSize: found.stepSize, stride, shift: found.shift });
    if (isLast) return nodes;
    [logRatio, failures] = [logRatio + found.shift, 0];
    node = { ...node, coupling: found.next, stepSize: found.stepSize, stride };
  }
}

/** By node, on the way there and then back: the samples, and their mean acceptances of a switch to either side. */
const Sum = { samples: 0, forward: 1, backward: 2, width: 3 } as const;

/** The weight of a single coordinate is infinite at its turning points, where a walker stays for long. */
export function usualStops(path: Path, nodes: readonly Node[]): number {
  const least = path.model.walkers.freedom === 1 ? 4096 : 64;
  return Math.min(Math.max(Math.ceil(0.01 / shellsTask(path, nodes, 1, {}).seconds), least), 2 ** 16);
}

export function chainTally(path: Path, nodes: readonly Node[], stops: number): Tally {
  const order = [...nodes.keys(), ...[...nodes.keys()].reverse()];
  // Bennett's constant keeps both acceptances near a half.
  const accepted = (logs: number[], shift: number): number =>
    sum(logs.map((log) => Math.min(Math.exp(log - shift), 1)));
  return {
    width: order.length * Sum.width,
    task: (noise) =>
      shellsTask(
        path,
        order.map((k) => nodes[k]),
        stops,
        noise,
      ),
    sumsOf({ trace }: ShellReply) {
      const sums = new Float64Array(order.length * Sum.width);
      for (const [visit, k] of order.entries()) {
        const own = trace.subarray(2 * stops * visit, 2 * stops * (visit + 1));
        const [ahead, behind] = [k + 1, k - 1].map((other) =>
          logRatios(path, own, nodes[k].coupling, (nodes[other] ?? nodes[k]).coupling),
        );
        const first = (k + (visit < nodes.length ? 0 : nodes.length)) * Sum.width;
        sums.set([ahead.length, accepted(ahead, nodes[k].shift), accepted(behind, -(nodes[k - 1]?.shift ?? 0))], first);
      }
      return sums;
    },
  };
}

/** By node: ln of its density of states over the first's, and by how much the way back finds more than the way there. */
export function chainRatios(nodes: readonly Node[], sums: Float64Array): { logRatios: number[]; lags: number[] } {
  const stepOf = (k: number, ways: number[]): number => {
    const total = (node: number, entry: number): number =>
      sum(ways.map((way) => sums[(node + way * nodes.length) * Sum.width + entry]));
    return Math.log(
      total(k, Sum.forward) / total(k, Sum.samples) / (total(k + 1, Sum.backward) / total(k + 1, Sum.samples)),
    );
  };
  const [ratios, lags] = [[0], [0]];
  for (let k = 0; k + 1 < nodes.length; k++) {
    ratios.push(ratios[k] + nodes[k].shift + stepOf(k, [0, 1]));
    lags.push(lags[k] + stepOf(k, [1]) - stepOf(k, [0]));
  }
  return { logRatios: ratios, lags };
}
