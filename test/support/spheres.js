// Hard spheres by brute force.
import { onTestFinished } from "vitest";
import { chainTask } from "../../dist/methods/spheres/chain-task.js";
import { Engine } from "../../dist/native/engine.js";
import { built } from "./internals.js";

export const spheres = (dimension, packingFraction, count, more) => ({
  type: "hard-spheres",
  dimension,
  packingFraction,
  count,
  ...more,
});

export const unitBall = (dimension) =>
  dimension < 2 ? 1 + dimension : ((2 * Math.PI) / dimension) * unitBall(dimension - 2);

/** Calls `visit` with the squared length and the sum of the multiples, for each gap + k × period within the reach. */
export function forImages(gap, periods, reach, visit, axis = 0, squared = 0, sum = 0) {
  if (axis === gap.length) return visit(squared, sum);
  const nearest = -Math.round(gap[axis] / periods[axis]);
  for (let k = nearest - 2; k <= nearest + 2; k++) {
    const further = squared + (gap[axis] + k * periods[axis]) ** 2;
    if (further < reach ** 2) forImages(gap, periods, reach, visit, axis + 1, further, sum + k);
  }
}

/** The squared distances under the reach, to every image of every pair. D_d is the whole points with an even sum. */
export function closePairs({ dimension, torus: { cell, edges } }, positions, reach) {
  const found = [];
  const gap = new Float64Array(dimension);
  for (let i = 0; i < positions.length; i += dimension)
    for (let j = 0; j < i; j += dimension)
      for (const shift of cell === "checkerboard-plus" ? [0, 0.5] : [0]) {
        for (let axis = 0; axis < dimension; axis++)
          gap[axis] = positions[i + axis] - positions[j + axis] + shift * edges[axis];
        forImages(gap, edges, reach, (squared, sum) => (cell === "box" || sum % 2 === 0) && found.push(squared));
      }
  return found;
}

/** One native stretch from the start, with one measurement at its end. */
export async function stretchOf(spec, { sweeps, stepSize = 0.08, moves = "metropolis", ...chain }, instructionSet) {
  const model = await built(spec);
  const keys = { moves, sweepsPerMeasurement: sweeps };
  const { kind, settings } = chainTask(
    { model, keys, ...chain },
    { stepSize, slideStep: Math.min(stepSize, 1e-3) },
    { sweeps, segments: 1 },
    {},
  );
  const engine = new Engine(1, instructionSet);
  onTestFinished(() => engine.close());
  const task = await engine.open({
    kind,
    settings: { ...settings, seed: 1, stage: 0, block: 0, part: 0, reportsPositions: true },
  });
  while (true) {
    const { finished, members } = await task.call("advance");
    if (finished) return { ...members[0], model, window: settings.contactWindow };
  }
}
