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

/** The coefficients, constant first, by polynomials that are orthogonal over the points (Forsythe's recurrence). */
export function fitPolynomial(
  x: readonly number[],
  y: readonly number[],
  degree: number,
  weights?: readonly number[],
): number[] {
  const inner = (a: readonly number[], b: readonly number[]): number =>
    sum(a.map((value, k) => (weights?.[k] ?? 1) * value * b[k]));
  let fit = Array<number>(degree + 1).fill(0);
  let residuals = y;
  let before = { values: x.map(() => 0), coefficients: fit, norm: 1 };
  let [values, coefficients] = [x.map(() => 1), fit.map((_, power) => Number(power === 0))];
  for (let order = 0; order <= degree; order++) {
    const norm = inner(values, values);
    const share = inner(values, residuals) / norm;
    fit = fit.map((each, power) => each + share * coefficients[power]);
    residuals = residuals.map((each, k) => each - share * values[k]);
    const raised = values.map((value, k) => value * x[k]);
    const [center, fall, last] = [inner(raised, values) / norm, norm / before.norm, before];
    before = { values, coefficients, norm };
    values = values.map((value, k) => raised[k] - center * value - fall * last.values[k]);
    coefficients = coefficients.map(
      (each, power, all) => (all[power - 1] ?? 0) - center * each - fall * last.coefficients[power],
    );
  }
  return fit;
}

export function polynomialAt(coefficients: readonly number[], x: number): number {
  return coefficients.reduceRight((total, coefficient) => total * x + coefficient, 0);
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
      let before = 1;
      let value = x;
      for (let n = 2; n <= count; n++) {
        const next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
        before = value;
        value = next;
      }
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    return { node: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
}

/**
 * What a Gauss-Legendre sum of these terms misses of its integral. The rule first fails at degree 2n, and the
 * integrand's Legendre moments are taken to fall on to there as they do up to degree n. The factor 3 makes it an upper
 * estimate for the integrands of tethered crystals.
 */
export function gaussRuleError(terms: readonly number[]): number {
  const moments = terms.map(() => 0);
  for (const [k, { node }] of gaussLegendre(terms.length).entries())
    for (let [n, before, value] = [0, 0, 1]; n < terms.length; n++) {
      moments[n] += terms[k] * value;
      [before, value] = [value, ((2 * n + 1) * (2 * node - 1) * value - n * before) / (n + 1)];
    }
  return (3 * Math.hypot(...moments.slice(-2)) ** 2) / Math.abs(moments[0]);
}
