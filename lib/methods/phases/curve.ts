// The free energy of one phase along an isobar or an isochore: an anchor at the temperature where the phase
// is safest, a sweep through the others, and for a long sweep a second anchor at its far end.
import type { EstimateTables, NumberTables } from "../../analysis/tables.js";
import type { Warning } from "../../result.js";
import type { DynamicsReply } from "../dynamics-task.js";
import { ask, type Pilot } from "../pilots.js";
import {
  type Anchor,
  anchorEnergy,
  anchorRows,
  dissipationWarnings,
  prepareAnchor,
  refineAnchor,
  repeatRows,
  roughAnchor,
  workColumns,
} from "./anchor.js";
import { bulkOf } from "./bulk.js";
import type { Experiment, Summaries } from "./experiments.js";
import { type Phase, thermalEnergy } from "./phase.js";
import { type Sweep, sweepExperiment, sweptStates } from "./scaling.js";
import { bulkExperiment, type Settled, settle, settlingWarnings } from "./settling.js";
import { switchExperiment, tuneSteps } from "./switching.js";
import type { SwitchingKeys } from "./switching-keys.js";
import { toleranceOf } from "./tolerance.js";
import { changeWarning, expansionOf, hasBoiled, lasting, lostRepeatWarnings } from "./watch.js";

export interface Curve {
  /** Starts the names of its experiments. */
  name: string;
  phase: Phase;
  pressure?: number;
  /** From the anchor's on. */
  temperatures: number[];
  keys: SwitchingKeys & { scalingSteps?: number };
  /** Asked of the free energy per atom. */
  error?: number;
}

export interface CurvePlan {
  /** None, the first, or both. */
  anchors: Anchor[];
  sweep?: Sweep;
  /** Where the phase did not last, if it did not. */
  changedAt?: number;
}

const longSweep = 1.25;
const spanOf = (temperatures: readonly number[]): number => Math.max(...temperatures) / Math.min(...temperatures);

/** Gives the temperature at which the phase changed, if it did. */
function* trySweep({ phase }: Curve, { settled }: Anchor, sweep: Sweep): Pilot<number | undefined> {
  const experiment = sweepExperiment(phase, settled, sweep);
  const [work, temperature] = yield* ask({
    task: (randomStream) => experiment.task(randomStream, 0),
    summarize: (reply: DynamicsReply) => [...experiment.summarize(reply).subarray(0, 2)],
  });
  return Number.isNaN(work) ? temperature : undefined;
}

/** The first anchor. A fluid at a pressure gives up the hottest temperatures until it is what it is at the coldest. */
function* firstAnchor({ phase, pressure, temperatures, keys, error }: Curve): Pilot<Anchor | undefined> {
  const canBoil = !phase.isSolid && pressure !== undefined && temperatures.length > 1;
  let cold: Settled | undefined;
  for (const temperature of canBoil ? temperatures.toReversed() : []) {
    cold = yield* settle(phase, { temperature, pressure }, keys);
    if (cold) break;
  }
  const candidates = canBoil
    ? temperatures.filter((each) => cold && each >= cold.state.temperature)
    : temperatures.slice(0, 1);
  for (const temperature of candidates) {
    const rough = yield* roughAnchor(phase, { temperature, pressure }, keys);
    if (rough && !(cold && hasBoiled(expansionOf(cold), expansionOf(rough.settled))))
      // A sweep carries the error of F/T to the hottest temperature.
      return yield* refineAnchor(
        phase,
        rough,
        keys,
        error && (error * temperature) / Math.max(temperature, ...temperatures.slice(-1)),
      );
  }
  return undefined;
}

