// Least squares, splines and quadrature.
import { sum } from "./jackknife.js";

/** By Gaussian elimination with partial pivoting. Changes its arguments. */
export function solveLinear(matrix: number[][], right: number[]): number[] {
  const size = right.length;
  for (let column = 0; column < size; column++) {
    let pivot = column;
    for (let row = column; row < size; row++)
      if (Math.abs(matrix[row][column]) > Math.abs(matrix[pivot][column])) pivot = row;
    [matrix[column], matrix[pivot]] = [matrix[pivot], matrix[column]];
    [right[column], right[pivot]] = [right[pivot], right[column]];
    for (let row = 0; row < size; row++) {
      const factor = row === column ? 0 : matrix[row][column] / matrix[column][column];
      for (let k = column; k < size; k++) matrix[row][k] -= factor * matrix[column][k];
      right[row] -= factor * right[column];
    }
  }
  return right.map((value, row) => value / matrix[row][row]);
}

/** The coefficients, constant first. For low degrees, and x that is not far from 0 against its spread. */
export function fitPolynomial(
  x: readonly number[],
  y: readonly number[],
  degree: number,
  weights?: readonly number[],
): number[] {
  const scale = x.reduce((largest, each) => Math.max(largest, Math.abs(each)), 0) || 1;
  const moment = (power: number, values?: readonly number[]): number =>
    sum(x.map((each, k) => (weights?.[k] ?? 1) * (each / scale) ** power * (values?.[k] ?? 1)));
  const powers = Array.from({ length: degree + 1 }, (_, power) => power);
  const moments = Array.from({ length: 2 * degree + 1 }, (_, power) => moment(power));
  return solveLinear(
    powers.map((row) => moments.slice(row, row + degree + 1)),
    powers.map((row) => moment(row, y)),
  ).map((coefficient, power) => coefficient / scale ** power);
}

/** The natural cubic spline through values at 0, 1, 2 and so on. */
export function naturalSpline(values: readonly number[]): (at: number) => number {
  const last = values.length - 1;
  const curvature = values.map((_, k) => (k > 0 && k < last ? 6 * (values[k - 1] - 2 * values[k] + values[k + 1]) : 0));
  const diagonal = values.map(() => 4);
  for (let k = 2; k < last; k++) {
    diagonal[k] -= 1 / diagonal[k - 1];
    curvature[k] -= curvature[k - 1] / diagonal[k - 1];
  }
  for (let k = last - 1; k > 0; k--) curvature[k] = (curvature[k] - curvature[k + 1]) / diagonal[k];
  return (at) => {
    const k = Math.min(Math.max(Math.floor(at), 0), last - 1);
    const side = (share: number, knot: number): number =>
      share * values[knot] + ((share ** 3 - share) * curvature[knot]) / 6;
    return side(k + 1 - at, k) + side(at - k, k + 1);
  };
}

/** The nodes and weights of Gauss-Legendre quadrature on [0, 1], in rising order. */
export function gaussLegendre(count: number): { node: number; weight: number }[] {
  return Array.from({ length: count }, (_, k) => {
    let x = -Math.cos((Math.PI * (k + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let round = 0; round < 8; round++) {
      let [before, value] = [1, x];
      for (let n = 2; n <= count; n++) [before, value] = [value, ((2 * n - 1) * x * value - (n - 1) * before) / n];
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    return { node: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
}
