// Passages of a time series between two thresholds: foldings, if it is an RMSD, and tunnellings, if it is an energy.
import * as z from "zod";
import { keys, real, whole } from "../../input/fields.js";
import { sum } from "../jackknife.js";
import { dataError, parseData, series } from "./data.js";

const schema = keys({ values: series(), low: real, high: real, runLengths: z.array(whole(1)).min(1).optional() });

export interface Passages {
  /** The samples at which it reaches `low` after `high`, and `high` after `low`. */
  downward: number[];
  upward: number[];
  /** Whole journeys there and back, each within one run. */
  roundTrips: number;
}

/** Of one series, or of several in turn with these `runLengths`. Crossing one threshold to and fro counts for nothing. */
export function countPassages(data: z.input<typeof schema>): Passages {
  const { values, low, high, runLengths = [values.length] } = parseData(schema, data);
  if (low >= high) throw dataError("low", `must be below high; got ${low} and ${high}. Swap them.`);
  if (sum(runLengths) !== values.length) throw dataError("runLengths", `must add up to the ${values.length} samples.`);
  const found: Passages = { downward: [], upward: [], roundTrips: 0 };
  let sample = 0;
  for (const length of runLengths) {
    let [last, passages] = [0, 0];
    for (const end = sample + length; sample < end; sample++) {
      const side = values[sample] <= low ? -1 : values[sample] >= high ? 1 : last;
      if (side === -last && side !== 0) {
        (side < 0 ? found.downward : found.upward).push(sample);
        passages++;
      }
      last = side;
    }
    found.roundTrips += Math.floor(passages / 2);
  }
  return found;
}
