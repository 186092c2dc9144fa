// The energy at the start of a surface, the minimum below it, and the search among all minima.
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import type { Surface, SurfaceModel } from "../../models/surface-model.js";
import { stepSecondsOf } from "../../models/surface-population.js";
import type { Estimate, Warning } from "../../result.js";
import { type Protocol, stream } from "../protocol.js";
import { gradientCheck } from "./gradient-check.js";
import { deviceObstacle, type SmoothModel, surfaceOf } from "./protocol.js";

interface Minimum {
  energy: number;
  position: Float64Array;
  readings: Float64Array;
}

interface Descent extends Minimum {
  gradient: Float64Array;
  largestForce: number;
  steps: number;
}

/** The tuning is whether a user's gradient has been checked. */
function frame(
  model: SmoothModel,
  surface: Surface,
  descends: boolean,
): Pick<
  Protocol<boolean>,
  "parts" | "workUnit" | "deviceObstacle" | "memoryAdvice" | "initialTuning" | "prepare" | "evidenceBytes"
> {
  if (descends && surface.descentObstacle)
    throw jobError(
      "method.type",
      `cannot seek a minimum of this model: ${surface.descentObstacle}. Sample it at a low temperature.`,
    );
  return {
    ...{ parts: 1, workUnit: "gradients", deviceObstacle, memoryAdvice: "Choose a smaller model." },
    initialTuning: !(descends && model.capability === "surface" && model.foreign),
    prepare: (isChecked) =>
      isChecked ? undefined : (gradientCheck(surface, true) as ReturnType<NonNullable<Protocol<boolean>["prepare"]>>),
    evidenceBytes: () => 16 * surface.dimension,
  };
}

const descentBytes = ({ bytes, dimension }: Surface): number => bytes + 300 * dimension;

/** What a peptide's `stateColumns` are called. */
export type StateValues = Partial<
  Record<
    | `${"coulomb" | "lennardJones" | "hydrogenBond" | "torsion"}Energy`
    | "radiusOfGyration"
    | "excludedVolume"
    | "overlap",
    Estimate
  >
>;

function stateUnits({ stateColumns = [] }: Surface): Record<string, string> {
  return Object.fromEntries(stateColumns.map(({ name, unit }) => [`values.${name}`, unit]));
}

function stateValues(
  { stateColumns = [], boltzmann }: Surface,
  { readings, energy }: Minimum,
): Record<string, Estimate> {
  return Object.fromEntries(stateColumns.map(({ name, of }) => [name, { value: of(readings, 0, boltzmann * energy) }]));
}

/** Without limits, it only evaluates. */
export function planDescent(
  model: SurfaceModel,
  limits?: { steps: number; forceTolerance?: number },
): Protocol<boolean, Descent, Descent, unknown> {
  const { surface } = model;
  const { names, shape, boltzmann } = surface;
  const { steps = 0, forceTolerance = 1e-6 } = limits ?? {};
  const force = names.energy === "1" ? "1" : `${names.energy}/${names.length}`;
  return {
    ...frame(model, surface, limits !== undefined),
    units: {
      ...{
        "values.totalEnergy": names.energy,
        "values.energy": names.energy,
        "arrays.forces": force,
        ...stateUnits(surface),
        ...surface.arrayUnits,
      },
      ...(limits && { "values.largestForce": force, "values.steps": "1" }),
    },
    defaultBlocks: 1,
    exhaustive: true,
    settings: () => (limits ? { forceTolerance } : {}),
    block: () => ({
      kind: "descent",
      settings: {
        ...{ ...stream(0, 0, 0), steps, forceTolerance: forceTolerance / boltzmann },
        ...{ longestMove: surface.hop.longestMove, reads: surface.stateColumns !== undefined },
      },
      bytes: descentBytes(surface),
      seconds: 2 * Math.min(steps + 1, 1000) * stepSecondsOf(surface),
    }),
    gather: (_, [reply]) => reply,
    merge: (earlier) => earlier,
    async estimate(_, [{ evidence }]) {
      const { position, gradient } = evidence;
      const [energy, largestForce] = [boltzmann * evidence.energy, boltzmann * evidence.largestForce];
      const message = `After ${evidence.steps} steps this is not yet a minimum: the largest force is ${largestForce.toPrecision(2)}, and ${forceTolerance} was asked. Raise method.steps or method.forceTolerance.`;
      return {
        values: {
          ...{ totalEnergy: { value: energy }, energy: { value: energy }, ...stateValues(surface, evidence) },
          ...(limits && { largestForce: { value: largestForce }, steps: { value: evidence.steps } }),
        },
        tables: {},
        arrays: {
          forces: { shape, data: gradient.map((slope) => 0 - boltzmann * slope) },
          ...surface.arraysOf(position),
        },
        warnings: limits && largestForce > forceTolerance ? [{ code: "target-not-reached", message }] : [],
      };
    },
  };
}

