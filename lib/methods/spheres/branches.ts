// Free energies of hard spheres, each from a list of chains (Charbonneau, Gish, Hoy and Morse 2021).
// All are βF/N over the ideal gas of the same N and V.
import { fitPolynomial, gaussLegendre, gaussRuleError, polynomialAt } from "../../analysis/fits.js";
import { logFactorial } from "../../analysis/gamma.js";
import { sum } from "../../analysis/jackknife.js";
import type { EstimateTables, NumberTables } from "../../analysis/tables.js";
import { logSumExp } from "../../analysis/work.js";
import { jobError } from "../../errors.js";
import type { Crystal, SphereModel } from "../../models/spheres/hard-spheres.js";
import type { Estimate, Warning } from "../../result.js";
import type { PlotPlan } from "../presentation.js";
import { tableUnits } from "../protocol.js";
import type { Sums } from "../summed-study.js";
import { fieldOf, type SphereChain, Sum } from "./chain-task.js";
import type { SphereSpec } from "./keys.js";
import { meanOf } from "./settling.js";

export type StatePoint = Record<"excessFreeEnergy" | "compressibilityFactor", number>;

/** One phase at one size. */
export interface Branch {
  model: SphereModel;
  chains: SphereChain[];
  /** Of a crystal's quadrature, by strength of the tether. */
  weights: number[];
  solve(sums: Sums, isRough?: boolean): { at(packingFraction: number): StatePoint; tables: NumberTables };
}

/** βF/N, with Λ = 1. */
export const idealGasOf = ({ size, density }: SphereModel): number =>
  logFactorial(size) / size - Math.log(size / density);

/** What bends a line in 1/N: a crystal's centre of mass and long waves (Polson et al. 2000), and the gas's N!. */
export const logarithmicTermOf = ({ crystal, dimension, size }: SphereModel): number =>
  crystal ? (-(dimension - 1) * Math.log(size)) / (2 * size) : 0;

const quadrature = gaussLegendre(24);
const integral = (of: (x: number) => number, from: number, to: number): number =>
  (to - from) * sum(quadrature.map(({ node, weight }) => weight * of(from + node * (to - from))));

function stateRows(
  chains: readonly SphereChain[],
  sums: Sums,
  fitted: (packingFraction: number) => number,
): NumberTables[string] {
  return chains.map(({ model: { size, packingFraction, crystal } }, k) => {
    const compressibilityFactor = 1 + meanOf(sums[k], Sum.excessPressure);
    return {
      phase: Number(crystal !== undefined),
      atoms: size,
      packingFraction,
      compressibilityFactor,
      residual: compressibilityFactor - fitted(packingFraction),
    };
  });
}

/**
 * Z = 1 + 2^(d−1) φ g, where g (1 − φ)^d is nearly a straight line. It starts from exactly 1 − 1/N, and is
 * fitted by a polynomial from there to the model's own density.
 */
export function fluidBranch(model: SphereModel, keys: SphereSpec): Branch {
  const { dimension, size, packingFraction: top, torus } = model;
  const points = 12;
  const shares = Array.from({ length: points }, (_, k) => Math.sin((Math.PI / 2) * (1 - k / points)));
  const chains = shares.map((share) => ({
    model: model.changed({ packingFraction: share * top, cell: torus.cell }),
    keys,
  }));
  const perContact = (fraction: number): number => 2 ** (dimension - 1) / (1 - fraction) ** dimension;
  return {
    ...{ model, chains, weights: [] },
    solve(sums, isRough) {
      const rises = shares.map(
        (share, k) =>
          (meanOf(sums[k], Sum.excessPressure) / (share * top * perContact(share * top)) - 1 + 1 / size) / share,
      );
      const fit = fitPolynomial(
        shares,
        rises,
        isRough ? 2 : 5,
        shares.map((share) => share ** 3),
      );
      const slope = (fraction: number): number =>
        perContact(fraction) * (1 - 1 / size + (fraction / top) * polynomialAt(fit, fraction / top));
      const compressibility = (fraction: number): number => 1 + fraction * slope(fraction);
      return {
        at: (fraction) => ({
          excessFreeEnergy: integral(slope, 0, fraction),
          compressibilityFactor: compressibility(fraction),
        }),
        tables: { equationOfState: stateRows(chains, sums, compressibility) },
      };
    },
  };
}

