// How a model is moved: the keys that choose its sampler, and the model that methods then see.
import * as z from "zod";
import { jobError } from "../errors.js";
import { listValues, pressures, type temperatures, whole } from "../input/fields.js";
import { atomPopulation, isManyBody } from "../models/atom-population.js";
import { type Barostat, type GradientModel, mapBinsOf } from "../models/gradient-model.js";
import type { Model } from "../models/index.js";
import type { PopulationModel } from "../models/population-model.js";
import { length } from "../models/structures.js";
import type { SurfaceModel } from "../models/surface-model.js";
import { surfacePopulation } from "../models/surface-population.js";
import { variantOf } from "../models/terms.js";
import type { Warning } from "../result.js";
import { barostatKey, chooseBarostat } from "./atom-keys.js";
import { nativeConditions, requireMovable, thermostatKey, timeKey } from "./dynamics-task.js";
import { dilutionIn } from "./phases/phase.js";
import type { Protocol } from "./protocol.js";
import { type Moves, movesPrelude, type SamplerPlan, withSteps } from "./sampler-tuning.js";
import { chainKeys, refuseKeys, sequenceKeys, stepKey, trajectoryKeys } from "./samplers/keys.js";
import { surfaceOf } from "./samplers/protocol.js";
import { hmcKeyNames, surfaceMoves, usualSampler } from "./samplers/walkers.js";
import { sideBySide } from "./side-by-side.js";
import { staged } from "./staged.js";

export const isobaricKeys = {
  /** For atoms: pressures to hold. Without any, the cell is fixed. */
  pressure: pressures.optional(),
  /** How the cell follows the pressure. */
  barostat: barostatKey,
};

export const moveKeys = {
  /** The largest shift of an atom along an edge, turn of a director, or time step of `hmc`, at the lowest temperature. It grows as √T. */
  stepSize: stepKey.optional(),
  /** The same for ln V. */
  volumeStep: z.number().positive().max(1).optional(),
  /** For atoms: bins of g(r), which brings `steinhardtQ6` too; by default none. */
  radialBins: whole(0, 10_000).optional(),
  /** Of g(r); by default the cutoff. */
  radialRange: length.optional(),
};

export const atomMoveKeys = {
  /** What moves the model. */
  sampler: z.enum(["monte-carlo"]).default("monte-carlo"),
  ...moveKeys,
};

const metricKeys = {
  /** For coordinates: the model's own masses, or what a warm-up finds. With a `stepSize`, by default `unit`. */
  metric: chainKeys.metric,
};

export const movesOnlyKeys = { ...atomMoveKeys, ...metricKeys };

export const samplerKeys = {
  /** What moves the model: by default `monte-carlo` for peptides, `hmc` for other coordinates, and `dynamics` for molecules, many-body potentials and open edges. Their sweeps are one trajectory, and ten steps, or four between swaps of atoms. */
  sampler: z.enum(["monte-carlo", "dynamics", "hmc"]).optional(),
  ...moveKeys,
  ...metricKeys,
  ...trajectoryKeys,
  /** For `hmc`: the legs that may follow a rejected one. */
  extraChances: sequenceKeys.extraChances,
  /** For dynamics: the length of a step. */
  timestep: timeKey.optional(),
  /** For dynamics; by default `langevin`. */
  thermostat: thermostatKey.optional(),
};

export interface SamplerSpec extends z.output<z.ZodObject<typeof samplerKeys>> {
  temperature: z.output<typeof temperatures>;
  pressure?: z.output<typeof pressures>;
  barostat?: Barostat;
  massScaling?: boolean;
}

export interface SamplerNeeds {
  /** That the method visits beside the reported ones. */
  otherTemperatures?: readonly number[];
  staysAtOneTemperature?: boolean;
  /** It swaps temperatures after each sweep. */
  swaps?: boolean;
  /** It samples tabulated weights. */
  isWeighted?: boolean;
  /** It draws populations at the hottest temperature: after a short while, once a chain is steady, or after so many sweeps. */
  anneals?: "roughly" | "settled" | number;
}

const atomKeyNames = [
  "pressure",
  "barostat",
  "volumeStep",
  "radialBins",
  "radialRange",
  "timestep",
  "thermostat",
  "massScaling",
] as const;

function checkedForSpins(model: PopulationModel, spec: SamplerSpec): PopulationModel {
  if (spec.sampler !== undefined && spec.sampler !== "monte-carlo")
    throw jobError("method.sampler", `cannot be "${spec.sampler}": spins have no forces. Use "monte-carlo".`);
  refuseKeys(spec, atomKeyNames, "is for atoms");
  if (!model.walkers.steps) refuseKeys(spec, ["stepSize"], "is for continuous moves, and these spins are discrete");
  return model;
}

