// Periodic cells in any dimension, by the lattice that their images form.
export const cellNames = ["box", "checkerboard", "checkerboard-plus"] as const;

/** A box with these edges; or the lattice D_d or D_d⁺, times a length that all the edges repeat. */
export interface Torus {
  cell: (typeof cellNames)[number];
  edges: number[];
}

export const productOf = (factors: readonly number[]): number => factors.reduce((product, each) => product * each, 1);

export const volumeOf = ({ cell, edges }: Torus): number => productOf(edges) * (cell === "checkerboard" ? 2 : 1);

/** From a sphere to its nearest image. */
export function widthOf({ cell, edges }: Torus): number {
  if (cell === "box") return Math.min(...edges);
  return edges[0] * Math.sqrt(cell === "checkerboard" ? 2 : Math.min(2, edges.length / 4));
}

export const scaled = ({ cell, edges }: Torus, factor: number): Torus => ({
  cell,
  edges: edges.map((edge) => edge * factor),
});

export const evenTorus = (cell: Torus["cell"], dimension: number, edge: number): Torus => ({
  cell,
  edges: Array(dimension).fill(edge),
});
