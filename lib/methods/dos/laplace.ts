// From ratios of densities of states to the canonical ensemble: Q = ∫ ω(E) exp(−E/T) dE.
import { logFactorial } from "../../analysis/gamma.js";
import { sum } from "../../analysis/jackknife.js";
import { logIntegrand, type Node, type Path } from "./shell-chain.js";

/** The cubic through the four nearest nodes, in ln(s + a constant); NaN outside them. */
function interpolated(
  { smoothBelow }: Path,
  nodes: readonly Node[],
  values: readonly number[],
): (coupling: number) => number {
  const offset = smoothBelow || (nodes[1]?.coupling ?? 1);
  const places = nodes.map(({ coupling }) => Math.log(coupling + offset));
  return (coupling) => {
    const place = Math.log(coupling + offset);
    const above = places.findIndex((each) => each >= place);
    if (above < 0 || place < places[0]) return Number.NaN;
    const first = Math.max(Math.min(above - 2, places.length - 4), 0);
    const near = places.slice(first, first + 4);
    return sum(
      near.map((own, k) =>
        near.reduce((term, other, j) => (j === k ? term : (term * (place - other)) / (own - other)), values[first + k]),
      ),
    );
  };
}

export interface Canonical {
  /** ln of Q over the reference's. */
  logRatio: number;
  /** Of the total energy, with the kinetic part. */
  meanEnergy: number;
  variance: number;
  /** The weight of the energy at which the chain ends, over the largest. */
  edge: number;
}

/** By the trapezoid rule in ln E, on a grid that does not move with the data. */
export function laplaceTransform(
  path: Path,
  nodes: readonly Node[],
  logRatios: readonly number[],
): (temperature: number) => Canonical {
  const ratioAt = interpolated(path, nodes, logRatios);
  const step = Math.min(0.25 / Math.sqrt(path.power), 0.1);
  const lastEnergy = path.energyAt(nodes[nodes.length - 1].coupling);
  return (temperature) => {
    const logAt = (energy: number): number => logIntegrand(path, energy, ratioAt(path.couplingAt(energy)), temperature);
    // From the end of the chain, where the integrand is negligible, over its peak.
    const rises = path.couplingAt(2) < path.couplingAt(1);
    const start = lastEnergy || temperature * (60 + 3 * path.power);
    const points: { energy: number; log: number }[] = [];
    let peak = Number.NEGATIVE_INFINITY;
    for (let k = 1; k === 1 || points[k - 2].log > peak - 30; k++) {
      const energy = start * Math.exp((rises ? step : -step) * k);
      const log = logAt(energy);
      if (Number.isNaN(log)) break;
      points.push({ energy, log });
      peak = Math.max(peak, log);
    }
    const weights = points.map(({ log }) => Math.exp(log - peak));
    const meanOf = (of: (energy: number) => number): number =>
      sum(points.map(({ energy }, k) => weights[k] * of(energy))) / sum(weights);
    const meanEnergy = meanOf((energy) => energy);
    return {
      logRatio:
        peak + Math.log(step * sum(weights)) - logFactorial(path.power - 1) - path.power * Math.log(temperature),
      meanEnergy,
      edge: weights[0],
      variance: meanOf((energy) => (energy - meanEnergy) ** 2),
    };
  };
}
