// The rigid motion that brings one set of points nearest to another, by Horn's quaternion (1987). It never mirrors.
import { matrices } from "../../libraries.js";
import { along, cross, dot, minus, type Vector } from "../vectors.js";

/** Largest first. */
export function eigensystemOf(symmetric: number[][]): { value: number; vector: number[] }[] {
  const { EigenvalueDecomposition } = matrices();
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  return realEigenvalues
    .map((value, k) => ({ value, vector: eigenvectorMatrix.getColumn(k) }))
    .sort((a, b) => b.value - a.value);
}

export function centerOf(points: readonly Vector[]): Vector {
  return points.reduce((center, point) => along(center, 1 / points.length, point), [0, 0, 0]);
}

/** The points, moved onto the target. */
export function superposed(points: readonly Vector[], target: readonly Vector[]): Vector[] {
  const [from, to] = [centerOf(points), centerOf(target)];
  const offsets = points.map((point) => minus(point, from));
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = [0, 1, 2].map((axis) =>
    offsets.reduce((row, offset, k) => along(row, offset[axis], minus(target[k], to)), [0, 0, 0]),
  );
  const [real, x, y, z] = eigensystemOf([
    [xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, yy - xx - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, zz - xx - yy],
  ])[0].vector;
  const imaginary: Vector = [x, y, z];
  return offsets.map((offset) => {
    const across = cross(imaginary, offset);
    return along(along(along(to, 1, offset), 2 * real, across), 2, cross(imaginary, across));
  });
}

export function rootMeanSquare(points: readonly Vector[], others: readonly Vector[]): number {
  const squares = points.map((point, k) => dot(minus(point, others[k]), minus(point, others[k])));
  return Math.sqrt(squares.reduce((a, b) => a + b) / points.length);
}
