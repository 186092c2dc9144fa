// `transition` on hard spheres: where a fluid and a crystal have one pressure and one chemical potential.
import { solveLinear } from "../../analysis/fits.js";
import { ballVolume } from "../../analysis/gamma.js";
import { joinTables } from "../../analysis/tables.js";
import { jobError } from "../../errors.js";
import { type Crystal, type SphereModel, sphereVolume } from "../../models/spheres/hard-spheres.js";
import { type PackingName, packingNamed, packingNames } from "../../models/spheres/packings.js";
import type { Warning } from "../../result.js";
import { atInfiniteSize } from "../phases/finite-size.js";
import type { Pilot } from "../pilots.js";
import type { Protocol } from "../protocol.js";
import { type Sums, summedStudy } from "../summed-study.js";
import { branchStudy, chainsOf, resized, solveAll } from "./branch-study.js";
import {
  type Branch,
  crystalBranch,
  fluidBranch,
  infiniteFluid,
  integrandUnits,
  logarithmicTermOf,
  type StatePoint,
  stateUnits,
  tetherOf,
} from "./branches.js";
import { roughCompressibility } from "./chain-task.js";
import { requireOnly, type SphereSpec, sphereKeys } from "./keys.js";
import { hasMelted, type Settled, settleAll } from "./settling.js";

const fractionNames = ["freezingPackingFraction", "meltingPackingFraction", "cageTheoryPackingFraction"] as const;
export type CoexistenceName = "coexistencePressure" | "chemicalPotential" | (typeof fractionNames)[number];

/** The packing fractions of the fluid and of the crystal. */
type Pair = number[];

interface Plan {
  /** What the branches are built about. */
  guess: Pair;
  settled: Settled[];
}

/** Where the fluid freezes, by Wang's mean-field cage theory (2005). */
function cageTheory(dimension: number, closePacking: number): number {
  const rescaled = (2 ** dimension * closePacking) / dimension;
  return (
    ((dimension / 2 ** dimension) * rescaled * (1 + 2 * dimension)) /
    (2 + (2 * rescaled * dimension ** 2) / ballVolume(dimension))
  );
}

/** A change of half a percent in lengths. */
const spanIn = (dimension: number): number => 0.005 * dimension;

/** By Newton's method. The fluid comes first among the branches. With several crystals, both phases are taken to infinite size. */
function solveCoexistence(
  branches: readonly Branch[],
  sums: Sums,
  guess: Pair,
  isRough = false,
): { pair: Pair; pressure: number; potential: number } {
  const [fluid, ...crystals] = solveAll(branches, sums, isRough);
  const [{ model }, ...ofCrystals] = branches;
  const { dimension } = model;
  const crystalAt = (fraction: number): StatePoint =>
    atInfiniteSize(
      ofCrystals.map((branch) => branch.model.size),
      crystals.map(({ at }, k) => {
        const point = at(fraction);
        return { ...point, excessFreeEnergy: point.excessFreeEnergy - logarithmicTermOf(ofCrystals[k].model) };
      }),
    );
  const fluidAt = (fraction: number): StatePoint =>
    crystals.length > 1 ? infiniteFluid(fluid.at, model.size, fraction) : fluid.at(fraction);
  const stateOf = (phase: number, fraction: number): number[] => {
    const { excessFreeEnergy, compressibilityFactor } = (phase === 0 ? fluidAt : crystalAt)(fraction);
    const density = fraction / sphereVolume(dimension);
    return [density * compressibilityFactor, Math.log(density) - 1 + excessFreeEnergy + compressibilityFactor];
  };
  let pair = guess;
  for (let round = 0; round < 12; round++) {
    const states = pair.map((fraction, phase) => stateOf(phase, fraction));
    const nudged = pair.map((fraction, phase) => stateOf(phase, fraction * (1 + 1e-6)));
    const slopes = [0, 1].map((row) =>
      [0, 1].map((phase) => (1 - 2 * phase) * 1e6 * (nudged[phase][row] - states[phase][row])),
    );
    const steps = solveLinear(
      slopes,
      [0, 1].map((row) => states[1][row] - states[0][row]),
    );
    const damping = Math.min(1, (2 * spanIn(dimension)) / Math.max(...steps.map(Math.abs)));
    pair = pair.map((fraction, phase) => fraction * (1 + damping * steps[phase]));
  }
  const [pressure, potential] = stateOf(0, pair[0]);
  return { pair, pressure, potential };
}

function crystalNamed(between: readonly string[], { dimension }: SphereModel): PackingName {
  const choices = packingNames.filter((name) => packingNamed(name).dimension === dimension);
  const name = choices.find((each) => between.includes(each));
  if (name && between.includes("fluid")) return name;
  throw jobError(
    "method.between",
    `must name the fluid and ${choices.join(" or ")} for hard spheres in ${dimension} dimensions.`,
  );
}