/** Gives up the furthest temperatures until the phase lasts. */
export function* planCurve(curve: Curve): Pilot<CurvePlan> {
  const { phase, pressure, keys, error } = curve;
  const anchor = yield* firstAnchor(curve);
  if (!anchor) return { anchors: [], changedAt: curve.temperatures[0] };
  const first = anchor.settled.state.temperature;
  let temperatures = curve.temperatures.slice(curve.temperatures.indexOf(first));
  let changedAt: number | undefined;
  for (; temperatures.length > 1; temperatures = temperatures.slice(0, -1)) {
    const last = temperatures[temperatures.length - 1];
    if (changedAt !== undefined && Math.abs(last - first) >= Math.abs(changedAt - first)) continue;
    changedAt = (yield* trySweep(curve, anchor, { temperatures, steps: 2000 })) ?? changedAt;
    if (changedAt !== undefined && Math.abs(last - first) >= Math.abs(changedAt - first)) continue;
    const far =
      spanOf(temperatures) > longSweep
        ? [yield* prepareAnchor(phase, { temperature: last, pressure }, keys, error)]
        : [];
    // The work is done at the coldest temperature, and its error grows with the span on the way to the others.
    const tolerance = toleranceOf(
      phase,
      { ...anchor.settled, state: { temperature: Math.min(first, last) } },
      "two-way",
      error && error / spanOf(temperatures),
    );
    const ladder = temperatures;
    const experimentOf = (steps: number): Experiment =>
      sweepExperiment(phase, anchor.settled, { temperatures: ladder, steps });
    const steps = far.includes(undefined)
      ? undefined
      : (keys.scalingSteps ?? (yield* tuneSteps(experimentOf, tolerance, 2 * anchor.settled.equilibrationSteps)));
    if (steps !== undefined)
      return { anchors: [anchor, ...(far as Anchor[])], sweep: { temperatures, steps }, changedAt };
    changedAt = last;
  }
  return { anchors: [anchor], changedAt };
}

export function curveExperiments({ name, phase }: Curve, { anchors, sweep }: CurvePlan): Record<string, Experiment> {
  if (anchors.length === 0) return {};
  const [{ settled, path }] = anchors;
  return {
    ...(sweep
      ? { [`${name} sweep`]: sweepExperiment(phase, settled, sweep) }
      : { [`${name} bulk`]: bulkExperiment(phase, settled, Math.max(settled.equilibrationSteps, path.steps / 2)) }),
    ...Object.fromEntries(
      anchors.map((anchor, k) => [`${name} anchor ${k}`, switchExperiment(phase, anchor.settled, anchor.path)]),
    ),
  };
}

/** Per atom, in native units. `potential` is F, or with a pressure G. */
export type CurveState = Record<"potential" | "energy" | "volume" | "pressure", number>;

/** The states by temperature, as far as the phase lasted, and its rows of `switching`, `springs` and `scaling`. */
export function curveTables(
  curve: Curve,
  { anchors, sweep }: CurvePlan,
  summaries: Summaries,
  referenceShift: number,
): { states: Map<number, CurveState>; tables: NumberTables[] } {
  const { name, phase, keys } = curve;
  if (anchors.length === 0) return { states: new Map(), tables: [] };
  // The anchors' biases need not cancel in their gap.
  const energies = anchors.map((anchor, k) =>
    anchorEnergy(phase, anchor, keys, summaries[`${name} anchor ${k}`], (-1) ** k * referenceShift),
  );
  const tables = anchors.map((anchor, k) => anchorRows(phase, anchor, summaries[`${name} anchor ${k}`], energies[k]));
  if (!sweep) {
    const { state, origin } = anchors[0].settled;
    const { energy, volume, pressure } = bulkOf(phase, state, origin, summaries[`${name} bulk`]);
    return { states: new Map([[state.temperature, { potential: energies[0], energy, volume, pressure }]]), tables };
  }
  const repeats = summaries[`${name} sweep`];
  const states = sweptStates(phase, sweep, repeats, energies[0]);
  const end = { temperature: sweep.temperatures.at(-1), targetPressure: curve.pressure, atoms: phase.model.size };
  const { potential } = states[states.length - 1];
  const scaling = [
    {
      ...end,
      steps: sweep.steps,
      ...workColumns(phase, repeats),
      sweptEnergy: potential,
      anchorGap: potential - energies[1],
    },
  ];
  return {
    states: new Map(states.map((state, k) => [sweep.temperatures[k], state])),
    tables: [...tables, { scaling }],
  };
}

