// A cluster of hard cores that attract within a range (Persson 2012).
import * as z from "zod";
import { ballVolume, logFactorial } from "../../analysis/gamma.js";
import { jobError } from "../../errors.js";
import { keys, whole } from "../../input/fields.js";
import { reducedUnits } from "../units.js";
import { type BodyModel, bodyPopulation } from "./body-model.js";

export const schema = keys({
  /** Hard cores of diameter 1 in a ball, with the energy −1 for each pair within a range. */
  type: z.literal("square-well"),
  /** Their number. */
  count: whole(2, 2000),
  /** Of the well, in diameters. */
  range: z.number().gt(1).max(100),
  /** Of the ball that holds their centres. */
  wallRadius: z.number().min(0.6).max(1e4),
});

export function build({ count, range, wallRadius }: z.output<typeof schema>): BodyModel {
  const leastRadius = (Math.cbrt(count / 0.55) - 1) / 2;
  if (wallRadius < leastRadius)
    throw jobError(
      "model.wallRadius",
      `must be at least ${leastRadius.toPrecision(3)} to hold ${count} cores; got ${wallRadius}.`,
    );
  const population = bodyPopulation({
    settings: { walkers: "square-well", count, range, wallRadius, coreEnergy: 0 },
    ...{ noun: "spheres", names: reducedUnits.names, freedom: 3 * count, shape: [count, 3], spacing: 1 },
    moveSeconds: 30e-9 + 2e-9 * count,
    steps: { stepSize: 0.3, largestStep: wallRadius },
    hot: 1.5 * Math.min(range / Math.SQRT2, Math.cbrt(count)) ** 3,
    columns: [{ name: "radiusOfGyration", unit: "σ", of: (means) => means[1] }],
  });
  const logPartition = count * Math.log(ballVolume(3) * wallRadius ** 3) - logFactorial(count);
  // At this price, overlaps are the first thing that partitioning removes, and no temperature brings them back.
  const settings = { coreEnergy: 2 ** 32 };
  return {
    ...population,
    hasHardCores: true,
    ideal: { logPartitionAt: () => logPartition, kineticCapacity: 0, settings },
  };
}
