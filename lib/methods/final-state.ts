// One replica of the first sample at the coldest temperature, as the last block left it.
import type { PopulationModel } from "../models/population-model.js";
import type { NumericArray } from "../result.js";
import type { Bin } from "./protocol.js";

/** In a reply to `reportState`, and in the latest evidence. */
export interface WithFinalState {
  finalState?: Int8Array;
}

export type FinalStateArrays = { finalState: NumericArray };

export const finalStateUnits = { "arrays.finalState": "1" };

export function withoutFinalState<Evidence extends WithFinalState>(evidence: Evidence): Evidence {
  return { ...evidence, finalState: undefined };
}

export function finalStateArrays(
  model: PopulationModel,
  bins: readonly Bin<WithFinalState>[],
): Partial<FinalStateArrays> {
  const spins = bins.at(-1)?.evidence.finalState;
  const shown = spins && model.present(spins).arrays.state;
  return shown ? { finalState: { shape: [model.size], data: shown.data } } : {};
}