export function curveWorks(
  { name, phase }: Curve,
  { anchors }: CurvePlan,
  summaries: Summaries,
): EstimateTables[string] {
  return anchors.flatMap((anchor, k) => repeatRows(phase, anchor, summaries[`${name} anchor ${k}`]));
}

function sweepWarnings(
  curve: Curve,
  { settled }: Anchor,
  sweep: Sweep,
  repeats: Float64Array[],
  row: EstimateTables[string][number],
): Warning[] {
  const { phase, pressure } = curve;
  const [first] = sweep.temperatures;
  const far = { temperature: sweep.temperatures[sweep.temperatures.length - 1], pressure };
  const changes = repeats.filter(([work]) => Number.isNaN(work)).map(([, temperature]) => temperature);
  const nearest = changes.sort((a, b) => Math.abs(a - first) - Math.abs(b - first))[0] ?? first;
  const warnings = lostRepeatWarnings(phase, { temperature: nearest, pressure }, repeats);
  if (lasting(repeats).length === 0) return warnings;
  // Work at the bath's temperature counts for more at a hotter one.
  const { dissipation, anchorGap } = row;
  const scale = far.temperature / Math.min(first, far.temperature);
  const scaled =
    typeof dissipation === "object"
      ? { value: scale * dissipation.value, error: scale * (dissipation.error ?? 0) }
      : undefined;
  warnings.push(
    ...dissipationWarnings(
      phase,
      { settled: { ...settled, state: far } },
      "two-way",
      { ...row, dissipation: scaled },
      "sweptEnergy",
      "scalingSteps",
    ),
  );
  // An anchor has a fixed cell and a sweep a free one, which differ by k_BT ln(spread of the volume) in all.
  const allowance =
    pressure === undefined
      ? 0
      : (2 * thermalEnergy(phase, far) * (1 + Math.log(spanOf(sweep.temperatures)))) / phase.model.size;
  if (typeof anchorGap === "object" && Math.abs(anchorGap.value) > 5 * Number(anchorGap.error) + allowance)
    warnings.push({
      code: "inconsistent",
      message: `At temperature ${far.temperature}, the sweep from ${first} and a direct switch differ by ${anchorGap.value.toPrecision(2)} ± ${anchorGap.error?.toPrecision(1)} ${phase.model.units.names.energy} per atom. The ${phase.name} may have changed on the way; use a narrower range, or raise method.scalingSteps.`,
    });
  return warnings;
}

/** Takes the curve's own rows off the front of `rows`. */
export function curveWarnings(
  curve: Curve,
  { anchors, sweep, changedAt }: CurvePlan,
  summaries: Summaries,
  rows: Record<"switching" | "scaling", EstimateTables[string]>,
): Warning[] {
  const { name, phase, pressure, keys } = curve;
  const kept = sweep?.temperatures.at(-1) ?? anchors[0]?.settled.state.temperature;
  const consequence = kept === undefined ? "It gets no free energy." : `Temperatures beyond ${kept} are left out.`;
  const first = anchors[0]?.settled.state.temperature ?? curve.temperatures[0];
  const boiled = curve.temperatures[curve.temperatures.indexOf(first) - 1];
  return [
    ...(boiled === undefined
      ? []
      : [changeWarning(phase, { temperature: boiled, pressure }, `Temperatures above ${first} are left out.`)]),
    ...(changedAt === undefined ? [] : [changeWarning(phase, { temperature: changedAt, pressure }, consequence)]),
    ...anchors.flatMap(({ settled, path }, k) => [
      ...settlingWarnings(phase, settled),
      ...lostRepeatWarnings(phase, settled.state, summaries[`${name} anchor ${k}`]),
      ...dissipationWarnings(
        phase,
        { settled, path },
        keys.estimator,
        rows.switching.shift() ?? {},
        "anchorEnergy",
        "switchingSteps",
      ),
    ]),
    ...(sweep ? sweepWarnings(curve, anchors[0], sweep, summaries[`${name} sweep`], rows.scaling.shift() ?? {}) : []),
    ...lostRepeatWarnings(phase, { temperature: first, pressure }, summaries[`${name} bulk`] ?? []),
  ];
}
