// The walkers of Ising-type models.
import { jobError } from "../errors.js";
import type { SpinDescription } from "./spin-model.js";
import { spinObservables } from "./spin-observables.js";
import { siteCosts, type Walkers } from "./walkers.js";

/** Energies are whole numbers of quanta, up to this. */
const mostQuanta = 2 ** 29;

export function spinWalkers(description: SpinDescription): Walkers {
  const { spins, bonds, terms, binary, interfaceArea } = description;
  const { commonUnit, absoluteSum } = terms;
  // Random couplings may add up to more than they are expected to.
  const bound = commonUnit
    ? Math.round(absoluteSum / commonUnit) * commonUnit
    : absoluteSum + 6 * terms.strongSite || 1;
  const isExact = commonUnit !== undefined && bound <= mostQuanta * commonUnit;
  const quantum = isExact ? commonUnit : 2 ** Math.ceil(Math.log2(bound / mostQuanta));
  const energy = { lowest: -bound, highest: bound, spacing: commonUnit && 2 * commonUnit };
  const costs = siteCosts(spins, bonds);
  const sum = { lowest: -spins, highest: spins, spacing: 2, unit: "1" };
  return {
    ...costs,
    settings: { walkers: "ising", quantum, field: 0, secondsPerSweep: costs.sweepSeconds },
    isSmooth: false,
    field: 0,
    x: energy,
    energy,
    meanEnergy: 0,
    energyVariance: terms.squareSum,
    largestJump: 2 * terms.largestLocalField,
    freedom: spins,
    interfaceArea,
    bonds,
    isSymmetric: description.symmetric,
    isGlass: description.symmetric && "disorderSeed" in description.settings,
    variables: [
      { ...sum, name: "magnetization", column: "totalMagnetization" },
      { ...sum, name: "overlap", column: "totalOverlap" },
    ],
    observablesAt: () => spinObservables(description, false, 0),
    referenceOf(given) {
      const stray = given.findIndex((spin) => spin !== 1 && spin !== -1 && !(binary && spin === 0));
      if (stray >= 0)
        throw jobError("method.reference", `must list spins of 1 and -1; entry ${stray} is ${given[stray]}.`);
      return Float64Array.from(given);
    },
    warningsAt(coldest) {
      const message = `The couplings span too many orders of magnitude for a system of this size: walkers round them to multiples of ${quantum.toPrecision(2)}, which is felt at temperature ${coldest.toPrecision(3)}. Reduce the largest couplings, or use population-annealing.`;
      return isExact || quantum < 1e-3 * Math.max(coldest, terms.weakTerm / 20)
        ? []
        : [{ code: "coarse-couplings", message }];
    },
  };
}
