// Absolute free energies of a solid or a fluid (Freitas, Asta and de Koning 2016; Paula Leite et al. 2016).
import * as z from "zod";
import { joinTables, type NumberTables } from "../analysis/tables.js";
import { jobError } from "../errors.js";
import { keys, listValues, pressures, temperatures } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { SphereModel } from "../models/spheres/hard-spheres.js";
import type { Estimate, None, Row } from "../result.js";
import { barostatKey, chooseBarostat } from "./atom-keys.js";
import { type Having, having } from "./common-keys.js";
import {
  type Curve,
  type CurvePlan,
  type CurveState,
  curveExperiments,
  curveTables,
  curveWarnings,
  curveWorks,
  planCurve,
} from "./phases/curve.js";
import { type ShownArrays, type Summaries, studyProtocol } from "./phases/experiments.js";
import { errorGrowth, extrapolated, logarithmicTerm } from "./phases/finite-size.js";
import { nativePressure, type Phase, type State, thermalEnergy } from "./phases/phase.js";
import { idealGas, kineticHeatCapacity } from "./phases/references.js";
import {
  anchorUnits,
  askedError,
  largestModel,
  requireFittingKeys,
  resized,
  stateUnits,
  stepsKey,
  switchingKeys,
  switchingPlots,
  workUnits,
} from "./phases/switching-keys.js";
import { together } from "./pilots.js";
import { type Presentation, papers } from "./presentation.js";
import { type ErrorTargets, type Protocol, tableUnits } from "./protocol.js";
import { branchPlots } from "./spheres/branches.js";
import { planFreeEnergy } from "./spheres/free-energy.js";
import { refuseSphereKeys, sphereKeys } from "./spheres/keys.js";

export const schema = keys({
  /** The absolute free energy of a solid or a fluid. */
  type: z.literal("free-energy"),
  /** A solid keeps the structure's sites; a fluid is melted first. */
  phase: z.enum(["solid", "fluid"]),
  /** Where results are reported; for hard spheres 1 by default. */
  temperature: temperatures.optional(),
  /** Pressures to hold. Without any, the cell is fixed. */
  pressure: pressures.optional(),
  /** How the cell follows the pressure. */
  barostat: barostatKey,
  /** Of the sweep through the temperatures, one way. */
  scalingSteps: stepsKey.optional(),
  ...switchingKeys,
  ...sphereKeys,
});

export const needs = ["gradient", "hard-spheres"];

export const presentation: Presentation = {
  plots: [
    ...switchingPlots,
    ...branchPlots,
    { table: "sizes", x: "atoms", y: ["freeEnergy"], apart: true },
    {
      table: "scaling",
      x: "temperature",
      by: ["targetPressure", "atoms"],
      y: ["dissipation", "anchorGap"],
      scattered: true,
    },
  ],
  papers: [papers.freitas, papers.paulaLeite, papers.charbonneau],
};

type StateRow = { temperature: number; targetPressure?: number } & Partial<
  Record<
    | "freeEnergy"
    | "gibbsEnergy"
    | "excessFreeEnergy"
    | "entropy"
    | "energy"
    | "volume"
    | "pressure"
    | "chemicalPotential"
    | "compressibilityFactor",
    Estimate
  >
>;

/** A state at which the phase did not last has no row, or one without free energies. */
export type Outcome = {
  values: None;
  tables: {
    thermodynamics?: StateRow[];
    sizes?: (StateRow & { atoms: number })[];
    switching?: Row[];
    works?: Row[];
    springs?: Row[];
    scaling?: Row[];
    integrand?: Row[];
    equationOfState?: Row[];
  };
  arrays: ShownArrays;
};

type Spec = Having<z.output<typeof schema>, "temperature">;

/** Scaling the potential down by more would leave the piston and the time step far from right. */
const widestSpan = 40;

/** @param offset is taken off βF/N */
function columnsOf(
  phase: Phase,
  state: State,
  { potential, energy, volume, pressure }: CurveState,
  offset = 0,
): Record<string, number> {
  const { model } = phase;
  const kT = thermalEnergy(phase, state);
  const load = nativePressure(phase, state) * volume;
  const own = potential - kT * offset;
  const helmholtz = state.pressure === undefined ? own : own - load;
  return {
    freeEnergy: helmholtz,
    ...(state.pressure === undefined ? { pressure: pressure / model.units.pressure } : { gibbsEnergy: own }),
    ...(!phase.isSolid && { excessFreeEnergy: helmholtz + kT * offset - idealGas(model, kT, volume) }),
    // A potential that grows with the temperature has no such entropy.
    ...(!model.uhlenbeckFord && { entropy: (energy - helmholtz) / kT + kineticHeatCapacity(model) }),
    energy,
    volume,
  };
}

function unitsOf(spec: Spec, model: GradientModel): Record<string, string> {
  const { energy, length, pressure } = model.units.names;
  const perAtom = `${energy}/atom`;
  const state = stateUnits(model, spec.pressure !== undefined);
  const columns = {
    ...state,
    freeEnergy: perAtom,
    ...(spec.pressure === undefined ? { pressure } : { gibbsEnergy: perAtom }),
    ...(spec.phase === "fluid" && { excessFreeEnergy: perAtom }),
    ...(!model.uhlenbeckFord && { entropy: "k_B/atom" }),
    energy: perAtom,
    volume: `${length}³/atom`,
  };
  return {
    ...tableUnits("thermodynamics", columns),
    ...(spec.sizes && tableUnits("sizes", { ...columns, atoms: "1" })),
    ...anchorUnits(model, state),
    ...tableUnits("scaling", { ...state, ...workUnits(model), sweptEnergy: perAtom, anchorGap: perAtom }),
  };
}

