// Terms that methods add to the potential of atoms, and the native model that has them.
import type { Arguments } from "../native/addon.js";
import type { Blueprint } from "../native/engine.js";
import type { GradientModel } from "./gradient-model.js";

/** Cut at `widths`; at 4, exp(−s) is 10⁻⁷. */
export function softCoreTerm(
  shape: "gaussian" | "logarithmic",
  height: number,
  width: number,
  widths = 4,
): Arguments & { cutoff: number } {
  return { kind: "soft-core", logarithmic: shape === "logarithmic", height, width, cutoff: widths * width };
}

/** energy × (diameter/r)¹², shifted to 0 at two diameters. */
export function softSphereTerm(model: GradientModel, energy: number, diameter: number): Arguments {
  const cutoff = 2 * diameter;
  const rows = [energy * diameter ** 12, 0, cutoff ** 2, energy / 2 ** 12, 0, 0, 0, 0];
  const pairs = Number(model.native.settings.kinds) ** 2;
  return {
    kind: "lennard-jones",
    cutoff,
    rows: Float64Array.from({ length: 8 * pairs }, (_, k) => rows[k % 8]),
    tailEnergy: 0,
    tailVirial: 0,
  };
}

/** For a fixed cell. An atom whose constant is 0 is free. */
export function springTerm(sites: Float64Array, constants: Float64Array): Arguments {
  return { kind: "springs", sites, constants };
}

/** stiffness × (Q − anchor)²/2 for the amplitude Q of the density wave with these periods along the edges. */
export function densityWaveTerm(periods: readonly number[], stiffness = 0, anchor = 0): Arguments {
  return { kind: "density-wave", periods: Float64Array.from(periods), stiffness, anchor };
}

export function numbered(terms: readonly Arguments[], first: number): Arguments {
  return Object.fromEntries(
    terms.flatMap((term, index) =>
      Object.entries(term).map(([name, value]) => [`term${first + index}.${name}`, value]),
    ),
  );
}

/** Where a trajectory starts. Without positions, the atoms are scattered. */
export interface Start {
  cell: Float64Array;
  positions?: Float64Array;
}

/** The model at this k_B T, from another start, and with more terms after its potential. */
export function variantOf(
  model: GradientModel,
  thermalEnergy: number,
  start?: Start,
  terms: readonly Arguments[] = [],
): Blueprint {
  const { kind, settings } = model.native;
  const { uhlenbeckFord } = model;
  return {
    kind,
    settings: {
      ...settings,
      ...(uhlenbeckFord && { "term0.height": uhlenbeckFord.p * thermalEnergy, energy: thermalEnergy }),
      ...(start && { cell: start.cell, positions: start.positions }),
      ...numbered(terms, 1),
      weights: new Float64Array(1 + terms.length).fill(1),
    },
  };
}
