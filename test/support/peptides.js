// ECEPP/2 from its definition: which pairs count is found by turning each dihedral and watching the distances.
import { run } from "../../dist/index.js";
import { scratch } from "./harness.js";
import { library } from "./residues.js";

export const boltzmann = 0.00198720425864;

/** A model on the tests' library, which lasts as long as the test. */
export const peptide = (sequence, more = {}, text = library) => ({
  type: "peptide",
  sequence,
  library: `${scratch({ "residues.lib": text })}/residues.lib`,
  ...more,
});

export const resultOf = (model, method, more = {}, options = {}) =>
  run({ model, method, seed: 1, ...more }, { threads: 1, ...options }).result;

const slater = (alpha, electrons, distance, dispersion, repulsion) => ({
  alpha,
  electrons,
  distance,
  dispersion,
  repulsion,
});
const types = {
  1: slater(0.42, 0.85, 2.92, 45.5, 14090),
  4: slater(0.42, 0.85, 2.68, 45.5, 8420),
  5: slater(0.42, 0.85, 2.83, 45.5, 11680),
  7: slater(0.93, 5.2, 4.12, 370.5, 906100),
  8: slater(1.51, 5.2, 3.74, 766.6, 1049000),
  10: slater(0.59, 7, 3.24, 217.2, 125600),
  11: slater(0.84, 7, 3.12, 369, 170200),
  13: slater(0.93, 6.1, 3.51, 401.3, 375200),
  14: slater(0.93, 6.1, 3.51, 401.3, 375200),
};
const hydrogenBonds = {
  "4 10": [5890, 2624],
  "4 11": [12040, 4014],
  "5 10": [11220, 4610],
  "5 11": [16583, 5783],
  ...Object.fromEntries(["4 13", "4 14", "5 13", "5 14"].map((pair) => [pair, [32897, 8244]])),
};

export const distanceIn = (x, i, j) =>
  Math.hypot(x[3 * i] - x[3 * j], x[3 * i + 1] - x[3 * j + 1], x[3 * i + 2] - x[3 * j + 2]);

/**
 * Gives the function from positions to the energies of the pairs.
 * @param atoms their types and charges
 * @param turned the positions `base` after a turn of each dihedral in turn
 */
export function pairEnergies(atoms, base, turned) {
  const terms = atoms.flatMap((second, j) =>
    atoms.slice(0, j).flatMap((first, i) => {
      const changes = turned.filter(
        (other) => Math.abs(distanceIn(other, i, j) - distanceIn(base, i, j)) > 1e-9,
      ).length;
      if (changes === 0) return [];
      const coulomb = [i, j, "coulombEnergy", (r) => (332 * first.charge * second.charge) / (2 * r)];
      const bond = hydrogenBonds[[first.type, second.type].sort((a, b) => a - b).join(" ")];
      if (bond) return [coulomb, [i, j, "hydrogenBondEnergy", (r) => bond[0] / r ** 12 - bond[1] / r ** 10]];
      const [a, b] = [types[first.type], types[second.type]];
      const mixed =
        (362.55 * a.alpha * b.alpha) / (Math.sqrt(a.alpha / a.electrons) + Math.sqrt(b.alpha / b.electrons));
      const [repulsion, dispersion] =
        a === b ? [a.repulsion, a.dispersion] : [(mixed * (a.distance + b.distance) ** 6) / 128, mixed];
      return [
        coulomb,
        [i, j, "lennardJonesEnergy", (r) => ((changes === 1 ? 0.5 : 1) * repulsion) / r ** 12 - dispersion / r ** 6],
      ];
    }),
  );
  return (positions) => {
    const sums = { coulombEnergy: 0, lennardJonesEnergy: 0, hydrogenBondEnergy: 0 };
    for (const [i, j, name, energyAt] of terms) sums[name] += energyAt(distanceIn(positions, i, j));
    return sums;
  };
}
