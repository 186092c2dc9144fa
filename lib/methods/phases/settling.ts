// Brings a phase to equilibrium at a state: its time step, its cell, and how far its atoms move.
import { solveLinear } from "../../analysis/fits.js";
import { mean, sum } from "../../analysis/jackknife.js";
import { judgeSeries } from "../../analysis/series.js";
import { driftLimit } from "../../analysis/stationarity.js";
import { vectorAt, volumeOf } from "../../formats/cell-vectors.js";
import type { Start } from "../../models/terms.js";
import type { Arguments } from "../../native/addon.js";
import type { Warning } from "../../result.js";
import { type BrokenCell, type DynamicsReply, Sum } from "../dynamics-task.js";
import { cautiousTimestep, frequencyOf, roundDown, safeTimestep, slowSeries, stateText } from "../dynamics-tuning.js";
import { ask, askAll, type Pilot, type Probe } from "../pilots.js";
import { bulkSummary, bulkSums, type Origin, originOf } from "./bulk.js";
import type { Experiment } from "./experiments.js";
import {
  carriedTo,
  fragileTask,
  type Phase,
  type State,
  sampledStairs,
  samplesOf,
  stepsPerSample,
  stretched,
  thermalEnergy,
} from "./phase.js";
import { type BondOrder, firstChange, isHop } from "./watch.js";

export interface SettlingChoices {
  timestep?: number;
  equilibrationSteps?: number;
  /** By default the model's structure, and for a fluid its cell with scattered atoms. */
  start?: Start;
  /** Measured along the way; they must exert no force. */
  terms?: readonly Arguments[];
}

export interface Settled {
  state: State;
  timestep: number;
  /** In the mean cell: a solid's sites, or one configuration of a fluid. */
  start: Required<Start>;
  perfect: BondOrder;
  /** Enough to forget that start; and to forget an energy, without waiting for atoms to change their neighbours. */
  equilibrationSteps: number;
  restSteps: number;
  /** As `frequencyOf` gives it. */
  frequency: number;
  /** For a solid, by species: the mean square displacement from the sites. */
  strays: number[];
  /** For a fluid: where g(r) first reaches a half. */
  core: number;
  origin: Origin;
  /** As `bulkSums` gives them. */
  sums: Float64Array;
  isSteady: boolean;
  /** For a solid at a pressure: about how much energy per atom it would lose if its cell could take any shape. */
  strainEnergy: number;
}

type Trial = Omit<Settled, "state" | "timestep" | "perfect"> & { flows: boolean };

const radialBins = 50;
const excursionSamples = 32;

/** The cell with the mean lengths of its edges, or the mean volume where it keeps its shape. */
function meanCell(phase: Phase, state: State, cell: Float64Array, samples: readonly Float64Array[]): Float64Array {
  if (state.pressure === undefined) return cell;
  const meanOf = (index: number): number => mean(samples.map((sums) => sums[index]));
  const growth = meanOf(Sum.volume) / volumeOf(cell);
  if (phase.barostat === "isotropic") return stretched(cell, Array(3).fill(Math.cbrt(growth)));
  if (phase.barostat === "z") return stretched(cell, [1, 1, growth]);
  // Each squared length is linear in the squared factors.
  const squares = [0, 1, 2].map((edge) => vectorAt(cell, edge).map((component) => component ** 2));
  const wanted = [0, 1, 2].map((edge) => meanOf(Sum.edges + edge) ** 2);
  const factors = solveLinear(squares, wanted).map(Math.sqrt);
  // Where the lengths do not tell the axes apart, as in a primitive cubic cell, the axes stretch alike.
  const isSound = factors.every((factor) => Math.abs(Math.log(factor / Math.cbrt(growth))) < 0.2);
  return stretched(cell, isSound ? factors : Array(3).fill(Math.cbrt(growth)));
}

/** Sites move to the mean positions only where those differ by more than their noise, as at a surface or in an alloy. Gives nothing if they do not last. */
function sitesOf(
  phase: Phase,
  given: Required<Start>,
  { excursionSums }: DynamicsReply,
  count: number,
): Pick<Trial, "start" | "strays"> | undefined {
  const { model } = phase;
  // Excursions are measured in the cell of the task's own model, which is that of the start.
  const offsets = given.positions.map((_, k) => excursionSums[4 * Math.floor(k / 3) + (k % 3)] / count);
  const offsetSquared = (atom: number): number => sum(vectorAt(offsets, atom).map((each) => each ** 2));
  const totals = model.species.map(() => ({ fromGiven: 0, offsets: 0 }));
  let furthest = 0;
  for (const [atom, species] of model.speciesOf.entries()) {
    totals[species].fromGiven += excursionSums[4 * atom + 3] / count;
    totals[species].offsets += offsetSquared(atom);
    if (isHop(phase, given.cell, excursionSums[4 * atom + 3] / count - offsetSquared(atom))) return undefined;
    furthest = Math.max(furthest, offsetSquared(atom));
  }
  const fromGiven = sum(totals.map((each) => each.fromGiven));
  const offsetShare = sum(totals.map((each) => each.offsets)) / fromGiven;
  // Symmetry fixes the sites of a pure lattice, so one whose sites have moved is another crystal.
  if (model.lattice && model.species.length === 1 && !model.periodic.includes(false) && offsetShare > 0.5)
    return undefined;
  const moves = offsetShare > 1 / 3 || furthest > (4 * fromGiven) / model.size;
  return {
    start: {
      cell: given.cell,
      positions: moves ? given.positions.map((value, k) => value + offsets[k]) : given.positions,
    },
    strays: totals.map((each, k) => (each.fromGiven - (moves ? each.offsets : 0)) / model.species[k].count),
  };
}

