// The densest known packings in 3 to 10 dimensions (Conway and Sloane 1999), and the cells that each fits.
import { ballVolume } from "../../analysis/gamma.js";
import { cellShape, lattices } from "../structures.js";
import { evenTorus, productOf, type Torus, volumeOf, widthOf } from "./cells.js";

/** Points that repeat with a period along each axis, in coordinates of their own. */
export interface Motif {
  basis: number[][];
  periods: number[];
  /** Between neighbours. */
  contact: number;
  /** Those of one step in size, for steps 1, 2 and so on. */
  cells(step: number): Torus[];
  /** The periodic field has its wells on so many copies of D_d. */
  fieldWells?: 1 | 2;
  /** The second half of the basis can slide past the first. */
  slides?: boolean;
}

const words = (length: number): number[][] =>
  Array.from({ length: 2 ** length }, (_, word) => Array.from({ length }, (_, bit) => (word >> bit) & 1));

const evenWords = (length: number): number[][] => words(length).filter((word) => word.filter(Boolean).length % 2 === 0);

function cubic(
  basis: number[][],
  period: number,
  contact: number,
  edgeOf: Partial<Record<Torus["cell"], number>>,
): Motif {
  const dimension = basis[0].length;
  return {
    ...{ basis, contact, periods: Array(dimension).fill(period) },
    cells: (step) =>
      Object.entries(edgeOf).map(([cell, edge]) => evenTorus(cell as Torus["cell"], dimension, step * edge)),
  };
}

/** D_d is the whole points with an even sum. */
const checkerboard = (dimension: number): Motif => ({
  ...cubic(evenWords(dimension), 2, Math.SQRT2, { box: 2, checkerboard: 1 }),
  fieldWells: 1,
});

/** D_d and its copy at (½, …, ½). */
function doubled(dimension: number): Motif {
  const basis = [0, 0.5].flatMap((shift) => evenWords(dimension).map((word) => word.map((bit) => bit + shift)));
  const isLattice = dimension % 2 === 0;
  const edges = { box: 2, checkerboard: 1, ...(isLattice && { "checkerboard-plus": 1 }) };
  return { ...cubic(basis, 2, Math.SQRT2, edges), fieldWells: 2, slides: !isLattice };
}

const nearestCounts = (count: number): number[] => [...new Set([Math.floor(count), Math.ceil(count)])].filter(Boolean);

const roundBoxes = (all: number[][], aspect: number): Torus[] =>
  all.filter((edges) => Math.max(...edges) <= aspect * Math.min(...edges)).map((edges) => ({ cell: "box", edges }));

function hexagonal(): Motif {
  const periods = cellShape("hcp");
  const [across, up] = [1, 2].map(
    (axis) => (step: number) => nearestCounts(step / periods[axis]).map((count) => count * periods[axis]),
  );
  return {
    ...{
      periods,
      contact: 1,
      basis: lattices.hcp.basis.map((site) => site.map((share, axis) => share * periods[axis])),
    },
    cells: (step) =>
      roundBoxes(
        across(step).flatMap((b) => up(step).map((c) => [step, b, c])),
        1.35,
      ),
  };
}

const root3 = Math.sqrt(3);
const thrice = (value: number): number[] => [value, value, value];

/** Three triangular lattices, and two copies that are shifted to the deep holes of all three. */
const e6ByPlanes = (): Motif => ({
  basis: [0, 1, 2].flatMap((copy) =>
    words(3).map((word) => [...word.map((bit) => bit / 2), ...word.map((bit) => root3 * ((bit / 2 + copy / 3) % 1))]),
  ),
  periods: [...thrice(1), ...thrice(root3)],
  contact: 1,
  cells: (step) =>
    roundBoxes(
      nearestCounts(step / root3).map((count) => [...thrice(step), ...thrice(count * root3)]),
      1.75,
    ),
});

/** Layers of D₅, each shifted by (½, …, ½) from the last. */
const e6ByLayers = (): Motif => ({
  basis: [0, 1, 2, 3].flatMap((layer) =>
    evenWords(5).map((word) => [...word.map((bit) => (bit + layer / 2) % 2), (layer * root3) / 2]),
  ),
  periods: [2, 2, 2, 2, 2, 2 * root3],
  contact: Math.SQRT2,
  cells: (step) =>
    roundBoxes(
      nearestCounts(step / root3).map((count) => [...Array(5).fill(2 * step), 2 * root3 * count]),
      1.35,
    ),
});

const shifts = (word: number[]): number[][] => word.map((_, by) => word.map((_, k) => word[(k + by) % word.length]));

/** Halves of the words of the simplex code. */
function e7(): Motif {
  const code = [Array(7).fill(0), ...shifts([1, 1, 1, 0, 1, 0, 0])];
  return cubic(
    code.map((word) => word.map((bit) => bit / 2)),
    1,
    1,
    { box: 1, checkerboard: 1 },
  );
}

/** Best's code of 40 words: the Gray map of the shifts of (c − d, b, c, d, b + c) modulo 4, with b, c, d = ±1. */
function p10c(): Motif {
  const code = words(3)
    .map((bits) => bits.map((bit) => 2 * bit - 1))
    .flatMap(([b, c, d]) => shifts([c - d, b, c, d, b + c]))
    .map((digits) => digits.flatMap((digit) => [(digit >> 1) & 1, (digit ^ (digit >> 1)) & 1]));
  return cubic(code, 2, 2, { box: 2, checkerboard: 2, "checkerboard-plus": 4 });
}

const motifs = {
  fcc: () => [checkerboard(3)],
  hcp: () => [hexagonal()],
  d4: () => [checkerboard(4)],
  d5: () => [checkerboard(5)],
  e6: () => [e6ByPlanes(), e6ByLayers()],
  e7: () => [e7()],
  e8: () => [doubled(8)],
  d9plus: () => [doubled(9)],
  p10c: () => [p10c()],
} satisfies Record<string, () => Motif[]>;

export type PackingName = keyof typeof motifs;
export const packingNames = Object.keys(motifs) as [PackingName, ...PackingName[]];

export const mostSpheres = 2 ** 22;

export interface Packing {
  dimension: number;
  closePacking: number;
  /** The fewest spheres first, and among equal numbers the widest cell. */
  fittings: { count: number; motif: Motif; torus: Torus }[];
}

export function packingNamed(name: PackingName): Packing {
  const all: Motif[] = motifs[name]();
  const densityOf = ({ basis, periods }: Motif): number => basis.length / productOf(periods);
  const dimension = all[0].periods.length;
  const fittings = all
    .flatMap((motif) =>
      Array.from({ length: 200 }, (_, step) => motif.cells(step + 1))
        .flat()
        .map((torus) => ({
          motif,
          torus,
          count: Math.round(densityOf(motif) * volumeOf(torus)),
          width: widthOf(torus) / motif.contact,
        })),
    )
    .filter(({ count, width }) => count <= mostSpheres && width > 1.7)
    .sort((a, b) => a.count - b.count || b.width - a.width);
  return {
    dimension,
    fittings,
    closePacking: densityOf(all[0]) * ballVolume(dimension) * (all[0].contact / 2) ** dimension,
  };
}
