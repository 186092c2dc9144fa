// Peaks and coexistence from users' own densities of states.
import * as z from "zod";
import { keys, oneTemperature } from "../../input/fields.js";
import type { Estimate, Warning } from "../../result.js";
import { canonical, type Levels, sumVersions } from "../spectrum.js";
import { transitionOf } from "../transitions.js";
import { dataError, estimateSchema, parseData } from "./data.js";

const schema = keys({
  densities: z.array(z.array(z.object({ totalEnergy: z.number(), logCount: estimateSchema })).min(2)).min(1),
  temperatureRange: z.tuple([oneTemperature, oneTemperature]),
  boltzmann: z.number().positive().default(1),
  interfaceArea: z.number().positive().optional(),
});

export interface TransitionEstimate
  extends Partial<
    Record<
      "peakTemperature" | "peakHeatCapacity" | "transitionTemperature" | "latentHeat" | "interfaceTension",
      Estimate
    >
  > {
  warnings: Warning[];
}

/** Of the canonical weight, in the first or the last level. */
const largestShareAtEdge = 0.01;

/**
 * In totals. `densities` are tables like a result's `densityOfStates`, from independent runs on the same bins;
 * their scatter gives the errors, and one alone is taken as exact. `interfaceArea` is that of both interfaces.
 */
export function findTransition(data: z.input<typeof schema>): TransitionEstimate {
  const { densities, temperatureRange, boltzmann, interfaceArea } = parseData(schema, data);
  const [coldest, hottest] = temperatureRange;
  if (coldest >= hottest) throw dataError("temperatureRange", `must be [low, high]; got [${coldest}, ${hottest}].`);
  const totals = [...new Set(densities.flat().map(({ totalEnergy }) => totalEnergy))].sort((a, b) => a - b);
  const zeros = new Float64Array(totals.length);
  const levelsOf = (logCounts: Float64Array): Levels => ({
    energies: Float64Array.from(totals, (energy) => energy / boltzmann),
    variances: zeros,
    seconds: zeros,
    logCounts,
  });
  const middle = (1 / coldest + 1 / hottest) / 2;
  const aligned = densities.map((rows) => {
    const own = new Map(
      rows.map(({ totalEnergy, logCount }) => [totalEnergy, typeof logCount === "number" ? logCount : logCount.value]),
    );
    const logCounts = Float64Array.from(totals, (energy) => own.get(energy) ?? Number.NEGATIVE_INFINITY);
    const { logPartition } = canonical(levelsOf(logCounts), middle);
    return logCounts.map((each) => each - logPartition);
  });
  const scales = zeros.map((_, level) => Math.max(...aligned.map((own) => own[level])));
  const versions = sumVersions(aligned.map((own) => own.map((each, level) => Math.exp(each - scales[level])))).map(
    (sums) => levelsOf(sums.map((each, level) => scales[level] + Math.log(each))),
  );
  const found = transitionOf(versions, coldest, hottest);
  const shown = (estimate: Estimate | undefined, factor = 1): Estimate | undefined =>
    estimate && {
      value: factor * estimate.value,
      ...(Number.isFinite(estimate.error) && { error: factor * (estimate.error ?? 0) }),
    };
  const { probabilities } = canonical(versions[0], 1 / (found.peakTemperature?.value ?? 1 / middle));
  const warnings: Warning[] = [];
  if (!found.peakTemperature)
    warnings.push({
      code: "no-transition",
      message: "The heat capacity has no maximum inside temperatureRange. Widen it.",
    });
  else if (
    probabilities[probabilities.length - 1] > largestShareAtEdge ||
    (probabilities[0] > largestShareAtEdge && probabilities[0] < probabilities[1])
  )
    warnings.push({
      code: "poor-overlap",
      message:
        "At the peak, the distribution reaches an end of the table. Unless that is the end of the spectrum, sample a wider range.",
    });
  return {
    peakTemperature: shown(found.peakTemperature),
    peakHeatCapacity: shown(found.peakHeatCapacity),
    transitionTemperature: shown(found.transitionTemperature),
    latentHeat: shown(found.latentHeat, boltzmann),
    interfaceTension: interfaceArea ? shown(found.barrier, boltzmann / interfaceArea) : undefined,
    warnings,
  };
}