export function planCoexistence(spec: SphereSpec & { between: readonly string[] }, model: SphereModel): Protocol {
  requireOnly(spec, ["between", "sizes", ...Object.keys(sphereKeys)]);
  const { dimension } = model;
  const lattice = crystalNamed(spec.between, model);
  const { closePacking } = packingNamed(lattice);
  const span = spanIn(dimension);

  // With a few more spheres than the crystal, the fluid has none to freeze into.
  const fluidAt = (packingFraction: number, count: number): SphereModel =>
    model.changed(
      { packingFraction, lattice: undefined, cell: undefined, count: Math.ceil(1.05 * count) },
      spec.sizes && "method.sizes",
    );
  const branchesAbout = ([freezing, melting]: Pair, most?: number): Branch[] => {
    const crystal = model.changed(
      { lattice, packingFraction: melting, count: spec.sizes?.[0] ?? model.size },
      spec.sizes && "method.sizes",
    );
    const crystals = resized(crystal, spec).slice(0, most);
    return [
      fluidBranch(fluidAt(freezing * (1 + span), crystals[crystals.length - 1].size), spec),
      ...crystals.map((each) => crystalBranch(each, each.crystal as Crystal, spec, span)),
    ];
  };
  // Fluids freeze near 2^d φ/d = 1.3, and the crystal's free volume gives its density at that pressure.
  const freezing = (1.3 * dimension) / 2 ** dimension;
  const pressure = freezing * roughCompressibility(fluidAt(freezing, 1e5));
  let melting = freezing;
  for (let round = 0; round < 20; round++)
    melting = Math.sqrt(melting * closePacking * (1 - melting / pressure) ** dimension);
  const first = [freezing, melting];

  function* pilot(): Pilot<Plan> {
    let guess = first;
    for (let round = 0; round < 5; round++) {
      const branches = branchesAbout(guess, 1);
      const settled = yield* settleAll(chainsOf(branches));
      const isMolten = chainsOf(branches).some((chain, id) => hasMelted(chain, settled[id].sums));
      const { pair } = solveCoexistence(
        branches,
        settled.map(({ sums }) => sums),
        guess,
        true,
      );
      const before = guess;
      const bounded = pair.map((fraction, phase) =>
        Math.min(Math.max(fraction, before[phase] * (1 - 6 * span)), before[phase] * (1 + 3 * span)),
      );
      guess = isMolten || bounded.some(Number.isNaN) ? [guess[0], guess[1] * (1 + 2 * span)] : bounded;
      if (guess.every((fraction, phase) => Math.abs(fraction / before[phase] - 1) < span)) break;
    }
    return { guess, settled: yield* settleAll(chainsOf(branchesAbout(guess))) };
  }

  const built = new WeakMap<Plan, Branch[]>();
  const branchesOf = (plan: Plan): Branch[] =>
    built.get(plan) ?? (built.set(plan, branchesAbout(plan.guess)).get(plan) as Branch[]);
  const sample = branchesAbout(first);
  const study = branchStudy(
    sample,
    branchesOf,
    (plan, sums) => solveCoexistence(branchesOf(plan), sums, plan.guess).pressure,
  );
  return summedStudy<Plan>({
    ...study,
    units: {
      "values.coexistencePressure": `k_B T/σ^${dimension}`,
      "values.chemicalPotential": "k_B T",
      ...Object.fromEntries(fractionNames.map((name) => [`values.${name}`, "1"])),
      ...{ ...stateUnits, ...integrandUnits },
    },
    pilot,
    tables(plan, sums) {
      const found = solveCoexistence(branchesOf(plan), sums, plan.guess);
      const values = {
        ...{ coexistencePressure: found.pressure, chemicalPotential: found.potential },
        ...{ freezingPackingFraction: found.pair[0], meltingPackingFraction: found.pair[1] },
        cageTheoryPackingFraction: cageTheory(dimension, closePacking),
      };
      return joinTables([{ values: [values] }, ...solveAll(branchesOf(plan), sums).map(({ tables }) => tables)]);
    },
    judge(plan, tables, series) {
      const [fluid, crystal] = fractionNames.map(
        (name, phase) => (tables.values[0][name] as { value: number }).value / plan.guess[phase] - 1,
      );
      const outside: Warning = {
        code: "no-transition",
        message:
          "The phases do not coexist at the densities that were measured, so the values are extrapolated. Use more spheres.",
      };
      return [
        ...study.judge(plan, tables, series),
        ...(fluid < 1.5 * span && Math.abs(crystal) < 1.5 * span ? [] : [outside]),
      ];
    },
    settings: () => ({ tether: tetherOf(sample.at(-1)?.model.crystal as Crystal, spec) }),
  });
}
