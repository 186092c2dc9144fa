// The absolute free energy of a phase at one state, by switching to a reference.
import { mean } from "../../analysis/jackknife.js";
import type { EstimateTables, NumberTables } from "../../analysis/tables.js";
import { bennettDifference, jarzynskiDifference, twoWayDifference } from "../../analysis/work.js";
import { volumeOf } from "../../formats/cell-vectors.js";
import type { Warning } from "../../result.js";
import { stateText } from "../dynamics-tuning.js";
import { type Pilot, together } from "../pilots.js";
import type { Experiment } from "./experiments.js";
import { nativePressure, type Phase, type State, thermalEnergy } from "./phase.js";
import { type Reference, referenceFreeEnergy, stepSecondsWith, uhlenbeckFordCandidates } from "./references.js";
import { type Settled, settle } from "./settling.js";
import { dissipationOf, type Switch, switchExperiment, tuneSteps } from "./switching.js";
import { type SwitchingKeys, springConstantsOf } from "./switching-keys.js";
import { affordedStep, dissipationBias, type Estimator, toleranceOf } from "./tolerance.js";
import { lasting } from "./watch.js";

export interface Anchor {
  settled: Settled;
  path: Switch;
}

const roughSteps = 300;

function* chooseReference(phase: Phase, settled: Settled, keys: SwitchingKeys): Pilot<Reference | undefined> {
  if (phase.isSolid) {
    // k = 3 k_BT/⟨u²⟩ gives the springs the solid's own spread.
    const matching = settled.strays.map((stray) => (3 * thermalEnergy(phase, settled.state)) / stray);
    return {
      type: "einstein",
      constants: springConstantsOf(phase.model, keys).map((given, k) => given ?? matching[k]),
    };
  }
  const { reference: type = "uhlenbeck-ford", referenceP: p, referenceSigma: sigma } = keys;
  if (type !== "uhlenbeck-ford") return { type };
  const candidates = uhlenbeckFordCandidates(phase, settled, { p, sigma });
  if (candidates.length === 1) return candidates[0];
  const dissipations = yield* together(
    candidates.map((reference) =>
      dissipationOf(switchExperiment(phase, settled, roughPath(settled, reference, keys)), 1),
    ),
  );
  // The time to a given precision goes as the dissipation times the cost of a step.
  const costs = candidates.map(
    (reference, k) =>
      Math.max(dissipations[k], thermalEnergy(phase, settled.state)) * stepSecondsWith(phase, settled, reference),
  );
  return candidates[costs.indexOf(Math.min(...costs.filter(Number.isFinite)))];
}

/** It only compares or estimates, so it need not forget its start. */
function roughPath({ restSteps }: Settled, reference: Reference, { schedule }: SwitchingKeys): Switch {
  return { reference, steps: roughSteps, schedule, isEquilibrium: false, leadSteps: restSteps, restSteps };
}

/** With a switch too quick for anything but a first estimate. Gives nothing if the phase does not last. */
export function* roughAnchor(phase: Phase, state: State, keys: SwitchingKeys): Pilot<Anchor | undefined> {
  const settled = yield* settle(phase, state, keys);
  const reference = settled && (yield* chooseReference(phase, settled, keys));
  return settled && reference && { settled, path: roughPath(settled, reference, keys) };
}

export const referenceErrorOf = (phase: Phase, { settled, path }: Anchor): number =>
  referenceFreeEnergy(phase, settled, path.reference).error;

/**
 * @param error asked of the free energy per atom
 * @param taken of that error, by another phase's reference
 */
export function* refineAnchor(
  phase: Phase,
  anchor: Anchor,
  keys: SwitchingKeys,
  error?: number,
  taken = 0,
): Pilot<Anchor | undefined> {
  const { settled, path: rough } = anchor;
  const isEquilibrium = keys.estimator === "integration";
  const { type } = rough.reference;
  // The other routes end in the ideal gas, which forgets only by flowing, and their biases have not been measured.
  const isUsual = type === "einstein" || type === "uhlenbeck-ford";
  const spareError =
    error !== undefined && isUsual
      ? Math.sqrt(Math.max(Math.max(error - taken, 0) ** 2 - referenceErrorOf(phase, anchor) ** 2, 0))
      : 0;
  const tolerance = { ...toleranceOf(phase, settled, keys.estimator, error), spareError };
  const path = {
    ...rough,
    ...(!isUsual && { leadSteps: undefined, restSteps: undefined }),
    spareError,
    longStep: keys.timestep ? undefined : affordedStep(phase, settled, tolerance),
  };
  const experimentOf = (steps: number): Experiment => switchExperiment(phase, settled, { ...path, steps });
  const tuned = keys.switchingSteps ?? (yield* tuneSteps(experimentOf, tolerance, settled.equilibrationSteps));
  if (tuned === undefined) return undefined;
  // Each of the 16 nodes must rest for about as long as the ends do.
  const steps = keys.switchingSteps ?? (isEquilibrium ? Math.max(tuned, 40 * settled.equilibrationSteps) : tuned);
  return { settled, path: { ...path, steps, isEquilibrium, leadSteps: settled.equilibrationSteps } };
}