/** Σ (s v)²/4μv over the traceless mean stress s, with the shear modulus μ guessed from the vibrations as k v^(−1/3)/6. */
function strainEnergyOf(
  phase: Phase,
  state: State,
  samples: readonly Float64Array[],
  strays: readonly number[],
): number {
  if (!phase.isSolid || state.pressure === undefined || phase.barostat === "z") return 0;
  const meanOf = (index: number): number => mean(samples.map((sums) => sums[index]));
  const volume = meanOf(Sum.volume) / phase.model.size;
  const tensor = Array.from({ length: 6 }, (_, k) => meanOf(Sum.pressure + k));
  const isotropic = mean(tensor.slice(0, 3));
  const squares = sum(tensor.map((entry, k) => (k < 3 ? (entry - isotropic) ** 2 : 2 * entry ** 2)));
  const stiffness = (3 * thermalEnergy(phase, state)) / mean(strays);
  return (1.5 * squares * volume ** (4 / 3)) / stiffness;
}

function coreOf({ model }: Phase, samples: readonly Float64Array[], range: number): number {
  const total = (index: number): number => sum(samples.map((sums) => sums[index]));
  const bin = Array.from({ length: radialBins }, (_, k) => total(Sum.radial + k)).findIndex(
    (value) => value > total(Sum.structures) / 2,
  );
  return Math.max(bin < 0 ? model.length : (bin * range) / radialBins, 0.3 * model.length);
}

/** Discards `steps`, and measures for twice as many. Gives null if the phase did not last. */
function trial(
  phase: Phase,
  known: Pick<Settled, "state" | "timestep" | "perfect">,
  start: Start,
  steps: number,
  terms?: readonly Arguments[],
): Probe<Trial | null> {
  const { model, isSolid } = phase;
  const { state, timestep, perfect } = known;
  const stride = stepsPerSample * Math.ceil(steps / 4000);
  const stairs = sampledStairs(3 * steps, {}, stride);
  const stepsPerExcursion = Math.floor((3 * steps) / excursionSamples);
  const radialRange = Math.min(model.cutoff, 2 * model.length);
  return {
    task: (randomStream) =>
      fragileTask(
        { phase, state, timestep, start, stairs, terms },
        {
          ...randomStream,
          stiffness: true,
          ...(isSolid ? { stepsPerExcursion } : { radialBins, radialRange, reportState: true }),
        },
      ),
    summarize(reply: DynamicsReply | BrokenCell) {
      if ("brokeAtStep" in reply || firstChange(phase, perfect, start.cell, reply) !== undefined) return null;
      const samples = samplesOf(reply).slice(Math.floor(stairs.length / 3));
      const judged = slowSeries(samples).map(judgeSeries);
      const memory = stride * Math.max(...judged.map(({ time }) => time));
      const cell = meanCell(phase, state, start.cell, samples);
      const { positions = start.positions ?? new Float64Array() } = reply;
      const found = isSolid
        ? sitesOf(
            phase,
            { cell: start.cell, positions },
            reply,
            Math.floor((stairs.length * stride) / stepsPerExcursion),
          )
        : { start: { cell: reply.cell ?? cell, positions }, strays: [] };
      if (!found) return null;
      // How long a fluid's atoms take to change their neighbours.
      const spacing = Math.min(Math.cbrt(volumeOf(cell) / model.size), 1.2 * model.length);
      const flowSteps = isSolid ? 0 : (3 * steps * spacing ** 2) / 2 / reply.displacements[stairs.length - 1];
      const origin = originOf(phase, state, samples);
      return {
        start: carriedTo(cell, found.start) as Required<Start>,
        strays: found.strays,
        core: isSolid ? 0 : coreOf(phase, samples, radialRange),
        equilibrationSteps: 10 * Math.ceil(Math.max(50, 0.8 * memory, flowSteps / 10)),
        restSteps: 10 * Math.ceil(Math.max(20, 0.8 * memory)),
        frequency: frequencyOf(reply),
        origin,
        sums: bulkSums(phase, state, origin, samples),
        isSteady: 12 * memory <= 2 * steps && judged.every(({ drift }) => drift <= driftLimit(judged.length)),
        strainEnergy: strainEnergyOf(phase, state, samples, found.strays),
        flows: flowSteps < steps,
      };
    },
  };
}

