// What the lattice models beyond Ising's share. Their states are doubles.
import * as z from "zod";
import { InputError, jobError } from "../errors.js";
import type { Measurements } from "../result.js";
import { energyLevels } from "./energy-levels.js";
import { describeLattice, type Shape } from "./lattice.js";
import { type PopulationModel, spinNames } from "./population-model.js";
import { walkerCosts } from "./walker-costs.js";
import { siteCosts, type Walkers } from "./walkers.js";

export const valuesKey = z
  .union([z.enum(["random", "ordered"]), z.array(z.number())], { error: '"random", "ordered" or a list of numbers' })
  .default("random");

export interface LatticeCounts {
  spins: number;
  bonds: number;
  degree: number;
  /** Along which correlations are measured, if the lattice is periodic. */
  longestEdge?: number;
}

export interface SiteRule
  extends Pick<Walkers, "x" | "meanEnergy" | "energyVariance" | "largestJump" | "variables" | "observablesAt">,
    Partial<Pick<Walkers, "settings" | "field" | "conjugate" | "energy" | "steps">> {
  /** As in native/spins/rules/rules.hpp. */
  name: string;
  mostSpins: number;
  values: NonNullable<PopulationModel["spinValues"]>;
  /** One spin of the ordered start. */
  ordered: number[];
  /** ln of the states of one spin. */
  logStates: number;
  /** About where it orders. */
  orderingTemperature: number;
  /** Arrays that describe a state. */
  describe?: { units: Record<string, string>; arraysOf(state: Float64Array): Measurements["arrays"] };
}

/** Spins that turn, by up to a right angle in a move. */
export const unitVectors = (perSpin: number): Pick<SiteRule, "values" | "steps"> => ({
  values: {
    perSpin,
    faultAt: (values, at) =>
      Math.abs(Math.hypot(...Array.from({ length: perSpin }, (_, k) => values[at + k])) - 1) < 1e-5
        ? undefined
        : "vectors of length 1",
  },
  steps: { stepSize: 1, volumeStep: 0, largestStep: Math.PI / 2 },
});

function checkedState(values: readonly number[], spins: number, rule: SiteRule, key: string): Float64Array {
  const { perSpin, faultAt } = rule.values;
  if (values.length !== spins * perSpin)
    throw jobError(
      key,
      `must list ${perSpin > 1 ? `${perSpin} numbers for each of` : "all"} ${spins} spins; got ${values.length}.`,
    );
  for (let first = 0; first < values.length; first += perSpin) {
    const fault = faultAt(values, first);
    if (fault) throw jobError(key, `must list ${fault}; entry ${first} is ${values[first]}.`);
  }
  return Float64Array.from(values);
}

export function siteModel(
  { size, boundary, start }: Shape & { start: z.output<typeof valuesKey> },
  ruleOf: (counts: LatticeCounts) => SiteRule,
): PopulationModel {
  const couplings = {
    settings: { disorder: "uniform", strength: 1 },
    strength: 1,
    gaussian: false,
    correlated: "spins",
  } as const;
  const { settings, spins, bonds, correlations, interfaceArea } = describeLattice(
    { size, boundary, field: 0, start: "random" },
    couplings,
  );
  const rule = ruleOf({ spins, bonds, degree: 2 * size.length, longestEdge: correlations?.edge });
  if (spins > rule.mostSpins) {
    const message = `model.size is too large: it gives ${spins} spins, and the limit for this model is ${rule.mostSpins}. Choose a smaller system.`;
    throw new InputError("too-large", message, ["model", "size"]);
  }
  const { name, values, field = 0, steps, orderingTemperature: hot, describe } = rule;
  const startState =
    start === "random"
      ? undefined
      : start === "ordered"
        ? Float64Array.from(rule.ordered)
        : checkedState(start, spins, rule, "model.start");
  const costs = siteCosts(spins, bonds, values.perSpin);
  const walkers: Walkers = {
    ...rule,
    ...costs,
    settings: {
      ...rule.settings,
      ...(steps && { ...steps, stepBeta: 1 }),
      walkers: name,
      field,
      startState,
      secondsPerSweep: costs.sweepSeconds,
    },
    isSmooth: false,
    field,
    energy: rule.energy ?? rule.x,
    freedom: steps ? (values.perSpin - 1) * spins : spins,
    interfaceArea,
    referenceOf: (given) => checkedState(given, spins, rule, "method.reference"),
    warningsAt: () => [],
  };
  return {
    capability: "population",
    noun: "spins",
    native: { kind: "spins", settings },
    bytes: 60 * spins + 80 * bonds,
    size: spins,
    energyOffset: 0,
    logStateCount: spins * rule.logStates,
    boltzmann: 1,
    samples: 1,
    warnings: [],
    workUnit: "spin flips",
    costs: walkerCosts(walkers),
    walkers,
    hasWalkersAlone: true,
    names: spinNames,
    isAnchored: true,
    isIsobaric: false,
    stateBytes: 8 * values.perSpin * spins,
    spinValues: values,
    arrayUnits: describe?.units ?? {},
    energyTolerance: (steps ? 1e-4 : 1e-13) * (walkers.energy.highest - walkers.energy.lowest),
    hotTemperature: 1.1 * hot,
    annealingRange: { hot, cold: hot / 4, frozen: hot / (steps ? 1e5 : 32) },
    clusterObstacle: "it has no cluster moves",
    cyclesUnderMetropolis: false,
    observables: () => rule.observablesAt(field),
    energyLevels: (coldest) => energyLevels(walkers, spins, coldest),
    warningsAt: () => [],
    goal: { name: "lowestEnergy", energyAt: (energy) => energy },
    present(bytes) {
      const data = new Float64Array(bytes.slice().buffer);
      const shape = values.perSpin > 1 ? [spins, values.perSpin] : [spins];
      return { values: {}, arrays: { state: { shape, data }, ...describe?.arraysOf(data) } };
    },
  };
}
