// The equation of state of the Uhlenbeck-Ford fluid, which depends only on p and on x = ρ (πσ²)^(3/2)/2.
import { gaussLegendre, naturalSpline } from "../analysis/fits.js";
import { sum } from "../analysis/jackknife.js";
import { measuredAtoms, measurements } from "./uhlenbeck-ford-data.js";

export const tabulatedStrengths = [1, 25, 50, 75, 100] as const;
export const largestReducedDensity = 4;
export const intervals = 24;

/** The knots are evenly spaced in ln(1 + x/0.1). */
const knee = 0.1;
const spacing = Math.log1p(largestReducedDensity / knee) / intervals;
export const densityAtKnot = (knot: number): number => knee * Math.expm1(knot * spacing);

export function reducedDensity(density: number, sigma: number): number {
  return (density * (Math.PI * sigma ** 2) ** 1.5) / 2;
}

const rule = gaussLegendre(8);

function integrate(integrand: (at: number) => number, end: number): number {
  const piece = (start: number): number => {
    const length = Math.min(1, end - start);
    return length * sum(rule.map(({ node, weight }) => weight * integrand(start + length * node)));
  };
  return sum(Array.from({ length: Math.ceil(end) }, (_, start) => piece(start)));
}

/** B₂/b = (4/√π) ∫ r² [1 − (1 − exp(−r²))^p] dr. The closed form cancels badly for large p. */
function secondVirial(p: number): number {
  const step = 1 / 8;
  const integrand = (at: number): number =>
    (at * step) ** 2 * -Math.expm1(p * Math.log1p(-Math.exp(-((at * step) ** 2))));
  return (4 / Math.sqrt(Math.PI)) * step * integrate(integrand, 64);
}

/** βF_ex/N = ∫ (Z − 1)/x dx, with the logarithm of that integrand as a spline from the exact B₂ on. */
function evaluate(
  logSlopes: number[],
  x: number,
  atoms: number,
): Record<"freeEnergy" | "compressibility" | "sizeTerm", number> {
  const spline = naturalSpline(logSlopes);
  const place = Math.log1p(x / knee) / spacing;
  const slope = Math.exp(spline(place));
  const logRise = (spline(place + 1e-4) - spline(place - 1e-4)) / (2e-4 * spacing * (x + knee));
  // N atoms in a fixed cell have k_BT ln S(0)/2 more than their share of an infinite fluid's.
  const sizeTerm = -Math.log(1 + x * slope * (2 + x * logRise)) / 2;
  const measured = integrate((at) => Math.exp(spline(at)) * (densityAtKnot(at) + knee) * spacing, place);
  return {
    freeEnergy: measured + sizeTerm * (1 / atoms - 1 / measuredAtoms),
    compressibility: 1 + x * slope,
    sizeTerm,
  };
}

/** βF_ex/N of so many atoms, and Z = βP/ρ as it was measured, each with its error. */
export function uhlenbeckFordFluid(
  p: number,
  x: number,
  atoms: number,
): { freeEnergy: number; error: number; compressibility: number; compressibilityError: number } {
  const points = measurements[p];
  const logSlopes = [
    Math.log(secondVirial(p) * (1 - 1 / measuredAtoms)),
    ...points.map(([value], k) => Math.log((value - 1) / densityAtKnot(k + 1))),
  ];
  const found = evaluate(logSlopes, x, atoms);
  const shifted = points.map(([value, error], k) => {
    const moved = logSlopes.map((each, knot) => each + (knot === k + 1 ? error / (value - 1) : 0));
    return evaluate(moved, x, atoms);
  });
  const errorOf = (name: keyof typeof found): number => Math.hypot(...shifted.map((each) => each[name] - found[name]));
  // Forces do not feel the step of p exp(−16) at the cutoff of 4σ, which each of ρ (2π/3) (4σ)³ pairs has.
  const step = (p * Math.exp(-16) * x * (2 * Math.PI * 64)) / 3 / reducedDensity(1, 1);
  // A dense fluid also feels how its shells of neighbours fit a small cell, which no formula gives. Two references
  // for one liquid differ by 0.015(2) k_BT for 108 atoms and by 0.002(1) for 256, and this is made to cover that.
  const fitOfShells = (Math.abs(found.sizeTerm) / 2 / atoms) * Math.min(1, 108 / atoms);
  return {
    freeEnergy: found.freeEnergy + step,
    error: Math.hypot(errorOf("freeEnergy"), fitOfShells),
    compressibility: found.compressibility + step,
    compressibilityError: errorOf("compressibility"),
  };
}