/**
 * Holding N fixed adds ½ ln S to a fluid's βF_ex, for the structure factor at long waves S = 1/(∂(φZ)/∂φ) (Lebowitz and
 * Percus 1961). That is all of its term in 1/N, so one size gives the infinite system.
 */
export function infiniteFluid(at: (fraction: number) => StatePoint, size: number, fraction: number): StatePoint {
  const slopeOf = (of: (x: number) => number, x: number): number => (of(1.001 * x) - of(0.999 * x)) / (0.002 * x);
  const term = (x: number): number => -Math.log(slopeOf((y) => y * at(y).compressibilityFactor, x)) / (2 * size);
  const { excessFreeEnergy, compressibilityFactor } = at(fraction);
  return {
    excessFreeEnergy: excessFreeEnergy - term(fraction),
    compressibilityFactor: compressibilityFactor - fraction * slopeOf(term, fraction),
  };
}

/** ln ∫ exp(−λU) over one well of the field, by the series of exp(z Π cos). */
function logWell({ height, wellVolume }: ReturnType<typeof fieldOf>, dimension: number, strength: number): number {
  const z = strength * height;
  const [first, last] = [-1, 1].map((side) => Math.max(Math.round(z / 2 + side * (6 * Math.sqrt(z) + 40)), 0));
  const terms = Array.from({ length: last - first + 1 }, (_, k) => {
    const m = first + k;
    return (
      2 * m * Math.log(z) -
      logFactorial(2 * m) +
      dimension * (logFactorial(2 * m) - 2 * logFactorial(m) - m * Math.log(4))
    );
  });
  return Math.log(wellVolume) - z + logSumExp(terms);
}

export function tetherOf(
  { name, motif }: Crystal,
  { tether = motif.slides ? "periodic-field" : "springs" }: SphereSpec,
): string {
  if (tether === "springs" ? motif.slides : !motif.fieldWells)
    throw jobError(
      "method.tether",
      `cannot be "${tether}" for ${name}, ${motif.slides ? "whose halves slide past each other" : "whose sites are not the field's wells"}. Remove it.`,
    );
  return tether;
}

/**
 * Frenkel and Ladd's integral over λ, by Gauss's rule in ln(λ + c), at the model's density. With a `span` of relative
 * densities about it, Z is fitted there too, as free volume plus a quadratic.
 */
