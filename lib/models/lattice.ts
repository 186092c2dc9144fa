// The keys and the counts that hypercubic lattices share.
import * as z from "zod";
import { real, whole } from "../input/fields.js";
import type { Arguments } from "../native/addon.js";
import { commonUnit, type SpinDescription, startKey, type TermSizes } from "./spin-model.js";

export const shapeKeys = {
  /** One to four edges. */
  size: z.array(whole(2)).min(1).max(4),
  /** Whether the edges are joined. */
  boundary: z.enum(["periodic", "open"]).default("periodic"),
};

export type Shape = z.output<z.ZodObject<typeof shapeKeys>>;

export const latticeKeys = {
  ...shapeKeys,
  /** h in −hΣs. */
  field: real.default(0),
  /** Where chains and quenches begin. */
  start: startKey,
};

type LatticeSpec = z.output<z.ZodObject<typeof latticeKeys>>;

interface LatticeCouplings {
  settings: Arguments;
  /** Of every coupling, or the standard deviation of Gaussian ones. */
  strength: number;
  gaussian: boolean;
  /** Which field has a correlation length, if the lattice is periodic. */
  correlated?: "spins" | "overlap";
}

/** Of a periodic lattice, if they are large; native/spins/layers.hpp has the reasons. */
function layersOf(size: readonly number[], spins: number): number | undefined {
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  const divisor = size.reduce(gcd);
  return [divisor % 2 === 0 ? divisor : 0, size[size.length - 1]].find((count) => count >= 8 && spins / count >= 256);
}

export function describeLattice(
  { size, boundary, field, start }: LatticeSpec,
  couplings: LatticeCouplings,
): Omit<SpinDescription, "samples" | "hotTemperature"> {
  const { strength, gaussian, correlated } = couplings;
  const periodic = boundary === "periodic";
  const spins = size.reduce((product, edge) => product * edge, 1);
  const bonds = size.reduce((count, edge) => count + spins - (periodic ? 0 : spins / edge), 0);
  const degree = 2 * size.length;
  const longest = Math.max(...size);
  const siteScale = strength * Math.sqrt(degree);
  const terms: TermSizes = {
    strongSite: siteScale,
    weakSite: gaussian ? siteScale / 2 : siteScale,
    weakTerm: Math.min(
      ...[gaussian ? strength / 50 : strength, Math.abs(field)].filter((term) => term > 0),
      strength || Math.abs(field),
    ),
    largestLocalField: degree * strength * (gaussian ? 3 : 1) + Math.abs(field),
    squareSum: bonds * strength ** 2 + spins * field ** 2,
    absoluteSum: bonds * strength + spins * Math.abs(field),
    commonUnit: gaussian ? undefined : commonUnit([strength, field]),
  };
  const isEvenHypercube = longest === 2 && size.length % 2 === 0;
  return {
    settings: { ...couplings.settings, edges: Float64Array.from(size), periodic, fields: Float64Array.of(field) },
    sizeKey: "model.size",
    spins,
    bonds,
    multispin: !gaussian && field === 0 && (periodic || isEvenHypercube),
    planes: periodic ? longest * size.filter((edge) => edge === longest).length : 0,
    interfaceArea: periodic ? (2 * spins) / longest : undefined,
    layers: periodic ? layersOf(size, spins) : undefined,
    symmetric: field === 0,
    correlations: periodic && correlated ? { of: correlated, edge: longest } : undefined,
    start,
    terms,
  };
}
