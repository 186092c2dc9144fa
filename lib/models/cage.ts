// The cage of a crystal, as native/particles/walkers/cage.hpp takes it.

import { jobError } from "../errors.js";
import { widthsOf } from "../formats/cell-vectors.js";
import { matrices } from "../libraries.js";
import type { Arguments } from "../native/addon.js";

export interface CrystalSites {
  cell: Float64Array;
  positions: Float64Array;
  /** Closer sites are neighbours. */
  bondLength: number;
  /** If all the sites are alike: a distance within which lie all that bound a Wigner-Seitz cell. */
  cellReach?: number;
}

const mostSites = 4096;

/** In units of 2^−32 edges. */
export function turnsOf({ cell, positions }: Pick<CrystalSites, "cell" | "positions">): Float64Array {
  const { inverse, Matrix } = matrices();
  const shares = Matrix.from1DArray(positions.length / 3, 3, positions).mmul(inverse(Matrix.from1DArray(3, 3, cell)));
  return Float64Array.from(shares.to1DArray(), (share) => Math.round((share - Math.floor(share)) * 2 ** 32) >>> 0);
}

/** @param limit is k */
export function cageSettings(sites: CrystalSites, limit: number): Arguments {
  const { cell, bondLength, cellReach = 0 } = sites;
  const count = sites.positions.length / 3;
  if (count > mostSites)
    throw jobError(
      "method.cage",
      `needs at most ${mostSites} sites, since its time grows as their square; got ${count}. Choose fewer.`,
    );
  const reach = Math.max(bondLength, cellReach);
  if (Math.min(...widthsOf(cell)) <= reach)
    throw jobError("method.cage", "needs a cell in which no site is next to its own image. Choose a larger one.");
  const turns = turnsOf(sites);
  const lists = {
    bonds: [] as number[],
    lengths: [] as number[],
    faces: [] as number[],
    firstBonds: [0],
    firstFaces: [0],
  };
  // By edge: the shares of it, nearest image or next, that can be within reach.
  const limits = widthsOf(cell).map((width) => reach / width);
  const imagesOf = (from: number, to: number, edge: number): number[] => {
    const share = ((turns[3 * to + edge] - turns[3 * from + edge]) | 0) / 2 ** 32;
    return Math.abs(share) > limits[edge]
      ? []
      : [share, share - Math.sign(share)].filter(
          (each, k) => k === 0 || (each !== 0 && Math.abs(each) <= limits[edge]),
        );
  };
  for (let site = 0; site < count; site++) {
    for (let other = 0; other < count; other++)
      for (const a of other === site ? [] : imagesOf(site, other, 0))
        for (const b of imagesOf(site, other, 1))
          for (const c of imagesOf(site, other, 2)) {
            const gap = [0, 1, 2].map((axis) => a * cell[axis] + b * cell[3 + axis] + c * cell[6 + axis]);
            const distance = Math.hypot(...gap);
            if (distance < cellReach) lists.faces.push(...gap);
            if (distance >= bondLength) continue;
            lists.bonds.push(other);
            lists.lengths.push(distance);
          }
    if (lists.bonds.length === lists.firstBonds[site])
      throw jobError("method.cage", `needs a crystal, but site ${site + 1} has no neighbour. Check the structure.`);
    lists.firstBonds.push(lists.bonds.length);
    lists.firstFaces.push(lists.faces.length / 3);
  }
  return {
    ...{ cageLimit: limit, cageCell: cell, cageSites: turns },
    ...{
      cageBonds: Float64Array.from(lists.bonds),
      cageLengths: Float64Array.from(lists.lengths),
      cageFaces: Float64Array.from(lists.faces),
    },
    ...{ cageFirstBonds: Float64Array.from(lists.firstBonds), cageFirstFaces: Float64Array.from(lists.firstFaces) },
  };
}
