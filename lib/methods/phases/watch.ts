// Whether a phase stayed itself along a stretch of dynamics.
import { volumeOf } from "../../formats/cell-vectors.js";
import type { Warning } from "../../result.js";
import { type DynamicsReply, Sum } from "../dynamics-task.js";
import { stateText } from "../dynamics-tuning.js";
import { bondLengthIn, type Phase, type State, samplesOf } from "./phase.js";

/** Steinhardt's Q4 and Q6 of the perfect structure. */
export type BondOrder = readonly [number, number];

/** Atoms of a crystal at its melting point stray about a fifth of the distance between neighbours. */
const furthestStray = 0.35;
/** One odd reading of the bond order can be chance. */
const readingsToConvince = 3;

function hasSolidOrder([q4, q6]: BondOrder, [perfect4, perfect6]: BondOrder): boolean {
  // A glass or a polycrystal has none to lose.
  if (perfect6 < 0.2) return true;
  // Q4/Q6 is 0.07 for bcc, 0.2 for hcp and 0.33 for fcc, and heat changes it little.
  return q6 > 0.3 * perfect6 && Math.abs(q4 / q6 - perfect4 / perfect6) < 0.08 + (0.25 * perfect4) / perfect6;
}

/**
 * The first stair at which a solid had melted or transformed, or a fluid had frozen.
 * @param cell that the stretch started in
 */
export function firstChange(
  phase: Phase,
  perfect: BondOrder,
  cell: Float64Array,
  reply: DynamicsReply,
): number | undefined {
  const bondLength = bondLengthIn(phase, cell);
  // Bonds in random directions have Q6 = 1/√bonds, and crystals over 0.3.
  const bonds = (((2 * Math.PI) / 3) * bondLength ** 3 * phase.model.size ** 2) / volumeOf(cell);
  const suspects: number[] = [];
  for (const [stair, sums] of samplesOf(reply).entries()) {
    if (phase.isSolid && reply.displacements[stair] > ((furthestStray * bondLength) / 1.25) ** 2)
      return suspects[0] ?? stair;
    if (sums[Sum.structures] === 0) continue;
    const order: BondOrder = [sums[Sum.order4] / sums[Sum.structures], sums[Sum.order6] / sums[Sum.structures]];
    const expectedBonds = (bonds * volumeOf(cell) * sums[Sum.measurements]) / sums[Sum.volume];
    const isItself = phase.isSolid ? hasSolidOrder(order, perfect) : order[1] < 0.12 + 2 / Math.sqrt(expectedBonds);
    if (isItself) suspects.length = 0;
    else if (suspects.push(stair) === readingsToConvince) return suspects[0];
  }
  return undefined;
}

type Expansion = { temperature: number; volume: number };

export function expansionOf({ state, start }: { state: State; start: { cell: Float64Array } }): Expansion {
  return { temperature: state.temperature, volume: volumeOf(start.cell) };
}

/** At one pressure, V/T changes little in a liquid or in a gas, but much between them. */
export function hasBoiled(from: Expansion, to: Expansion): boolean {
  return to.volume / to.temperature > (2.2 * from.volume) / from.temperature;
}

/** An atom that is on another site for a sixth of the time has such a mean square displacement, which heat alone cannot give. */
export function isHop(phase: Phase, cell: Float64Array, meanSquare: number): boolean {
  return meanSquare > (bondLengthIn(phase, cell) / 1.25) ** 2 / 6;
}

export function changeWarning({ name, isSolid }: Phase, state: State, consequence: string): Warning {
  const rounded = { ...state, temperature: Number(state.temperature.toPrecision(4)) };
  const change = isSolid ? "melted, transformed or let atoms leave their sites" : "froze, boiled or stopped flowing";
  return { code: "phase-changed", message: `The ${name} ${change} ${stateText(rounded)}. ${consequence}` };
}

/** The repeats in which the phase lasted, which are those that do not start with NaN; none unless they are most, since the rest would be a biased choice. */
export function lasting(repeats: readonly Float64Array[]): Float64Array[] {
  const kept = repeats.filter((summary) => !Number.isNaN(summary[0]));
  return 2 * kept.length > repeats.length ? kept : [];
}

export function lostRepeatWarnings(phase: Phase, state: State, repeats: readonly Float64Array[]): Warning[] {
  const lost = repeats.filter((summary) => Number.isNaN(summary[0])).length;
  const consequence =
    lasting(repeats).length > 0
      ? "They are left out, so the result is for the phase as long as it lasts."
      : "No free energy rests on them.";
  return lost > 0
    ? [changeWarning(phase, state, `That happened in ${lost} of ${repeats.length} repeats. ${consequence}`)]
    : [];
}
