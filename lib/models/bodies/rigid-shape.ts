// One rigid molecule: its sites about its centre of mass, and its free rotation.

import * as z from "zod";
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import { keys } from "../../input/fields.js";
import { matrices } from "../../libraries.js";

const coordinate = z.number().min(-50).max(50);

export const siteSchema = keys({
  /** In Å. */
  position: z.tuple([coordinate, coordinate, coordinate]),
  /** The depth of its Lennard-Jones well over k_B, in K. */
  epsilon: z.number().min(0).max(1e5).default(0),
  /** Where that term is 0, in Å. */
  sigma: z.number().min(0).max(20).default(0),
  /** In elementary charges. */
  charge: z.number().min(-10).max(10).default(0),
  /** In g/mol. */
  mass: z.number().min(0).max(1e6).default(0),
});

export type Site = z.output<typeof siteSchema>;

export interface Molecule {
  sites: Site[];
  mixing: "arithmetic" | "geometric";
  symmetryNumber: number;
}

/** Each of carbon's and oxygen's is ε and σ. */
function carbonDioxide(
  mixing: Molecule["mixing"],
  bond: number,
  charge: number,
  carbon: number[],
  oxygen: number[],
): Molecule {
  const site = (place: number, [epsilon, sigma]: number[], own: number, mass: number): Site => ({
    position: [0, 0, place],
    epsilon,
    sigma,
    charge: own,
    mass,
  });
  const ends = [-bond, bond].map((place) => site(place, oxygen, -charge / 2, 15.999));
  return { mixing, symmetryNumber: 2, sites: [site(0, carbon, charge, 12.011), ...ends] };
}

/** Potoff and Siepmann (2001); Harris and Yung (1995). */
export const presets = {
  "trappe-co2": carbonDioxide("arithmetic", 1.16, 0.7, [27, 2.8], [79, 3.05]),
  "epm-co2": carbonDioxide("geometric", 1.161, 0.6645, [28.999, 2.785], [82.997, 3.064]),
  "epm2-co2": carbonDioxide("geometric", 1.149, 0.6512, [28.129, 2.757], [80.507, 3.033]),
};

/** In K: e²/(4πε₀ k_B Å), and ħ²/(k_B Å² g/mol). */
const [coulomb, quantum] = [167100.9469, 48.50873];

export interface Shape {
  /** From the centre of mass; a linear molecule lies along z. */
  arms: number[][];
  rotations: 0 | 2 | 3;
  /** c12, c6 and the charges' product, by pair of sites. */
  pairs: number[][];
  /** ln of q/V, in Å⁻³. */
  logPartitionAt(temperature: number): number;
}

const dot = (a: readonly number[], b: readonly number[]): number => sum(a.map((each, axis) => each * b[axis]));

export function shapeOf({ sites, mixing, symmetryNumber }: Molecule): Shape {
  const mass = sum(sites.map((site) => site.mass));
  const charge = sum(sites.map((site) => site.charge));
  if (Math.abs(charge) > 1e-6)
    throw jobError(
      "model.molecule",
      `must be neutral, since there is no Ewald sum; its charges add up to ${charge.toPrecision(3)}.`,
    );
  if (!sites.some(({ epsilon, sigma }) => epsilon > 0 && sigma >= 1))
    throw jobError(
      "model.molecule",
      "needs a site with an epsilon, and a sigma of 1 Å or more, to keep molecules apart.",
    );
  const center = [0, 1, 2].map((axis) => sum(sites.map((site) => site.mass * site.position[axis])) / mass);
  const given = sites.map(({ position }) => position.map((each, axis) => each - center[axis]));
  const longest = given.reduce((most, arm) => (dot(arm, arm) > dot(most, most) ? arm : most));
  const along = given.map((arm) => dot(arm, longest) / Math.hypot(...longest) || 0);
  const isLinear = given.every((arm, k) => dot(arm, arm) - along[k] ** 2 < 1e-8);
  const arms = isLinear ? along.map((place) => [0, 0, place]) : given;
  const rotations = dot(longest, longest) === 0 ? 0 : isLinear ? 2 : 3;
  const inertia = [0, 1, 2].map((a) =>
    [0, 1, 2].map((b) =>
      sum(arms.map((arm, k) => sites[k].mass * (Number(a === b) * dot(arm, arm) - arm[a] * arm[b]))),
    ),
  );
  const moments = [1, 1, inertia[0][0], Math.sqrt(Math.PI * matrices().determinant(inertia))][rotations];
  if (!(mass > 0 && moments > 1e-6))
    throw jobError(
      "model.molecule",
      "needs masses that give it inertia about each axis that it turns on. Give its atoms their mass.",
    );
  return {
    ...{ arms, rotations },
    pairs: sites.flatMap((a) =>
      sites.map((b) => {
        const sigma = mixing === "arithmetic" ? (a.sigma + b.sigma) / 2 : Math.sqrt(a.sigma * b.sigma);
        const depth = 4 * Math.sqrt(a.epsilon * b.epsilon);
        return [depth * sigma ** 12, depth * sigma ** 6, coulomb * a.charge * b.charge];
      }),
    ),
    logPartitionAt: (temperature) =>
      1.5 * Math.log((mass * temperature) / (2 * Math.PI * quantum)) +
      (rotations / 2) * Math.log((2 * temperature) / quantum) +
      Math.log(moments / symmetryNumber),
  };
}