export interface Hopping {
  target?: number;
  stepSize?: number;
  hopTemperature?: number;
  /** The hops of this block's attempt. */
  hopsAt(block: number): number;
  settings: object;
}

type Best = Minimum & { timesFound: number };

/** A block is one attempt from a new start. */
export function planHopping(model: SmoothModel, hopping: Hopping): Protocol<boolean, Best, Minimum, unknown> {
  const surface = surfaceOf(model);
  const { boltzmann, hop, names } = surface;
  const { target, stepSize = hop.stepSize, hopTemperature = hop.temperature } = hopping;
  const tolerance = 1e-5 * hop.temperature;
  const highest = target === undefined ? undefined : target / boltzmann + tolerance;
  const attains = ({ energy }: Minimum): boolean => highest !== undefined && energy <= highest;
  const merge = (earlier: Best, later: Best): Best => {
    const [lower, higher] = later.energy < earlier.energy ? [later, earlier] : [earlier, later];
    return {
      ...lower,
      timesFound: lower.timesFound + (higher.energy <= lower.energy + 10 * tolerance ? higher.timesFound : 0),
    };
  };
  return {
    ...frame(model, surface, true),
    units: {
      "values.lowestEnergy": names.energy,
      "values.timesFound": "1",
      "values.attempts": "1",
      ...stateUnits(surface),
      ...surface.arrayUnits,
    },
    defaultBlocks: target === undefined ? 12 : 64,
    settings: () => ({ ...hopping.settings, stepSize, hopTemperature }),
    block: (_, index) => ({
      kind: "hopping",
      settings: {
        ...{ ...surface.settings, ...stream(0, index, 0), double: true, stepSize, target: highest },
        ...{ hops: hopping.hopsAt(index), temperature: hopTemperature, steps: 10_000, longestMove: hop.longestMove },
        ...{ mostShifted: hop.mostShifted, reads: surface.stateColumns !== undefined },
        forceTolerance: (1e-4 * hop.temperature) / hop.stepSize,
      },
      bytes: descentBytes(surface),
      seconds: hopping.hopsAt(index) * 500 * stepSecondsOf(surface),
    }),
    gather: (_, [reply]) => ({ ...reply, timesFound: 1 }),
    merge,
    attains,
    async estimate(_, bins) {
      const best = bins.map(({ evidence }) => evidence).reduce(merge);
      const attempts = sum(bins.map(({ blocks }) => blocks));
      const lowestEnergy = boltzmann * best.energy;
      const warnings: Warning[] = [];
      if (target !== undefined && !attains(best))
        warnings.push({
          code: "target-not-reached",
          message: `The lowest energy found is ${lowestEnergy}, short of the target ${target}. Allow more with until.seconds or until.blocks, or check the target.`,
        });
      if (best.timesFound < 3 && !attains(best))
        warnings.push({
          code: "rarely-found",
          message: `The lowest energy came up fewer than three times in ${attempts} attempts, so a lower one may well exist. Run more blocks, or raise method.sweeps.`,
        });
      return {
        values: {
          lowestEnergy: { value: lowestEnergy },
          timesFound: { value: best.timesFound },
          attempts: { value: attempts },
          ...stateValues(surface, best),
        },
        tables: {},
        arrays: surface.arraysOf(best.position),
        warnings: [...warnings, ...(model.capability === "gradient" ? model.motionWarnings : [])],
      };
    },
  };
}
