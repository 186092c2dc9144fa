// Prepares a pinned pair of interfaces at one state (Pedersen 2013, section II D): the unstrained crystal,
// the liquid with the same cross-section, and a cell with half of each.
import { mean } from "../../analysis/jackknife.js";
import { judgeSeries } from "../../analysis/series.js";
import { driftLimit } from "../../analysis/stationarity.js";
import { volumeOf } from "../../formats/cell-vectors.js";
import { densityWaveTerm, type Start, springTerm } from "../../models/terms.js";
import { type DynamicsReply, Sum } from "../dynamics-task.js";
import { cautiousTimestep, roundDown } from "../dynamics-tuning.js";
import { type Bulk, bulkOf } from "../phases/bulk.js";
import {
  bondLengthIn,
  carriedTo,
  type Phase,
  type State,
  type Stretch,
  sampledStairs,
  samplesOf,
  stretched,
  stretchTask,
  thermalEnergy,
} from "../phases/phase.js";
import { type Settled, settle } from "../phases/settling.js";
import { ask, type Pilot, together } from "../pilots.js";
import type { Wave } from "./wave.js";

export interface Recipe {
  solid: Phase;
  /** Its barostat acts along z alone, as does that of the two together. */
  liquid: Phase;
  wave: Wave;
  timestep?: number;
  stiffness?: number;
  /** The share of crystal to aim at. */
  fraction: number;
}

export interface Pinned {
  anchor: number;
  start: Start;
  /** Means of the last pilot run, and the autocorrelation time of Q in steps. */
  amplitude: number;
  memory: number;
  isSteady: boolean;
}

export interface TwoPhases {
  crystal: Settled;
  melt: Settled;
  stiffness: number;
  timestep: number;
  windows: Pinned[];
}

export const stepsPerReading = 10;
/** Over the step of the pure phases. With `stepCorrection`, less bias is left than that step would have without. */
const stepGain = 2.8;

export function pilotBulk(phase: Phase, { state, origin, sums }: Settled): Bulk {
  return bulkOf(phase, state, origin, [sums]);
}

/** Heats the cell at a fixed volume between the two phases', with the lower atoms held to their sites. */
function* meltPart({ solid, liquid, wave, fraction }: Recipe, crystal: Settled, melt: Settled): Pilot<Start> {
  const growth = fraction + ((1 - fraction) * volumeOf(melt.start.cell)) / volumeOf(crystal.start.cell);
  const start = carriedTo(stretched(crystal.start.cell, [1, 1, growth]), crystal.start) as Required<Start>;
  const height = start.cell[8];
  const isHeld = (atom: number): boolean => (((start.positions[3 * atom + 2] / height + 1e-3) % 1) + 1) % 1 < fraction;
  const perfect = Math.sqrt(solid.model.size);
  for (let temperature = 3 * crystal.state.temperature; ; temperature *= 1.5) {
    const state = { temperature };
    const constant = (3 * thermalEnergy(solid, state)) / (0.08 * bondLengthIn(solid, start.cell)) ** 2;
    const constants = Float64Array.from(solid.model.speciesOf, (_, atom) => (isHeld(atom) ? constant : 0));
    const terms = [densityWaveTerm(wave.periods), springTerm(start.positions, constants)];
    const timestep = Math.min(
      crystal.timestep * Math.sqrt(crystal.state.temperature / temperature),
      2 * cautiousTimestep(solid.model, [state]),
    );
    const { amplitude, ...end } = yield* ask({
      task: (stream) =>
        stretchTask(
          { phase: liquid, state, timestep, start, terms, stairs: [{ steps: 2000 }] },
          { ...stream, reportState: true },
        ),
      summarize: ({ sums, positions }: DynamicsReply) => ({
        amplitude: sums[Sum.readings + 1],
        cell: start.cell,
        positions,
      }),
    });
    if (amplitude < (fraction + 0.05) * perfect || temperature > 12 * crystal.state.temperature) return end;
  }
}

/** Scaling velocities leaves the flow at the interfaces as quick as it is without a bath. */
export function pinnedStretch(
  { liquid, wave }: Recipe,
  { crystal, stiffness, timestep }: Omit<TwoPhases, "windows">,
  { anchor, start }: Pick<Pinned, "anchor" | "start">,
  steps: number,
): Stretch {
  const terms = [densityWaveTerm(wave.periods, stiffness, anchor)];
  return {
    phase: liquid,
    state: crystal.state,
    timestep,
    start,
    terms,
    thermostat: "velocity-rescaling",
    frictionSteps: 20,
    stairs: sampledStairs(steps, {}, stepsPerReading),
  };
}