function chooseSampler(
  model: GradientModel,
  spec: SamplerSpec,
  needs: SamplerNeeds,
): Pick<SamplerPlan, "dynamics"> & { barostat?: Barostat } {
  const isOpen = model.periodic.includes(false);
  const wantsDynamics =
    model.molecular || spec.massScaling || spec.timestep !== undefined || spec.thermostat !== undefined;
  const prefersMoves = spec.stepSize !== undefined || spec.volumeStep !== undefined;
  const sampler =
    spec.sampler ?? (wantsDynamics || isOpen || (isManyBody(model) && !prefersMoves) ? "dynamics" : "monte-carlo");
  if (spec.pressure === undefined) refuseKeys(spec, ["volumeStep"], "needs method.pressure");
  if (sampler === "monte-carlo") {
    if (isOpen)
      throw jobError(
        "model.structure",
        "has an open edge, and Metropolis moves need a periodic cell. Give it a box, or use dynamics.",
      );
    refuseKeys(spec, ["timestep", "thermostat", "massScaling"], 'is for the sampler "dynamics"');
    const follows = model.cutoffFollowsCell && (spec.barostat ?? model.barostat) === "isotropic";
    return {
      barostat: chooseBarostat(follows ? { ...model, barostatObstacle: undefined } : model, spec, model.barostat),
    };
  }
  refuseKeys(spec, ["stepSize", "volumeStep"], 'is for the sampler "monte-carlo"');
  if (spec.massScaling) refuseKeys(spec, ["pressure"], "cannot be held with method.massScaling");
  const { thermostat = "langevin" } = spec;
  requireMovable(model, thermostat);
  return {
    dynamics: { thermostat, keepsBath: Boolean(spec.massScaling || needs.isWeighted), isWeighted: needs.isWeighted },
    barostat: chooseBarostat(model, spec, model.barostat),
  };
}

function structureOf(model: GradientModel, spec: SamplerSpec): { radialRange: number; radialBins: number } {
  const { radialBins = 0, radialRange = model.cutoff } = spec;
  if (model.molecular) {
    refuseKeys(spec, ["radialBins", "radialRange"], "is for atoms without bonds");
    return { radialRange, radialBins: mapBinsOf(model.molecular) };
  }
  const most = Math.max(2 * model.cutoff, 12 * model.length);
  if (radialRange > most) throw jobError("method.radialRange", `must be at most ${most}; got ${radialRange}.`);
  if (radialBins > 0 && model.periodic.includes(false))
    throw jobError("method.radialBins", "must be 0 with an open edge, where there is no bulk density to compare with.");
  return { radialRange, radialBins };
}

function atomPlan(
  model: GradientModel,
  spec: SamplerSpec,
  needs: SamplerNeeds,
  range: Pick<SamplerPlan, "coldest" | "hottest">,
  pressure?: number,
): SamplerPlan {
  if (model.uhlenbeckFord && !(needs.staysAtOneTemperature && range.coldest === range.hottest))
    throw jobError(
      "model.potential",
      "grows with the temperature, so states cannot pass from one temperature to another. Use monte-carlo at one temperature, or dynamics.",
    );
  const { dynamics, barostat } = chooseSampler(model, spec, needs);
  const structure = structureOf(model, spec);
  // Walkers must travel in energy, which strong friction speeds. It would slow the flight of a gas's atoms.
  const hasStrongFriction = dynamics?.thermostat === "langevin" && !model.molecular;
  const frictionSteps = 16 * Math.min(dilutionIn({ model, isSolid: false }, model.cell), 3);
  const modelWith = ({ timestep }: Moves, warnings: Warning[]): PopulationModel => {
    const conditions = dynamics && {
      temperature: range.coldest,
      timestep,
      thermostat: dynamics.thermostat,
      thermostatTime: hasStrongFriction ? frictionSteps * timestep : undefined,
      pressure,
      barostat,
    };
    return atomPopulation(model, {
      ...structure,
      dynamics: conditions && { ...nativeConditions(model, conditions), keepsBath: dynamics.keepsBath },
      // The energy of atoms changes enough in four steps for another swap to be worth trying.
      stepsPerSweep: needs.swaps && !model.molecular ? 4 : undefined,
      // At the end of a sweep, the long steps of a molecule leave its velocities 1% too slow.
      hasKineticEnergy: dynamics !== undefined && !needs.isWeighted && !model.molecular,
      pressure,
      barostat,
      hottest: range.hottest,
      warnings,
    });
  };
  return { ...range, atoms: model, dynamics, barostat, anneals: needs.anneals, modelWith };
}

