// Places the temperatures of replica exchange, from the energy fluctuations of pilot annealing runs.
import { mean } from "../analysis/jackknife.js";
import { hottestFirst } from "../input/fields.js";
import type { PopulationModel } from "../models/population-model.js";
import { type AnnealingReply, stepColumn, tidyTemperature } from "./annealing-task.js";

/** A pilot that has frozen sees no fluctuations, so rungs are never further apart than this. */
const largestTemperatureRatio = 1.5;
/** Of a replica's energy over one step of the pilot. Above it, the temperature is not hot enough to mix. */
const slowCorrelation = 0.3;

/** Winitzki's approximation, good to 0.2%. */
function inverseComplementaryError(y: number): number {
  const a = 0.147;
  const logarithm = Math.log(y * (2 - y));
  const half = 2 / (Math.PI * a) + logarithm / 2;
  return Math.sqrt(Math.sqrt(half * half - logarithm / a) - half);
}

/** Linear between the points of a rising table, and constant outside it. */
function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  const above = xs.findIndex((each) => each >= x);
  if (above <= 0) return ys[above === 0 ? 0 : ys.length - 1];
  return ys[above - 1] + ((ys[above] - ys[above - 1]) * (x - xs[above - 1])) / (xs[above] - xs[above - 1]);
}

/** The last temperature before the sweeps stopped forgetting, or 0 if they never did. */
function lastMixingTemperature(pilot: AnnealingReply): number {
  const betas = stepColumn(pilot, "beta");
  const slow = stepColumn(pilot, "energyCorrelation").findIndex((correlation) => correlation > slowCorrelation);
  return slow < 0 ? 0 : 1 / (betas[slow - 1] || betas[slow] / 2);
}

/** Two temperatures swap at the rate erfc(Δβ σ_E / 2), so rungs are spaced evenly in ∫ σ_E dβ. */
export function tuneLadder(
  model: PopulationModel,
  reported: readonly number[],
  swapRate: number,
  pilots: readonly AnnealingReply[],
): number[] {
  const lengthPerRung = 2 * inverseComplementaryError(swapRate);
  const curves = pilots.map((pilot) => ({
    betas: stepColumn(pilot, "beta"),
    deviations: stepColumn(pilot, "energyVariance").map(Math.sqrt),
  }));
  const rungsPerBeta = (beta: number): number =>
    Math.max(
      mean(curves.map(({ betas, deviations }) => interpolate(betas, deviations, beta))) / lengthPerRung,
      1 / (beta * Math.log(largestTemperatureRatio)),
    );

  const coldest = Math.min(...reported);
  const hot = model.isAnchored ? Math.max(model.hotTemperature, mean(pilots.map(lastMixingTemperature))) : 0;
  const anchors = hottestFirst([...reported], hot > 1.02 * Math.max(...reported) ? [tidyTemperature(1 / hot)] : []);
  if (anchors.length === 1)
    anchors.unshift(
      tidyTemperature(Math.max(1 / coldest - 1 / rungsPerBeta(1 / coldest), 1 / (coldest * largestTemperatureRatio))),
    );

  const between = anchors.slice(1).flatMap((colder, gap) => {
    const points = 256;
    const betas = Array.from(
      { length: points + 1 },
      (_, k) => Math.exp((k / points) * Math.log(anchors[gap] / colder)) / anchors[gap],
    );
    const rungsUpTo = [0];
    for (let k = 1; k <= points; k++)
      rungsUpTo.push(rungsUpTo[k - 1] + (betas[k] - betas[k - 1]) * rungsPerBeta((betas[k] + betas[k - 1]) / 2));
    const steps = Math.max(Math.ceil(rungsUpTo[points] - 0.01), 1);
    return Array.from({ length: steps - 1 }, (_, k) =>
      tidyTemperature(interpolate(rungsUpTo, betas, ((k + 1) * rungsUpTo[points]) / steps)),
    );
  });
  return hottestFirst(anchors, between);
}
