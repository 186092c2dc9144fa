// One replica of the first sample at the coldest temperature, as the last block left it.
import type { PopulationModel } from "../models/population-model.js";
import type { NumericArray } from "../result.js";
import type { Bin } from "./protocol.js";

/** In a reply to `reportState`, and in the latest evidence. */
export interface WithFinalState {
  finalState?: Int8Array;
}

/** Atoms have the last two in place of the first, and a nematic has its director too. */
export type FinalStateArrays = { finalState: NumericArray } & Partial<
  Record<"director" | "dihedrals" | "positions" | "cell", NumericArray>
>;

export function finalStateUnits(model: PopulationModel): Record<string, string> {
  return { ...(model.noun === "spins" && { "arrays.finalState": "1" }), ...model.arrayUnits };
}

export function withoutFinalState<Evidence extends WithFinalState>(evidence: Evidence): Evidence {
  return { ...evidence, finalState: undefined };
}

export function finalStateArrays(
  model: PopulationModel,
  bins: readonly Bin<WithFinalState>[],
): Partial<FinalStateArrays> {
  const bytes = bins.at(-1)?.evidence.finalState;
  if (!bytes) return {};
  const { state, labels, ...others } = model.present(bytes).arrays;
  const shape = model.samples > 1 ? [model.size] : state?.shape;
  return { ...(state && shape && { finalState: { shape, data: state.data } }), ...others };
}
