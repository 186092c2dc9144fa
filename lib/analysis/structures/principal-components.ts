// The directions in which the fitted positions vary most (Kitao, Hirata and Gō 1991; Amadei, Linssen and Berendsen 1993).
import type * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import { sum } from "../jackknife.js";
import { dataError, parseData, series } from "../user/data.js";
import { along, type Vector } from "../vectors.js";
import { FrameSet, frameKeys, selectKey } from "./frames.js";
import { eigensystemOf, rootMeanSquare, superposed } from "./superposition.js";

const mostAtoms = 400;
const mostFits = 50;

const schema = keys({
  ...frameKeys,
  select: selectKey.default("backbone"),
  logWeights: series().optional(),
  count: whole(1, 3 * mostAtoms).default(2),
});

export interface PrincipalComponents {
  /** The atoms that were selected, and their mean positions as atom × axis. */
  selected: number[];
  mean: Float64Array;
  components: {
    /** In Å², and as a share of the whole. */
    variance: number;
    share: number;
    /** A unit vector as atom × axis, whose largest entry is positive. */
    direction: Float64Array;
    /** By frame, in Å. */
    projections: Float64Array;
  }[];
}

/** The structure that is the mean of the frames once each is fitted to it. */
function meanStructure(pointsOf: (frame: number) => Vector[], weights: Float64Array): Vector[] {
  let mean = pointsOf(weights.reduce((heaviest, weight, frame) => (weight > weights[heaviest] ? frame : heaviest), 0));
  for (let [fits, change] = [0, 1]; fits < mostFits && change > 1e-5; fits++) {
    let next = mean.map((): Vector => [0, 0, 0]);
    for (const [frame, weight] of weights.entries())
      next = superposed(pointsOf(frame), mean).map((point, k) => along(next[k], weight, point));
    change = rootMeanSquare(next, mean);
    mean = next;
  }
  return mean;
}

/** The first `count`, of the selected atoms in the ensemble that the `logWeights` give. */
export function principalComponents(data: z.input<typeof schema>): PrincipalComponents {
  const { select, logWeights, count, ...given } = parseData(schema, data);
  const frames = new FrameSet(given);
  const selected = frames.selected(select);
  const length = 3 * selected.length;
  if (selected.length > mostAtoms)
    throw dataError("select", `has ${selected.length} atoms, and the limit is ${mostAtoms}. Use "alpha-carbons".`);
  if (count > Math.min(length, frames.count - 1))
    throw dataError("count", `must be below the ${frames.count} frames, and at most the ${length} coordinates.`);
  const { weights } = frames.weights(logWeights);
  const pointsOf = (frame: number): Vector[] => selected.map((atom) => frames.at(frame, atom));
  const target = meanStructure(pointsOf, weights);
  const mean = Float64Array.from(target.flat());
  const offsets = Array.from(weights, (_, frame) =>
    Float64Array.from(superposed(pointsOf(frame), target).flat()).map((value, k) => value - mean[k]),
  );

  const lower = Array.from({ length }, (_, row) => new Float64Array(row + 1));
  for (const [frame, offset] of offsets.entries())
    for (const [i, row] of lower.entries()) {
      const factor = weights[frame] * offset[i];
      for (let j = 0; j <= i; j++) row[j] += factor * offset[j];
    }
  const covariance = lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  const total = sum(lower.map((row, i) => row[i]));
  const components = eigensystemOf(covariance)
    .slice(0, count)
    .map(({ value, vector }) => {
      const sign = Math.sign(
        vector.reduce((largest, entry) => (Math.abs(entry) > Math.abs(largest) ? entry : largest)),
      );
      const direction = Float64Array.from(vector, (entry) => sign * entry);
      const variance = Math.max(value, 0);
      const projections = frames.each((frame) => offsets[frame].reduce((all, each, k) => all + each * direction[k], 0));
      return { variance, share: total > 0 ? variance / total : 0, direction, projections };
    });
  return { selected, mean, components };
}