export function crystalBranch(model: SphereModel, crystal: Crystal, keys: SphereSpec, span = 0): Branch {
  const { dimension, size, density, packingFraction: own } = model;
  const hasField = tetherOf(crystal, keys) === "periodic-field";
  const field = fieldOf(crystal, dimension);
  const gap = crystal.spacing - 1;
  // From the first, the field holds the centre of mass in one well; at the last, spheres touch once in 10⁸ times.
  const weakest = hasField ? (8 * dimension) / (size * field.height) : 0;
  const strongest = Math.max(32 / gap ** 2, 10 * weakest);
  const offset = hasField ? weakest : 0.25 / gap ** 2;
  const range = Math.log((strongest + offset) / (weakest + offset));
  const nodes = gaussLegendre(keys.integrationPoints ?? (hasField ? 20 : 14)).map(({ node, weight }) => {
    const shifted = (weakest + offset) * Math.exp(range * node);
    return { strength: shifted - offset, weight: weight * range * shifted };
  });
  const atStrongest = hasField
    ? -logWell(field, dimension, strongest)
    : (dimension / 2) * Math.log(strongest / Math.PI) +
      (Math.log(density) - (dimension / 2) * Math.log((size * strongest) / Math.PI)) / size;
  const fractions = (span > 0 ? [0, -1, -0.5, 0.5, 1] : [0]).map((share) => own * (1 + share * span));

  const free = fractions.map(
    (packingFraction, k): SphereChain => ({
      ...{ model: model.changed({ packingFraction }), keys },
      ...(k === 0 && hasField && { hasField, umbrella: weakest }),
    }),
  );
  const freeVolume = (fraction: number): number => 1 / (1 - (fraction / crystal.closePacking) ** (1 / dimension));
  return {
    model,
    chains: [...free, ...nodes.map(({ strength }) => ({ model, keys, strength, hasField }))],
    weights: nodes.map(({ weight }) => weight),
    solve(sums, isRough) {
      const energies = nodes.map((_, k) => meanOf(sums[free.length + k], Sum.referenceEnergy));
      const release = hasField ? Math.log(meanOf(sums[0], Sum.umbrella) / field.wellVolume) / size : 0;
      const anchor =
        atStrongest - sum(nodes.map(({ weight }, k) => weight * energies[k])) + release - idealGasOf(model);
      const corrections = fractions.map(
        (fraction, k) => 1 + meanOf(sums[k], Sum.excessPressure) - freeVolume(fraction),
      );
      const fit = fitPolynomial(
        fractions.map((fraction) => fraction / own - 1),
        corrections,
        span > 0 && !isRough ? 2 : 0,
      );
      const compressibility = (fraction: number): number =>
        freeVolume(fraction) + polynomialAt(fit, fraction / own - 1);
      return {
        at: (fraction) => ({
          excessFreeEnergy: anchor + integral((each) => (compressibility(each) - 1) / each, own, fraction),
          compressibilityFactor: compressibility(fraction),
        }),
        tables: {
          integrand: nodes.map(({ strength }, k) => ({
            atoms: size,
            coupling: strength,
            referenceEnergy: energies[k],
          })),
          equationOfState: span > 0 ? stateRows(free, sums, compressibility) : [],
        },
      };
    },
  };
}

export const branchKeyColumns = ["temperature", "phase", "atoms", "coupling", "packingFraction"];

export const integrandUnits = tableUnits("integrand", {
  atoms: "1",
  coupling: "k_B T/σ²",
  referenceEnergy: "σ²/sphere",
});
export const stateUnits = tableUnits("equationOfState", {
  phase: "1",
  atoms: "1",
  packingFraction: "1",
  compressibilityFactor: "1",
  residual: "1",
});

export const branchPlots: PlotPlan[] = [
  { table: "integrand", x: "coupling", logX: true, logY: true, caption: "The integrand of Frenkel and Ladd." },
  { table: "equationOfState", x: "packingFraction", caption: "Phase 1 is the crystal. The residual is of the fit." },
];

/** A smooth curve that misses a point by this much has a change of phase in it. */
export function fitWarnings({ equationOfState = [] }: EstimateTables): Warning[] {
  const missed = equationOfState.find(({ residual, compressibilityFactor }) => {
    if (typeof residual !== "object" || typeof compressibilityFactor !== "object") return false;
    return Math.abs(residual.value) > 5 * (residual.error ?? 0) + 1e-3 * compressibilityFactor.value;
  });
  if (!missed) return [];
  const message = `The equation of state of ${missed.atoms} spheres is not smooth near the packing fraction ${Number(missed.packingFraction).toPrecision(4)}, as when a fluid freezes or a crystal melts. Use more spheres, or a density further from the change.`;
  return [{ code: "phase-changed", message }];
}

/** `integrand` has the rows of the crystals in their order. */
export function quadratureWarnings(branches: readonly Branch[], { integrand = [] }: EstimateTables): Warning[] {
  const rest = integrand.map(({ referenceEnergy }) => referenceEnergy as Estimate);
  for (const { weights } of branches.filter(({ model }) => model.crystal)) {
    const energies = rest.splice(0, weights.length);
    if (energies.length < weights.length) break;
    const missed = gaussRuleError(energies.map(({ value }, k) => weights[k] * value));
    const noise = Math.hypot(...energies.map(({ error = Number.NaN }, k) => weights[k] * error));
    const message = `The ${weights.length} strengths of the tether may miss ${missed.toPrecision(1)} k_B T per sphere of its integral, which the errors leave out. Raise method.integrationPoints.`;
    if (missed > noise / 2) return [{ code: "coarse-integration", message }];
  }
  return [];
}