/** One step gives the bond order of the structure, and a run at a cautious time step the safe one. */
function* firstLook(
  phase: Phase,
  state: State,
  start: Start,
  given?: number,
): Pilot<{ timestep: number; perfect: BondOrder; start: Start } | undefined> {
  const cautious = { phase, state, start, timestep: given ?? cautiousTimestep(phase.model, [state]) };
  type Look = { timestep?: number; perfect?: BondOrder; start?: Start };
  const order: Probe<Look> = {
    task: (randomStream) =>
      fragileTask({ ...cautious, stairs: [{ steps: 1 }] }, { ...randomStream, stepsPerStructure: 1 }),
    summarize: (reply: DynamicsReply | BrokenCell) =>
      "sums" in reply ? { perfect: [reply.sums[Sum.order4], reply.sums[Sum.order6]] } : {},
  };
  const stiffness: Probe<Look> = {
    task: (randomStream) =>
      fragileTask(
        { ...cautious, stairs: sampledStairs(phase.isSolid ? 500 : 1500, {}, 20) },
        { ...randomStream, stiffness: true, reportState: true },
      ),
    summarize: (reply: DynamicsReply | BrokenCell) =>
      "brokeAtStep" in reply
        ? {}
        : {
            timestep: roundDown(safeTimestep(phase.model, state, reply)),
            start: phase.isSolid || !reply.cell ? start : { cell: reply.cell, positions: reply.positions },
          },
  };
  const [first, second] = yield* askAll(phase.isSolid ? [stiffness, order] : [stiffness]);
  if (first.timestep === undefined) return undefined;
  return { timestep: given ?? first.timestep, perfect: second?.perfect ?? [0, 0], start: first.start ?? start };
}

/** Gives nothing if the phase does not last at this state. */
export function* settle(phase: Phase, state: State, choices: SettlingChoices = {}): Pilot<Settled | undefined> {
  const { model, isSolid } = phase;
  const { start: given = { cell: model.cell, positions: isSolid ? model.positions : undefined }, terms } = choices;
  const looked = yield* firstLook(phase, state, given, choices.timestep);
  if (!looked) return undefined;
  const { start: warmed, ...look } = looked;
  const known = { state, ...look };
  const rest = choices.equilibrationSteps;
  let start = warmed;
  for (let steps = isSolid ? 500 : 1000; ; steps *= 2) {
    const tried = yield* ask(trial(phase, known, start, steps, terms));
    if (!tried) return undefined;
    const { flows, ...found } = tried;
    const isOutOfPatience = steps >= 16_000 && (steps >= 256_000 || 6 * steps * model.stepSeconds > 30);
    if (isOutOfPatience && !flows) return undefined;
    // A cell that has had to grow or shrink much was far from equilibrium for part of the run.
    const hasArrived = Math.abs(Math.log(volumeOf(found.start.cell) / volumeOf(start.cell))) < 0.1;
    if ((found.isSteady && flows && hasArrived) || isOutOfPatience)
      return { ...known, ...found, ...(rest && { equilibrationSteps: rest, restSteps: rest }) };
    start = found.start;
  }
}

export function settlingWarnings(phase: Phase, { isSteady, state, strainEnergy }: Settled): Warning[] {
  const { name, model, barostat } = phase;
  const warnings: Warning[] = [];
  if (!isSteady)
    warnings.push({
      code: "not-equilibrated",
      message: `The ${name} ${stateText(state)} was still relaxing when its cell was chosen. Try a larger system, or a state further from a transition.`,
    });
  // The noise of the mean stress is worth about 0.05 k_BT in all.
  if (strainEnergy > thermalEnergy(phase, state) * Math.max(1e-3, 0.5 / model.size))
    warnings.push({
      code: "anisotropic-stress",
      message: `The ${name} ${stateText(state)} is not under the same stress in all directions, which raises its free energy by roughly ${strainEnergy.toPrecision(1)} ${model.units.names.energy} per atom. ${barostat === "isotropic" ? 'Set barostat to "per-axis", or give' : "Give"} it a cell of its natural shape; if it has one, it is transforming.`,
    });
  return warnings;
}

/** An independent run that gives a `bulkSummary`. */
export function bulkExperiment(phase: Phase, settled: Settled, steps: number): Experiment {
  const stairs = [{ steps: settled.equilibrationSteps }, ...sampledStairs(steps)];
  return {
    task: (randomStream) => fragileTask({ ...settled, phase, stairs }, randomStream),
    summarize: (reply) => bulkSummary(phase, settled, reply),
  };
}
