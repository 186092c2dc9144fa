// The covariance L Lᵀ of the velocities, and how the warm-up finds it.

import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import { matrices } from "../../libraries.js";
import type { MetricName, Surface } from "../../models/surface-model.js";

/** As the native side takes it: the diagonal of L, and for a dense one the rows of Lᵀ. */
export type Metric = { scales: Float64Array; factor?: Float64Array };

/** Maxwell's, so that a step is a time. */
export function unitMetric({ dimension, masses }: Surface, temperature: number): Metric {
  return { scales: Float64Array.from({ length: dimension }, (_, k) => Math.sqrt(temperature / (masses?.[k] ?? 1))) };
}

const mostDenseCoordinates = 1000;

/** A step that is given is a time, unless a metric is named too. */
export function chosenMetric(
  surface: Surface,
  { metric, stepSize }: { metric?: MetricName; stepSize?: number },
  usual = surface.metric,
): MetricName {
  if (metric === "dense" && (surface.watchedReadings !== undefined || surface.dimension > mostDenseCoordinates))
    throw jobError(
      "method.metric",
      `cannot be "dense" for particles, which drift and trade places, for angles, or for over ${mostDenseCoordinates} coordinates. Use "diagonal" or "unit".`,
    );
  return metric ?? (stepSize === undefined ? usual : "unit");
}

export function largestStepOf({ longestStride }: Surface, { scales }: Metric): number {
  return longestStride ? longestStride / scales.reduce((a, b) => Math.max(a, b)) : 1e80;
}

/** Of each chain in one window, as native/samplers/warm_up.cpp lists them. */
export interface Moments {
  sums: Float64Array;
  products: Float64Array;
}

/** Within the chains, so that their distance from each other does not count. `part` is 0 for positions, and 1 for pulls. */
function variances(chains: readonly Moments[], draws: number, part: number): Float64Array {
  const dimension = chains[0].sums.length / 4;
  return Float64Array.from({ length: dimension }, (_, k) => {
    const at = 2 * part * dimension + k;
    return sum(chains.map(({ sums }) => sums[at + dimension] - sums[at] ** 2 / draws)) / (chains.length * (draws - 1));
  });
}

/**
 * For a normal target, Var x and 1/Var ∂u agree. Their geometric mean is right even before a chain has crossed it.
 * Particles drift, so their scales come from the gradient alone.
 *
 * @param last must be diagonal
 */
export function diagonalMetric(
  last: Metric,
  chains: readonly Moments[],
  { draws, temperature, sources }: { draws: number; temperature: number; sources: "positions" | "gradients" | "both" },
): Metric {
  const [ofPositions, ofPulls] = [0, 1].map((part) => variances(chains, draws, part));
  const isUsable = (scale: number): boolean => scale > 1e-100 && scale < 1e100;
  return {
    scales: last.scales.map((old, k) => {
      const [spread, softness] = [Math.sqrt(ofPositions[k]), (old * temperature) / Math.sqrt(ofPulls[k])];
      const choices = { positions: [spread], gradients: [softness], both: [Math.sqrt(spread * softness), spread] };
      return choices[sources].find(isUsable) ?? old;
    }),
  };
}

export function covarianceOf({ scales, factor }: Metric): Float64Array {
  const { length } = scales;
  const covariance = new Float64Array(length * length);
  for (let i = 0; i < length; i++)
    for (let j = 0; j <= i; j++) {
      let total = !factor && i === j ? scales[i] ** 2 : 0;
      for (let k = 0; factor && k <= j; k++) total += factor[k * length + i] * factor[k * length + j];
      covariance[i * length + j] = covariance[j * length + i] = total;
    }
  return covariance;
}

/** The last metric counts as many draws as there are coordinates, which keeps a short window from making it singular. */
export function denseMetric(last: Metric, chains: readonly Moments[], draws: number): Metric {
  const { CholeskyDecomposition, Matrix } = matrices();
  const { length } = last.scales;
  const stride = chains[0].products.length / length;
  const covariance = covarianceOf(last).map((entry) => entry * length);
  for (const { sums, products } of chains)
    for (let i = 0; i < length; i++)
      for (let j = 0; j < length; j++)
        covariance[i * length + j] += products[Math.max(i, j) * stride + Math.min(i, j)] - (sums[i] * sums[j]) / draws;
  const matrix = Matrix.from1DArray(length, length, covariance).div(chains.length * (draws - 1) + length);
  const cholesky = new CholeskyDecomposition(matrix);
  const factor = Float64Array.from(cholesky.lowerTriangularMatrix.transpose().to1DArray());
  if (!cholesky.isPositiveDefinite() || !factor.every((entry) => Math.abs(entry) < 1e100)) return last;
  return { scales: last.scales.map((_, k) => factor[k * length + k]), factor };
}
