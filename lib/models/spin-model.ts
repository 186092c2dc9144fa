// What all Ising-type models share. Each model file states its graph and the sizes of its terms.
import * as z from "zod";
import { InputError, jobError } from "../errors.js";
import { whole } from "../input/fields.js";
import type { Arguments } from "../native/addon.js";
import type { Warning } from "../result.js";
import { energyLevels } from "./energy-levels.js";
import { type PopulationModel, spinNames } from "./population-model.js";
import { type SpinStructure, spinCosts } from "./spin-costs.js";
import { type SpinTraits, spinObservables } from "./spin-observables.js";
import { spinWalkers } from "./spin-walkers.js";

export const startKey = z
  .union([z.enum(["random", "ordered"]), z.array(z.literal([1, -1, 0]))], {
    error: '"random", "ordered" or a list of spins',
  })
  .default("random");

export const disorderKeys = {
  /** Of the disorder, to average over. */
  samples: whole(1, 2 ** 20).default(1),
  /** Fixes the couplings, whatever the job's seed. */
  disorderSeed: whole(0).default(1),
};

export interface TermSizes {
  /** √(ΣJ²) over the bonds of a site: among the largest, and among the smallest. */
  strongSite: number;
  weakSite: number;
  /** A coupling or field among the smallest that are not zero. */
  weakTerm: number;
  /** The largest Σ|J| + |h| at one site. */
  largestLocalField: number;
  /** ΣJ² + Σh², which is Var E at infinite temperature. */
  squareSum: number;
  /** Σ|J| + Σ|h|. */
  absoluteSum: number;
  /** A number of which every coupling and field is a whole multiple, if there is a fairly large one. */
  commonUnit?: number;
}

export interface SpinDescription extends SpinStructure, SpinTraits {
  settings: Arguments;
  /** The key to blame if the model is too large. */
  sizeKey: string;
  samples: number;
  start: z.output<typeof startKey>;
  /** Variables are 0 and 1, for spins of −1 and 1. */
  binary?: boolean;
  terms: TermSizes;
  hotTemperature: number;
  interfaceArea?: number;
  layers?: number;
  clusterObstacle?: string;
}

const mostSpins = 2 ** 28;
const mostBonds = 2 ** 30 - 1;

export function requireIndexable(spins: number, bonds: number, key: string): void {
  if (spins <= mostSpins && bonds <= mostBonds) return;
  const [count, what, limit] = spins > mostSpins ? [spins, "spins", mostSpins] : [bonds, "bonds", mostBonds];
  throw new InputError(
    "too-large",
    `${key} is too large: it gives ${count} ${what}, and the limit is ${limit}. Choose a smaller system.`,
    key.split("."),
  );
}

/** The greatest common divisor of real numbers, or undefined if it is under a millionth of the largest. */
export function commonUnit(terms: Iterable<number>): number | undefined {
  let unit = 0;
  let largest = 0;
  for (const term of terms) {
    largest = Math.max(largest, Math.abs(term));
    let [a, b] = [Math.abs(term), unit];
    while (b > 1e-9 * largest) [a, b] = [b, Math.abs(a - b * Math.round(a / b))];
    // Eight digits shed the rounding that Euclid's steps pile up.
    if (a !== unit) unit = a === largest ? a : Number(a.toPrecision(8));
    if (unit < 1e-6 * largest) return undefined;
  }
  for (const term of terms)
    if (Math.abs(term - unit * Math.round(term / unit)) > 1e-12 * Math.abs(term)) return undefined;
  return unit > 0 ? unit : undefined;
}

function startState({ start, spins, binary }: SpinDescription): Float64Array | undefined {
  if (typeof start === "string") return start === "ordered" ? Float64Array.of(1) : undefined;
  if (start.length !== spins) throw jobError("model.start", `must list all ${spins} spins; got ${start.length}.`);
  if (!binary && start.includes(0))
    throw jobError("model.start", `must list spins of 1 and -1; entry ${start.indexOf(0)} is 0.`);
  return Float64Array.from(start, (spin) => (spin > 0 ? 1 : -1));
}

/** Sweeps round real couplings to 2^−29 of the largest local field. */
function roundingWarnings({ terms, multispin }: SpinDescription, coldest: number): Warning[] {
  const quantum = 2 ** (Math.floor(Math.log2(terms.largestLocalField)) - 28);
  if (
    multispin ||
    quantum < 1e-4 * Math.max(coldest, terms.weakTerm / 20) ||
    Number.isInteger((terms.commonUnit ?? Number.NaN) / quantum)
  )
    return [];
  const message = `The couplings span too many orders of magnitude: sweeps round them to multiples of ${quantum.toPrecision(2)}, which is felt at temperature ${coldest.toPrecision(3)}. Merge the spins that the largest couplings lock together, or reduce those couplings.`;
  return [{ code: "coarse-couplings", message }];
}

export function spinModel(description: SpinDescription): PopulationModel {
  const { spins, bonds, samples, terms, binary } = description;
  requireIndexable(spins, bonds, description.sizeKey);
  const start = startState(description);
  const weakTerm = terms.weakTerm || 1;
  const cold = 0.13 * (terms.weakSite || weakTerm);
  const walkers = spinWalkers(description);
  return {
    capability: "population",
    noun: "spins",
    native: { kind: "spins", settings: { ...description.settings, start } },
    bytes: 40 * spins + 56 * bonds,
    size: spins,
    energyOffset: 0,
    logStateCount: spins * Math.LN2,
    boltzmann: 1,
    samples,
    warnings: [],
    costs: spinCosts(description),
    walkers,
    hasWalkersAlone: false,
    layers: description.multispin ? description.layers : undefined,
    names: spinNames,
    isAnchored: true,
    isIsobaric: false,
    stateBytes: spins,
    arrayUnits: {},
    workUnit: "spin flips",
    energyTolerance: 1e-13 * terms.absoluteSum,
    hotTemperature: description.hotTemperature,
    annealingRange: { hot: 0.6 * (terms.strongSite || weakTerm), cold, frozen: Math.min(cold / 2, weakTerm / 8) },
    clusterObstacle: description.clusterObstacle,
    // That takes flips that cost exactly nothing, on a ring or where they can fill a whole sweep.
    cyclesUnderMetropolis: terms.commonUnit !== undefined && (bonds <= spins || spins <= 12),
    observables: ({ overlaps, overlapBins }) => spinObservables(description, overlaps, overlapBins),
    energyLevels: (coldest) => energyLevels(walkers, spins, coldest, description.multispin),
    warningsAt: (coldest) => roundingWarnings(description, coldest),
    goal: { name: "lowestEnergy", energyAt: (energy) => energy },
    present: (states) => ({
      values: {},
      arrays: {
        state: {
          shape: samples > 1 ? [samples, spins] : [spins],
          data: binary ? states.map((spin) => Number(spin > 0)) : states,
        },
      },
    }),
  };
}
