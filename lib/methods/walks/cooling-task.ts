// The native task that leads walkers through a list of temperatures, and what it sends back.
import type { PopulationModel } from "../../models/population-model.js";
import type { Arguments } from "../../native/addon.js";
import { segmentsOf } from "../dynamics-task.js";
import type { TaskPlan } from "../protocol.js";

export interface CoolingReply {
  /** As native/walkers/cooling.cpp lists them. */
  stages: Float64Array;
  /** With `adapts`, what the sizes of the moves have become. */
  stepSize: number;
  volumeStep: number;
  /** By walker, the lowest energy that it had; and the best of all, with its state. */
  lowest: Float64Array;
  lowestEnergy: number;
  state: Int8Array;
}

export interface Cooling {
  sample: number;
  walkers: number;
  betas: readonly number[];
  sweepsPerStage: number;
}

export function coolingTask(
  model: PopulationModel,
  { sample, walkers, betas, sweepsPerStage }: Cooling,
  more: Arguments,
): TaskPlan {
  const { settings, lanes, bytes, sweepSeconds } = model.walkers;
  const packs = Math.ceil(walkers / lanes);
  return {
    kind: "cooling",
    settings: {
      ...settings,
      firstSample: sample,
      width: walkers,
      betas: Float64Array.from(betas),
      sweepsPerStage,
      start: "given",
      ...more,
    },
    bytes: 2 * packs * bytes,
    seconds: packs * betas.length * sweepsPerStage * sweepSeconds,
  };
}

/** The means and covariances of x and y in the second half of a stage. */
export type StageMoments = Record<"x" | "y" | "xx" | "xy" | "yy", number>;

export function stagesOf({ stages }: CoolingReply): StageMoments[] {
  return segmentsOf(stages, 8).map(([count, originX, originY, ...sums]) => {
    const [x, y, xx, xy, yy] = sums.map((total) => total / count);
    return { x: originX + x, y: originY + y, xx: xx - x * x, xy: xy - x * y, yy: yy - y * y };
  });
}
