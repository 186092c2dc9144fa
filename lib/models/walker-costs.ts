import type { Costs } from "./population-model.js";
import type { Walkers } from "./walkers.js";

/** Of populations that are made of walkers. */
export function walkerCosts({ lanes, sweepSeconds, readingSeconds, bytes }: Walkers): Costs {
  const packs = (width: number): number => Math.ceil(width / lanes);
  return {
    samplesPerPopulation: 1,
    sharesNoise: false,
    fewestReplicas: lanes > 1 ? 64 : 8,
    freeReplicas: () => lanes,
    sweepSeconds: ({ width }) => packs(width) * sweepSeconds,
    measurementSeconds: ({ width }) => packs(width) * readingSeconds + 30e-9 * width,
    bytes: ({ width }) => packs(width) * bytes,
    couplingBytes: () => 0,
  };
}
