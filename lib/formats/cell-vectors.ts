// Arithmetic on a cell: its vectors a, b and c in turn, as nine numbers.

export type Vector = [number, number, number];

export function vectorAt(values: ArrayLike<number>, index: number): Vector {
  return [values[3 * index], values[3 * index + 1], values[3 * index + 2]];
}

export function dot(u: Vector, v: Vector): number {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

export function cross(u: Vector, v: Vector): Vector {
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

/** Negative for a left-handed cell. */
export function signedVolume(cell: ArrayLike<number>): number {
  return dot(cross(vectorAt(cell, 0), vectorAt(cell, 1)), vectorAt(cell, 2));
}

/** Whether the vectors span space by more than round-off could give. */
export function hasVolume(cell: ArrayLike<number>): boolean {
  const edges = [0, 1, 2].reduce((product, axis) => product * Math.hypot(...vectorAt(cell, axis)), 1);
  return Math.abs(signedVolume(cell)) > 1e-10 * edges;
}

/** The point moved by so many of each cell vector. */
export function moved(point: Vector, cell: ArrayLike<number>, [a, b, c]: Vector): Vector {
  return [
    point[0] + a * cell[0] + b * cell[3] + c * cell[6],
    point[1] + a * cell[1] + b * cell[4] + c * cell[7],
    point[2] + a * cell[2] + b * cell[5] + c * cell[8],
  ];
}

/** A cell in LAMMPS's form: a along x, and b in the xy plane. */
export function tiltedCell([x, y, z]: number[], [xy, xz, yz]: number[]): Float64Array {
  return Float64Array.of(x, 0, 0, xy, y, 0, xz, yz, z);
}

/** How far the corners of a cell in LAMMPS's form reach below and above its untilted box, along each axis. */
export function overhang([xy, xz, yz]: number[]): { below: Vector; above: Vector } {
  return {
    below: [Math.min(0, xy, xz, xy + xz), Math.min(0, yz), 0],
    above: [Math.max(0, xy, xz, xy + xz), Math.max(0, yz), 0],
  };
}

export function volumeOf(cell: ArrayLike<number>): number {
  return Math.abs(signedVolume(cell));
}

/** A position's fraction of cell vector k is its product with entry k. */
export function reciprocalsOf(cell: ArrayLike<number>): number[][] {
  const normalTo = (index: number): Vector => cross(vectorAt(cell, (index + 1) % 3), vectorAt(cell, (index + 2) % 3));
  return [0, 1, 2].map((index) => normalTo(index).map((component) => component / signedVolume(cell)));
}

/** Between opposite faces. */
export function widthsOf(cell: ArrayLike<number>): number[] {
  return reciprocalsOf(cell).map((row) => 1 / Math.hypot(...row));
}

export function boxCell(edges: number[]): Float64Array {
  return tiltedCell(edges, [0, 0, 0]);
}
