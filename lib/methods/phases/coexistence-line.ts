// What several points of a line of coexistence say together.
import { fitPolynomial } from "../../analysis/fits.js";
import type { EstimateTables, NumberTables } from "../../analysis/tables.js";
import type { GradientModel } from "../../models/gradient-model.js";
import type { Warning } from "../../result.js";
import { tableUnits } from "../protocol.js";

export interface LinePoint {
  temperature: number;
  pressure: number;
  /** dT/dP = Δv/Δs, in the model's units. */
  slope: number;
}

/** A cubic needs more points than its four coefficients to be a fit. */
const fewestToFit = 5;

/** `clapeyron` compares each chord with the slopes at its ends; `lineFit` has the cubic P(T). */
export function lineTables(points: readonly LinePoint[]): NumberTables {
  const clapeyron = points.slice(1).map((to, k) => {
    const from = points[k];
    const chordSlope = (to.temperature - from.temperature) / (to.pressure - from.pressure);
    const meanSlope = (from.slope + to.slope) / 2;
    return { chordSlope, meanSlope, slopeGap: chordSlope - meanSlope, slopeChange: to.slope - from.slope };
  });
  const known = points.filter(({ temperature, pressure }) => Number.isFinite(temperature + pressure));
  const fit =
    known.length >= fewestToFit
      ? fitPolynomial(
          known.map((each) => each.temperature),
          known.map((each) => each.pressure),
          3,
        )
      : [];
  return {
    clapeyron,
    lineFit: points.length >= fewestToFit ? [0, 1, 2, 3].map((power) => ({ power, coefficient: fit[power] })) : [],
  };
}

/** While the slope changes one way, the chord lies between the slopes at its ends. */
export function lineWarnings({ clapeyron }: EstimateTables): Warning[] {
  return clapeyron.flatMap(({ slopeGap, slopeChange }, k): Warning[] => {
    if (typeof slopeGap !== "object" || typeof slopeChange !== "object") return [];
    const message = `Between points ${k + 1} and ${k + 2} of the line, its slope differs from that of Clausius and Clapeyron by ${slopeGap.value.toPrecision(2)} ± ${slopeGap.error?.toPrecision(1)}. One of them may be of another phase; add points in between.`;
    return Math.abs(slopeGap.value) > 5 * Number(slopeGap.error) + Math.abs(slopeChange.value) / 2
      ? [{ code: "inconsistent", message }]
      : [];
  });
}

export function slopeUnit({ units: { names } }: GradientModel): string {
  return `(${names.temperature})/(${names.pressure})`;
}

export function lineUnits(model: GradientModel): Record<string, string> {
  const slope = slopeUnit(model);
  const { pressure, temperature } = model.units.names;
  return {
    ...tableUnits("clapeyron", { chordSlope: slope, meanSlope: slope, slopeGap: slope, slopeChange: slope }),
    ...tableUnits("lineFit", { power: "1", coefficient: `(${pressure})/(${temperature})^power` }),
  };
}
