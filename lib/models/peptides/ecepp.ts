// The constants of ECEPP/2 (Momany et al. 1975; Némethy, Pottle and Scheraga 1983; Sippl, Némethy and Scheraga 1984),
// in kcal/mol and Å, by the numbers that SMMP's libraries give to types of atom and classes of torsion.

/** Over the dielectric constant 2. */
export const coulombFactor = 332 / 2;

interface AtomType {
  element: string;
  polarizability: number;
  electrons: number;
  /** Of two atoms of this type: where their energy is lowest, and its published terms in 1/r⁶ and 1/r¹². */
  distance: number;
  dispersion: number;
  repulsion: number;
}

const rows: [numbers: number[], element: string, ...constants: number[]][] = [
  // On aliphatic carbon; on aromatic carbon or sulphur; on nitrogen; on oxygen.
  [[1], "H", 0.42, 0.85, 2.92, 45.5, 14_090],
  [[2, 6], "H", 0.42, 0.85, 2.93, 45.5, 14_380],
  [[3, 4], "H", 0.42, 0.85, 2.68, 45.5, 8420],
  [[5], "H", 0.42, 0.85, 2.83, 45.5, 11_680],
  // Aliphatic; carbonyl; aromatic.
  [[7], "C", 0.93, 5.2, 4.12, 370.5, 906_100],
  [[8], "C", 1.51, 5.2, 3.74, 766.6, 1_049_000],
  [[9], "C", 1.15, 5.2, 3.7, 509.5, 653_600],
  // Hydroxyl or carboxylate; carbonyl.
  [[10, 12], "O", 0.59, 7, 3.24, 217.2, 125_600],
  [[11], "O", 0.84, 7, 3.12, 369, 170_200],
  [[13, 14, 15], "N", 0.93, 6.1, 3.51, 401.3, 375_200],
  [[16], "S", 2.2, 14.8, 4.15, 2274.4, 5_809_000],
];

export const typeCount = 16;

/** By the type's number less 1. */
export const atomTypes: readonly AtomType[] = Array.from({ length: typeCount }, (_, index) => {
  const [, element, polarizability, electrons, distance, dispersion, repulsion] =
    rows.find(([numbers]) => numbers.includes(index + 1)) ?? rows[0];
  return { element, polarizability, electrons, distance, dispersion, repulsion };
});

/** repulsion/r¹² − bonding/r¹⁰ − dispersion/r⁶ */
export type PairLaw = [repulsion: number, bonding: number, dispersion: number];

function hydrogenBondLaw(hydrogen: number, acceptor: number): PairLaw | undefined {
  if (hydrogen < 3 || hydrogen > 5 || acceptor < 10 || acceptor > 15) return undefined;
  if (acceptor >= 13) return [32_897, 8244, 0];
  if (acceptor === 11) return hydrogen === 5 ? [16_583, 5783, 0] : [12_040, 4014, 0];
  return hydrogen === 5 ? [11_220, 4610, 0] : [5890, 2624, 0];
}

/** Between unlike types, the dispersion is Slater and Kirkwood's, and the lowest point is at the mean distance. */
export function pairLaw(first: number, second: number): PairLaw {
  const [a, b] = [atomTypes[first - 1], atomTypes[second - 1]];
  if (first === second) return [a.repulsion, 0, a.dispersion];
  const dispersion =
    (362.55 * a.polarizability * b.polarizability) /
    (Math.sqrt(a.polarizability / a.electrons) + Math.sqrt(b.polarizability / b.electrons));
  return (
    hydrogenBondLaw(Math.min(first, second), Math.max(first, second)) ?? [
      (dispersion / 2) * ((a.distance + b.distance) / 2) ** 6,
      0,
      dispersion,
    ]
  );
}

/** |amplitude| + amplitude × cos(multiplicity × angle) */
export interface Torsion {
  amplitude: number;
  multiplicity: number;
}

/** Threefold ones are staggered, and twofold ones planar. */
const threefoldBarriers: Record<number, number> = { 4: 2.7, 5: 0.6, 6: 1.8, 7: 1.8, 13: 2, 14: 1.5 };
const twofoldBarriers: Record<number, number> = { 1: 20, 15: 3.5, 16: 8, 17: 18, 18: 20, 19: 15 };

export const torsionClassCount = 19;

export function torsionOf(torsionClass: number): Torsion {
  return torsionClass in twofoldBarriers
    ? { amplitude: -twofoldBarriers[torsionClass] / 2, multiplicity: 2 }
    : { amplitude: (threefoldBarriers[torsionClass] ?? 0) / 2, multiplicity: 3 };
}