function surfacePlan(
  model: SurfaceModel | GradientModel,
  spec: SamplerSpec,
  needs: SamplerNeeds,
  range: Pick<SamplerPlan, "coldest" | "hottest">,
): SamplerPlan {
  const { sampler = model.capability === "surface" ? usualSampler(model.surface, spec) : "hmc" } = spec;
  if (sampler === "dynamics") throw jobError("method.sampler", 'cannot be "dynamics", which is for atoms. Use "hmc".');
  if (model.capability === "surface") refuseKeys(spec, atomKeyNames, "is for atoms");
  refuseKeys(
    spec,
    ["pressure", "barostat", "volumeStep"],
    `is not for the sampler "${sampler}", which keeps this model's cell`,
  );
  refuseKeys(spec, ["timestep", "thermostat", "massScaling"], 'is for the sampler "dynamics"');
  const surface = surfaceOf(model, model.capability === "gradient" ? structureOf(model, spec) : undefined);
  const isForeign = model.capability === "surface" && model.foreign !== undefined;
  const moves = surfaceMoves(surface, { ...spec, sampler }, range.coldest, isForeign);
  return {
    ...range,
    anneals: needs.anneals,
    onSurface: { ...moves, unchecked: isForeign && sampler === "hmc" ? surface : undefined },
    modelWith: ({ warming }, warnings) =>
      surfacePopulation(model, surface, { ...moves.after(warming), hottest: range.hottest, warnings }),
  };
}

/** A potential that grows with the temperature is another native model. */
function onVariant(protocol: Protocol, model: GradientModel, temperature: number): Protocol {
  const variant = variantOf(model, model.units.boltzmann * temperature);
  return {
    ...protocol,
    block: (tuning, index, part) => ({ ...protocol.block(tuning, index, part), model: variant }),
    prepare(tuning) {
      const round = protocol.prepare?.(tuning);
      return round && { ...round, task: (part) => ({ ...round.task(part), model: variant }) };
    },
  };
}

type Plan = (model: PopulationModel) => Protocol;

/** Tunes the moves, and then runs what `plan` makes of the model, at one pressure if there are any. */
export function withSampler(
  model: Model,
  spec: SamplerSpec,
  needs: SamplerNeeds,
  plan: Plan,
  pressure?: number,
): Protocol {
  const all = [...listValues(spec.temperature), ...(needs.otherTemperatures ?? [])];
  const range = { coldest: Math.min(...all), hottest: Math.max(...all) };
  // Molecules have no moves of one atom at a time, so their Metropolis moves are those of any surface.
  const isOnSurface = spec.sampler === "hmc" || (spec.sampler === "monte-carlo" && "molecular" in model);
  if (model.capability !== "surface" && !isOnSurface)
    refuseKeys(spec, [...hmcKeyNames, "metric"], 'is for the sampler "hmc"');
  if (model.capability === "population" && !checkedForSpins(model, spec).walkers.steps) return plan(model);
  const sampler: SamplerPlan =
    model.capability === "population"
      ? { ...range, modelWith: () => model }
      : model.capability === "surface" || isOnSurface
        ? surfacePlan(model, spec, needs, range)
        : atomPlan(model, spec, needs, range, pressure);
  const protocol = staged(movesPrelude(sampler, spec), (moves) => plan(withSteps(sampler, moves))) as Protocol;
  const { workUnit } = sampler.modelWith({ timestep: 1, settlingSweeps: 0 }, []);
  return {
    ...(model.capability === "gradient" && model.uhlenbeckFord ? onVariant(protocol, model, range.coldest) : protocol),
    workUnit,
  };
}

export function pressuresOf({ pressure }: Pick<SamplerSpec, "pressure">): number[] {
  return pressure === undefined ? [] : [...new Set(listValues(pressure))];
}

/** The same, with a run of its own for each pressure. */
export function atEachPressure(model: Model, spec: SamplerSpec, needs: SamplerNeeds, plan: Plan): Protocol {
  const values = pressuresOf(spec);
  if (values.length === 0 || model.capability !== "gradient") return withSampler(model, spec, needs, plan);
  const protocols = values.map((pressure) => withSampler(model, spec, needs, plan, pressure));
  return sideBySide(protocols, { name: "targetPressure", unit: model.units.names.pressure, values }) as Protocol;
}