export function* prepareAnchor(
  phase: Phase,
  state: State,
  keys: SwitchingKeys,
  error?: number,
  taken = 0,
): Pilot<Anchor | undefined> {
  const rough = yield* roughAnchor(phase, state, keys);
  return rough && (yield* refineAnchor(phase, rough, keys, error, taken));
}

const references = new WeakMap<Anchor, { value: number; error: number }>();

/**
 * Per atom: F, or with a pressure F + PV in the mean cell, where it is least and so insensitive to that cell.
 * @param shift moves it by so many of the errors that more repeats cannot reduce
 */
export function anchorEnergy(
  phase: Phase,
  anchor: Anchor,
  { estimator }: Pick<SwitchingKeys, "estimator">,
  repeats: readonly Float64Array[],
  shift: number,
): number {
  const { settled, path } = anchor;
  const reference = references.get(anchor) ?? referenceFreeEnergy(phase, settled, path.reference);
  references.set(anchor, reference);
  const kT = thermalEnergy(phase, settled.state);
  const [forward, backward] = [0, 1].map((way) => lasting(repeats).map((works) => works[way] / kT));
  const estimate =
    estimator === "jarzynski" ? jarzynskiDifference : estimator === "bennett" ? bennettDifference : twoWayDifference;
  const load = nativePressure(phase, settled.state) * volumeOf(settled.start.cell);
  const { dissipation } = workColumns(phase, repeats);
  const uncancelled =
    estimator === "two-way" && path.spareError
      ? dissipationBias(toleranceOf(phase, settled, estimator), dissipation)
      : 0;
  const floor = Math.hypot(reference.error, path.longStep?.bias ?? 0, uncancelled);
  return reference.value + shift * floor + (load - kT * estimate(forward, backward)) / phase.model.size;
}

/** The works and the dissipation of a switch or a sweep, per atom. */
export function workColumns({ model }: Phase, repeats: readonly Float64Array[]): Record<string, number> {
  const [forwardWork, backwardWork] = [0, 1].map(
    (way) => mean(lasting(repeats).map((works) => works[way])) / model.size,
  );
  return { forwardWork, backwardWork, dissipation: (forwardWork + backwardWork) / 2 };
}

function keysOf({ model }: Phase, { settled: { state } }: Anchor, more: object): Record<string, number | undefined> {
  return { temperature: state.temperature, targetPressure: state.pressure, ...more, atoms: model.size };
}

const mostListedRepeats = 256;

/** Its rows of the table `works`. */
export function repeatRows(
  phase: Phase,
  anchor: Anchor,
  repeats: readonly Float64Array[],
  more: object = {},
): EstimateTables[string] {
  return repeats.slice(0, mostListedRepeats).map(([forward, backward], repeat) => ({
    ...keysOf(phase, anchor, more),
    repeat,
    forwardWork: { value: forward / phase.model.size },
    backwardWork: { value: backward / phase.model.size },
  }));
}

/** Its rows of the tables `switching` and `springs`. */
export function anchorRows(
  phase: Phase,
  anchor: Anchor,
  repeats: readonly Float64Array[],
  energy: number,
  more: object = {},
): NumberTables {
  const { settled, path } = anchor;
  const { reference, steps, longStep: { timestep } = settled } = path;
  const keys = keysOf(phase, anchor, more);
  const ofReference =
    reference.type === "uhlenbeck-ford" ? { referenceP: reference.p, referenceSigma: reference.sigma } : {};
  const { equilibrationSteps } = settled;
  return {
    switching: [
      {
        ...keys,
        steps,
        ...workColumns(phase, repeats),
        anchorEnergy: energy,
        timestep,
        equilibrationSteps,
        ...ofReference,
      },
    ],
    springs:
      reference.type === "einstein"
        ? reference.constants.map((springConstant, k) => ({
            ...keys,
            species: phase.model.species[k].type,
            springConstant,
          }))
        : [],
  };
}

export function dissipationWarnings(
  phase: Phase,
  { settled, path }: { settled: Pick<Settled, "state" | "start">; path?: Switch },
  estimator: Estimator,
  row: EstimateTables[string][number],
  result: string,
  key: string,
): Warning[] {
  const [dissipation, found] = [row.dissipation, row[result]];
  if (typeof dissipation !== "object" || typeof found !== "object") return [];
  const { thermalEnergy: kT, biasFactor } = toleranceOf(phase, settled, estimator);
  const least = Math.max(dissipation.value - 2 * (dissipation.error || 0), 0);
  const total = (least * phase.model.size) / kT;
  const lacksOverlap = (estimator === "jarzynski" && total > 2) || (estimator === "bennett" && total > 6);
  const bias = (biasFactor * least ** 2) / kT;
  if (!lacksOverlap && bias <= Math.max(found.error || 0.01 * kT, path?.spareError ?? 0)) return [];
  const message = `For the ${phase.name} ${stateText(settled.state)}, ${dissipation.value.toPrecision(2)} ${phase.model.units.names.energy} per atom is dissipated, which can bias the result by more than its error. Raise method.${key}.`;
  return [{ code: "large-dissipation", message }];
}