function* pin(recipe: Recipe, shared: Omit<TwoPhases, "windows">, anchor: number, half: Start): Pilot<Pinned> {
  // Langevin friction first takes out the heat of the melting, and of the bias as it sets in.
  let start = half;
  for (let steps = 1000; ; steps *= 2) {
    const stretch = pinnedStretch(recipe, shared, { anchor, start }, steps);
    const found = yield* ask({
      task: (stream) =>
        stretchTask(
          { ...stretch, ...(start === half && { thermostat: "langevin" }) },
          { ...stream, stepsPerStructure: 0, reportState: true },
        ),
      summarize(reply: DynamicsReply): Pinned {
        const samples = samplesOf(reply);
        const [amplitudes, volumes] = [Sum.readings + 1, Sum.volume].map((index) =>
          Float64Array.from(samples, (sums) => sums[index]),
        );
        const judged = [amplitudes, volumes].map(judgeSeries);
        const memory = stepsPerReading * judged[0].time;
        const isSteady = 16 * memory <= steps && judged.every(({ drift }) => drift <= driftLimit(2));
        return {
          anchor,
          start: { cell: reply.cell ?? half.cell, positions: reply.positions },
          amplitude: mean(amplitudes),
          memory,
          isSteady,
        };
      },
    });
    if (
      (steps >= 4000 && found.isSteady) ||
      steps >= 256_000 ||
      (steps >= 32_000 && steps * recipe.solid.model.stepSeconds > 30)
    )
      return found;
    start = found.start;
  }
}

/** Gives the phase that did not last, if one did not. `windows` anchors stand 1.5 standard deviations of Q apart. */
export function* prepareTwoPhases(recipe: Recipe, state: State, windows: number): Pilot<TwoPhases | Phase> {
  const { solid, liquid, wave, fraction } = recipe;
  const choices = { timestep: recipe.timestep, terms: [densityWaveTerm(wave.periods)] };
  const crystal = yield* settle(solid, state, choices);
  if (!crystal) return solid;
  const melt = yield* settle(liquid, state, {
    ...choices,
    start: { cell: stretched(crystal.start.cell, [1, 1, 1.1]) },
  });
  if (!melt) return liquid;

  const kT = thermalEnergy(solid, state);
  const [ofSolid, ofLiquid] = [pilotBulk(solid, crystal), pilotBulk(liquid, melt)];
  const contrast = ofSolid.reading - ofLiquid.reading;
  // Eq. 26 lets Q spread over one crystal plane. A quarter of that relaxes sooner, and holds far from coexistence.
  const planes = crystal.start.cell[8] / (0.8 * Math.cbrt(ofSolid.volume));
  const natural = Math.min(crystal.timestep, melt.timestep);
  // The bias alone has the angular frequency k √(κ/2m).
  const perTime = wave.number / Math.sqrt(2 * solid.model.lightestMass);
  const stiffness =
    recipe.stiffness ??
    Number(Math.min(kT * ((4 * planes) / contrast) ** 2, (0.2 / natural / perTime) ** 2).toPrecision(2));
  const shared = {
    crystal,
    melt,
    stiffness,
    timestep: recipe.timestep ?? roundDown(Math.min(stepGain * natural, 0.3 / perTime / Math.sqrt(stiffness))),
  };
  const half = yield* meltPart(recipe, crystal, melt);
  const anchors = Array.from(
    { length: windows },
    (_, k) => ofLiquid.reading + fraction * contrast + 1.5 * Math.sqrt(kT / stiffness) * (k - (windows - 1) / 2),
  );
  return {
    ...shared,
    windows: yield* together(anchors.map((anchor) => pin(recipe, shared, Number(anchor.toPrecision(5)), half))),
  };
}

/** μ_solid − μ_liquid from the mean pull of the bias (Eq. 9). */
export function potentialDifference(
  stiffness: number,
  stretch: number,
  solid: Bulk,
  liquid: Bulk,
  atoms: number,
): number {
  return (-stiffness * (solid.reading - liquid.reading) * stretch) / atoms;
}

/**
 * What the time step h takes from that difference, to second order. With a weak bath in the middle of Verlet's steps, atoms
 * sample U + h² Σ (k_BT ∇²U/12 − f²/24)/m at the temperature T (1 − h²ω²/12), for the mean squared frequency ω². The
 * mean force along any path then integrates to ΔG + h² (k_BT Δω²/8 + T ω² Δs/12) per atom.
 */
export function stepCorrection(
  { solid }: Recipe,
  { crystal, melt, timestep }: Omit<TwoPhases, "windows">,
  entropy: number,
): number {
  const [ofSolid, ofLiquid] = [crystal, melt].map(({ frequency }) => (frequency * timestep) ** 2);
  const heat = crystal.state.temperature * entropy;
  return -(thermalEnergy(solid, crystal.state) * (ofSolid - ofLiquid)) / 8 - (heat * (ofSolid + ofLiquid)) / 24;
}

/** Of the solid over the liquid, per atom, in energy per temperature (Eq. 12). */
export function entropyDifference({ temperature }: State, difference: number, solid: Bulk, liquid: Bulk): number {
  return (solid.enthalpy - liquid.enthalpy - difference) / temperature;
}
