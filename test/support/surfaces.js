// Energies and averages of the surfaces, written from their definitions.
export const oscillators = { type: "oscillators", count: 3, dimension: 3, quartic: 0.5 };

/** By quadrature over the radius of one. The free energy has an arbitrary zero of entropy. */
export function oscillatorAverages({ count, dimension, quartic }, temperature) {
  const sums = [0, 0, 0, 0];
  for (let r = 0.001; r < 12; r += 0.002) {
    const energy = r * r + quartic * r ** 4;
    for (const [k, value] of [1, energy, energy ** 2, r * r].entries())
      sums[k] += value * r ** (dimension - 1) * Math.exp(-energy / temperature);
  }
  const [, mean, square, secondMoment] = sums.map((total) => total / sums[0]);
  return {
    energy: count * mean,
    heatCapacity: (count * (square - mean ** 2)) / temperature ** 2,
    secondMoment,
    freeEnergy: -count * temperature * Math.log(sums[0]),
  };
}

const pointsOf = (x, axes) => Array.from({ length: x.length / axes }, (_, k) => x.slice(axes * k, axes * (k + 1)));
const minus = (a, b) => a.map((value, k) => value - b[k]);
const dot = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const cosine = (a, b) => dot(a, b) / Math.hypot(...a) / Math.hypot(...b);

function overPairs(points, nearest, energyOf) {
  let total = 0;
  for (let i = 0; i < points.length; i++)
    for (let j = i + nearest; j < points.length; j++)
      total += energyOf(Math.hypot(...minus(points[i], points[j])), i, j);
  return total;
}

export function gasEnergy(x, axes, beta, confinement, interaction) {
  const points = pointsOf(x, axes);
  return points.reduce(
    (total, point) => total + points.length * confinement(Math.hypot(...point)),
    beta * overPairs(points, 1, interaction),
  );
}

export function beadEnergy(x, sequence) {
  const beads = pointsOf(x, 3);
  const bonds = beads.slice(1).map((bead, k) => minus(bead, beads[k]));
  let total = overPairs(beads, 3, (r, i, j) => {
    const pair = [sequence[i], sequence[j]];
    return pair.includes("N")
      ? 4 / r ** 12
      : pair.includes("L")
        ? (8 / 3) * (r ** -12 + r ** -6)
        : 4 * (r ** -12 - r ** -6);
  });
  for (const [k, bond] of bonds.entries()) {
    total += 200 * (Math.hypot(...bond) - 1) ** 2;
    if (k + 1 < bonds.length) total += 10 * (Math.acos(-cosine(bond, bonds[k + 1])) - (105 * Math.PI) / 180) ** 2;
    if (k + 2 >= bonds.length) continue;
    const twist = Math.acos(cosine(cross(bond, bonds[k + 1]), cross(bonds[k + 1], bonds[k + 2])));
    const isTurn = [...sequence.slice(k, k + 4)].filter((letter) => letter === "N").length > 1;
    total += isTurn ? 0.2 * (1 + Math.cos(3 * twist)) : 1.2 * (2 + Math.cos(twist) + Math.cos(3 * twist));
  }
  return total;
}

/** @param rows covariates, and last a class of 0 or 1 */
export function logisticEnergy(x, rows, priorVariance) {
  return rows.reduce(
    (total, row) => {
      const margin = (2 * row.at(-1) - 1) * dot(x, [1, ...row.slice(0, -1)]);
      return total + Math.max(-margin, 0) + Math.log1p(Math.exp(-Math.abs(margin)));
    },
    dot(x, x) / (2 * priorVariance),
  );
}
