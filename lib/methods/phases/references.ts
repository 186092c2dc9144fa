// Systems whose free energy is known, and the routes that lead to them. All is per atom, in native units.
import { logFactorial } from "../../analysis/gamma.js";
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import { volumeOf } from "../../formats/cell-vectors.js";
import type { GradientModel } from "../../models/gradient-model.js";
import { softCoreTerm, softSphereTerm, springTerm } from "../../models/terms.js";
import { largestReducedDensity, reducedDensity, uhlenbeckFordFluid } from "../../models/uhlenbeck-ford-fluid.js";
import type { Arguments } from "../../native/addon.js";
import { type Phase, thermalEnergy } from "./phase.js";
import type { Settled } from "./settling.js";

export const fluidReferences = ["uhlenbeck-ford", "gaussian-core", "soft-spheres", "ideal-gas"] as const;

export type Reference =
  | { type: "einstein"; constants: number[] }
  | { type: "uhlenbeck-ford"; p: number; sigma: number }
  | { type: "gaussian-core" | "soft-spheres" | "ideal-gas" };

/** Λ² */
function wavelengthSquared({ units: { reducedPlanck } }: GradientModel, mass: number, kT: number): number {
  return reducedPlanck === undefined ? 1 : (2 * Math.PI * reducedPlanck ** 2) / (mass * kT);
}

/** In k_B: 3/2 with a physical thermal wavelength, and 0 with one that is 1 at every temperature. */
export function kineticHeatCapacity({ units }: GradientModel): number {
  return units.reducedPlanck === undefined ? 0 : 1.5;
}

/** F = k_BT Σ ln[N! (Λ³/V)^N] over the species. */
export function idealGas(model: GradientModel, kT: number, volumePerAtom: number): number {
  const volume = volumePerAtom * model.size;
  const logs = model.species.map(
    ({ count, mass }) => logFactorial(count) + count * Math.log(wavelengthSquared(model, mass, kT) ** 1.5 / volume),
  );
  return (kT * sum(logs)) / model.size;
}

/**
 * Free oscillators, and the term for holding the centre of mass (Freitas, Asta and de Koning 2016, Eqs. 15
 * and 24). With unequal atoms its variance on the springs is k_BT Σ (m/M)²/k.
 */
function einsteinCrystal(
  model: GradientModel,
  kT: number,
  volumePerAtom: number,
  constants: readonly number[],
): number {
  const { species, size } = model;
  const totalMass = sum(species.map(({ count, mass }) => count * mass));
  const logs = species.map(
    ({ count, mass }, k) =>
      1.5 * count * Math.log((constants[k] * wavelengthSquared(model, mass, kT)) / (2 * Math.PI * kT)),
  );
  const variance = kT * sum(species.map(({ count, mass }, k) => (count * (mass / totalMass) ** 2) / constants[k]));
  return (kT * (sum(logs) + Math.log((2 * Math.PI * variance) ** 1.5 / volumePerAtom))) / size;
}

const volumePerAtom = ({ model }: Phase, { start }: Settled): number => volumeOf(start.cell) / model.size;

export function referenceFreeEnergy(
  phase: Phase,
  settled: Settled,
  reference: Reference,
): { value: number; error: number } {
  const { model } = phase;
  const [kT, volume] = [thermalEnergy(phase, settled.state), volumePerAtom(phase, settled)];
  if (reference.type === "einstein")
    return { value: einsteinCrystal(model, kT, volume, reference.constants), error: 0 };
  const { freeEnergy, error } =
    reference.type === "uhlenbeck-ford"
      ? uhlenbeckFordFluid(reference.p, reducedDensity(1 / volume, reference.sigma), model.size)
      : { freeEnergy: 0, error: 0 };
  return { value: idealGas(model, kT, volume) + kT * freeEnergy, error: kT * error };
}

export interface Route {
  terms: Arguments[];
  /** The weights of the potential and these terms at each stop, from the potential alone to the reference. */
  stops: number[][];
}

/** A Gaussian core of this many k_BT keeps atoms out of any harder one. */
const coreHeight = 100;

export function routeTo(phase: Phase, settled: Settled, reference: Reference): Route {
  const { model } = phase;
  const kT = thermalEnergy(phase, settled.state);
  const gaussian = softCoreTerm("gaussian", coreHeight * kT, settled.core / Math.sqrt(Math.log(coreHeight / 3)));
  // Each stop has one term alone; the ideal gas has none.
  const through = (terms: Arguments[], endsIdeal: boolean): Route => ({
    terms,
    stops: Array.from({ length: terms.length + (endsIdeal ? 2 : 1) }, (_, stop) =>
      Array.from({ length: terms.length + 1 }, (_, term) => Number(term === stop)),
    ),
  });
  switch (reference.type) {
    case "einstein":
      return through(
        [
          springTerm(
            settled.start.positions,
            Float64Array.from(model.speciesOf, (k) => reference.constants[k]),
          ),
        ],
        false,
      );
    case "uhlenbeck-ford":
      return through([softCoreTerm("logarithmic", reference.p * kT, reference.sigma)], false);
    case "gaussian-core":
      return through([gaussian], true);
    case "soft-spheres":
      return through([softSphereTerm(model, 2 * kT, settled.core), gaussian], true);
    case "ideal-gas":
      return through([], true);
  }
}

/** On a typical core, while the potential and this reference both act. Its lists reach about 5σ. */
export function stepSecondsWith(phase: Phase, settled: Settled, { sigma }: { sigma: number }): number {
  const neighbors = (((4 * Math.PI) / 3) * (5 * sigma) ** 3) / volumePerAtom(phase, settled);
  return phase.model.stepSeconds + 0.9e-9 * neighbors * phase.model.size;
}

/** Those worth a try: each repels by a few k_BT where the fluid's own core ends. */
export function uhlenbeckFordCandidates(
  phase: Phase,
  settled: Settled,
  given: { p?: number; sigma?: number },
): Extract<Reference, { p: number }>[] {
  const widest = Math.cbrt(largestReducedDensity / reducedDensity(1 / volumePerAtom(phase, settled), 1));
  const sigmasFor = (p: number): number[] =>
    given.sigma === undefined
      ? [1.5, 3, 6].map((repulsion) =>
          Math.min(settled.core / Math.sqrt(-Math.log(-Math.expm1(-repulsion / p))), 2 * settled.core, widest),
        )
      : [given.sigma];
  if ((given.sigma ?? 0) > widest)
    throw jobError(
      "method.referenceSigma",
      `must be at most ${widest.toPrecision(3)} at this density, where the reference's equation of state ends.`,
    );
  return (given.p === undefined ? [50, 100] : [given.p]).flatMap((p) =>
    [...new Set(sigmasFor(p))].map((sigma) => ({ type: "uhlenbeck-ford" as const, p, sigma })),
  );
}