/** For each pressure and run of temperatures, a curve for each size. */
function familiesOf(spec: Spec, phases: readonly Phase[], errors: ErrorTargets): Curve[][] {
  const [{ model, isSolid }] = phases;
  const ordered = [...new Set(listValues(spec.temperature))].sort((a, b) => (isSolid ? a - b : b - a));
  const [coldest, hottest] = [Math.min(...ordered), Math.max(...ordered)];
  if (hottest > widestSpan * coldest)
    throw jobError(
      "method.temperature",
      `must span at most a factor of ${widestSpan}; got ${coldest} to ${hottest}. Split it into several jobs.`,
    );
  const runs = model.uhlenbeckFord ? ordered.map((temperature) => [temperature]) : [ordered];
  const error = askedError(errors, {
    freeEnergy: 1,
    gibbsEnergy: 1,
    excessFreeEnergy: 1,
    entropy: model.units.boltzmann * coldest,
  });
  const targets = spec.pressure === undefined ? [undefined] : [...new Set(listValues(spec.pressure))];
  return targets
    .flatMap((pressure) => runs.map((run) => ({ pressure, temperatures: run })))
    .map((family, index) =>
      phases.map((phase, size) => ({
        ...family,
        name: `${index}/${size}`,
        phase,
        keys: spec,
        error: error && error / errorGrowth(phases),
      })),
    );
}

function familyTables(
  family: readonly Curve[],
  plans: readonly CurvePlan[],
  summaries: Summaries,
  referenceShift: number,
): NumberTables[] {
  const found = family.map((curve, size) => curveTables(curve, plans[size], summaries, referenceShift));
  const phases = family.map(({ phase }) => phase);
  const [{ temperatures: along, pressure }] = family;
  const rows = along
    .filter((temperature) => found.every(({ states }) => states.has(temperature)))
    .map((temperature): NumberTables => {
      const state = { temperature, pressure };
      const stateKeys = { temperature, targetPressure: pressure };
      const bySize = (offsetOf: (phase: Phase) => number): Record<string, number>[] =>
        phases.map((phase, size) =>
          columnsOf(phase, state, found[size].states.get(temperature) as CurveState, offsetOf(phase)),
        );
      if (phases.length === 1) return { thermodynamics: [{ ...stateKeys, ...bySize(() => 0)[0] }] };
      return {
        thermodynamics: [{ ...stateKeys, ...extrapolated(phases, bySize(logarithmicTerm)) }],
        sizes: bySize(() => 0).map((columns, size) => ({ ...stateKeys, atoms: phases[size].model.size, ...columns })),
      };
    });
  return [...rows, ...found.flatMap(({ tables }) => tables)];
}

export async function plan(
  stated: z.output<typeof schema>,
  model: GradientModel | SphereModel,
  errors: ErrorTargets,
): Promise<Protocol> {
  if (model.capability === "hard-spheres") return planFreeEnergy(stated, model);
  refuseSphereKeys(stated);
  const spec = having(stated, ["temperature"]);
  const isSolid = spec.phase === "solid";
  if (!isSolid && spec.barostat === "per-axis")
    throw jobError("method.barostat", 'cannot be "per-axis" for a fluid, which does not keep its shape. Remove it.');
  // A crystal from a file may have any symmetry.
  const ofSolid = model.lattice ? model.barostat : "per-axis";
  const barostat = chooseBarostat(model, spec, isSolid ? ofSolid : "isotropic");
  const phase = { model, isSolid, name: spec.phase, barostat: barostat ?? "isotropic" };
  requireFittingKeys([phase], spec);
  const phases = await resized(phase, spec.sizes);
  const families = familiesOf(spec, phases, errors);
  const curves = families.flat();
  const given = listValues(spec.temperature);

  return studyProtocol<CurvePlan[]>({
    model: largestModel(phases),
    units: unitsOf(spec, model),
    repeats: spec.repeats,
    expectedSteps: spec.repeats * families.length * (isSolid ? 1e4 : 3e4) * (given.length > 1 ? 3 : 1),
    pilot: () => together(curves.map(planCurve)),
    experiments: (plans) => Object.assign({}, ...curves.map((curve, k) => curveExperiments(curve, plans[k]))),
    tables(plans, summaries, referenceShift) {
      const plansOf = (index: number): CurvePlan[] => plans.slice(index * phases.length, (index + 1) * phases.length);
      const tables = joinTables(
        families.flatMap((family, index) => familyTables(family, plansOf(index), summaries, referenceShift)),
      );
      tables.thermodynamics?.sort(
        (a, b) => given.indexOf(Number(a.temperature)) - given.indexOf(Number(b.temperature)),
      );
      return tables;
    },
    judge(plans, summaries, { switching = [], scaling = [] }) {
      const rows = { switching: [...switching], scaling: [...scaling] };
      return curves.flatMap((curve, k) => curveWarnings(curve, plans[k], summaries, rows));
    },
    listings: (plans, summaries) => ({ works: curves.flatMap((curve, k) => curveWorks(curve, plans[k], summaries)) }),
    shown: ([{ anchors }]) => anchors[0] && { phase: curves[0].phase, start: anchors[0].settled.start },
    settings: () => ({ barostat }),
  });
}
