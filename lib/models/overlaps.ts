// Finds atoms that are on top of each other, which is a fault of the input and not of the run.
import { breathe } from "../breathe.js";
import { reciprocalsOf, widthsOf } from "../formats/cell-vectors.js";

export interface Overlap {
  atoms: [number, number];
  distance: number;
}

/**
 * The first pair closer than `limit`, periodic images included. The cell must be over twice as wide.
 * Atoms are hashed by bin, and each looks in the bins that its sphere touches, which are at most eight.
 */
export async function findOverlap(
  positions: Float64Array,
  cell: Float64Array,
  periodic: readonly boolean[],
  limit: number,
): Promise<Overlap | undefined> {
  const count = positions.length / 3;
  const reciprocals = reciprocalsOf(cell);
  const widths = widthsOf(cell);
  const bins = widths.map((width, edge) =>
    periodic[edge] ? Math.max(Math.floor(width / (4 * limit)), 1) : width / (4 * limit),
  );
  const fractionOf = (atom: number, edge: number): number =>
    positions[3 * atom] * reciprocals[edge][0] +
    positions[3 * atom + 1] * reciprocals[edge][1] +
    positions[3 * atom + 2] * reciprocals[edge][2];
  const binAt = (fraction: number, edge: number): number =>
    Math.floor((periodic[edge] ? fraction - Math.floor(fraction) : fraction) * bins[edge]);
  const mask = 2 ** Math.ceil(Math.log2(2 * count)) - 1;
  const bucketOf = (x: number, y: number, z: number): number =>
    (Math.imul(x, 73856093) ^ Math.imul(y, 19349663) ^ Math.imul(z, 83492791)) & mask;
  const distanceOf = (first: number, second: number): number => {
    const gaps = [0, 1, 2].map((edge) => {
      const gap = fractionOf(first, edge) - fractionOf(second, edge);
      return periodic[edge] ? gap - Math.round(gap) : gap;
    });
    return Math.sqrt(
      [0, 1, 2].reduce(
        (total, axis) => total + (gaps[0] * cell[axis] + gaps[1] * cell[3 + axis] + gaps[2] * cell[6 + axis]) ** 2,
        0,
      ),
    );
  };

  const newest = new Int32Array(mask + 1).fill(-1);
  const earlier = new Int32Array(count);
  const [own, low, high] = [new Float64Array(3), new Float64Array(3), new Float64Array(3)];
  for (let atom = 0; atom < count; atom++) {
    if (atom % 4096 === 0) await breathe();
    for (let edge = 0; edge < 3; edge++) {
      const fraction = fractionOf(atom, edge);
      own[edge] = binAt(fraction, edge);
      low[edge] = binAt(fraction - limit / widths[edge], edge);
      high[edge] = binAt(fraction + limit / widths[edge], edge);
    }
    for (let corner = 0; corner < 8; corner++) {
      if (
        (corner & 1 && low[0] === high[0]) ||
        (corner & 2 && low[1] === high[1]) ||
        (corner & 4 && low[2] === high[2])
      )
        continue;
      const bucket = bucketOf((corner & 1 ? high : low)[0], (corner & 2 ? high : low)[1], (corner & 4 ? high : low)[2]);
      for (let other = newest[bucket]; other >= 0; other = earlier[other]) {
        const distance = distanceOf(atom, other);
        if (distance < limit) return { atoms: [other, atom], distance };
      }
    }
    const bucket = bucketOf(own[0], own[1], own[2]);
    earlier[atom] = newest[bucket];
    newest[bucket] = atom;
  }
  return undefined;
}
