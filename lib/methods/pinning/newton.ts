// Newton's method on the difference in chemical potential (Pedersen 2013, Eqs. 13 and 14).
import { mean } from "../../analysis/jackknife.js";
import type { Warning } from "../../result.js";
import { stateText } from "../dynamics-tuning.js";
import type { Bulk } from "../phases/bulk.js";
import { type Phase, type State, thermalEnergy } from "../phases/phase.js";
import { changeWarning } from "../phases/watch.js";
import type { Pilot } from "../pilots.js";
import {
  entropyDifference,
  pilotBulk,
  potentialDifference,
  prepareTwoPhases,
  type Recipe,
  type TwoPhases,
} from "./two-phases.js";

export type Unknown = "pressure" | "temperature";

export interface PinningPlan {
  /** None if a phase did not last, or Newton's method did not end. */
  prepared?: TwoPhases;
  /** The states that were left, each with the pilot's rough difference. */
  iterations: { state: Required<State>; difference: number }[];
  warnings: Warning[];
}

/** In k_BT. From this near, the step that the blocks then give has a negligible second-order error. */
export const nearCoexistence = 0.02;
const mostIterations = 10;

export function newtonStep(
  { model }: Phase,
  state: Required<State>,
  unknown: Unknown,
  difference: number,
  solid: Bulk,
  liquid: Bulk,
): Required<State> {
  if (unknown === "temperature")
    return {
      ...state,
      temperature: state.temperature + difference / entropyDifference(state, difference, solid, liquid),
    };
  return { ...state, pressure: state.pressure - difference / (solid.volume - liquid.volume) / model.units.pressure };
}

/** Towards where the phase that was lost should last, supposing that pressure favours the crystal. */
function retreat(
  lost: Phase,
  state: Required<State>,
  unknown: Unknown,
  volume: number,
  share: number,
): Required<State> {
  const sign = lost.isSolid ? share : -share;
  if (unknown === "temperature") return { ...state, temperature: state.temperature * 0.8 ** sign };
  return {
    ...state,
    pressure: state.pressure + (3 * sign * thermalEnergy(lost, state)) / volume / lost.model.units.pressure,
  };
}

export function* planPinning(
  recipe: Recipe,
  first: Required<State>,
  windows: number,
  unknown?: Unknown,
): Pilot<PinningPlan> {
  const { solid, liquid } = recipe;
  const iterations: PinningPlan["iterations"] = [];
  let state = first;
  let warnings: Warning[] = [];
  let [lastLost, share]: [Phase | undefined, number] = [undefined, 1];
  // The other windows are prepared only where the blocks will run.
  let isLast = unknown === undefined;
  for (let round = 0; round < mostIterations; round++) {
    const prepared = yield* prepareTwoPhases(recipe, state, isLast ? windows : 1);
    let next: Required<State>;
    if ("isSolid" in prepared) {
      warnings = [changeWarning(prepared, state, "Choose a state nearer to coexistence.")];
      if (!unknown) return { iterations, warnings };
      if (lastLost && lastLost !== prepared) share /= 2;
      [lastLost, isLast] = [prepared, false];
      const before = iterations.at(-1)?.state;
      next = before
        ? { ...state, [unknown]: (before[unknown] + state[unknown]) / 2 }
        : retreat(prepared, state, unknown, solid.model.bondLength ** 3 / 2.5, share);
    } else {
      const [ofSolid, ofLiquid] = [pilotBulk(solid, prepared.crystal), pilotBulk(liquid, prepared.melt)];
      const stretch = mean(prepared.windows.map(({ amplitude, anchor }) => amplitude - anchor));
      const difference = potentialDifference(prepared.stiffness, stretch, ofSolid, ofLiquid, solid.model.size);
      const size = Math.abs(difference) / thermalEnergy(solid, state);
      if (!unknown || (size < nearCoexistence && prepared.windows.length === windows))
        return { prepared, iterations, warnings: [] };
      iterations.push({ state, difference });
      isLast = size < 10 * nearCoexistence;
      next = newtonStep(solid, state, unknown, difference * Math.min(1, 0.4 / size), ofSolid, ofLiquid);
      next.temperature = Math.min(Math.max(next.temperature, 0.7 * state.temperature), 1.4 * state.temperature);
    }
    state = { ...state, [unknown]: Number(next[unknown].toPrecision(5)) };
  }
  const message = `Coexistence was not reached in ${mostIterations} steps from the state ${stateText(first)}; the last was ${stateText(state)}. Start nearer to it.`;
  return { iterations, warnings: [...warnings, { code: "no-transition", message }] };
}
