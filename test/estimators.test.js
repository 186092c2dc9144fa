// Fits, quadrature and estimators of free energy on data whose answer is known exactly.
import { expect, test } from "vitest";
import { fitPolynomial, gaussLegendre, naturalSpline, polynomialAt } from "../dist/analysis/fits.js";
import { mbar } from "../dist/analysis/mbar.js";
import { bennettDifference, jarzynskiDifference, twoWayDifference } from "../dist/analysis/work.js";
import { randomFrom } from "./support/harness.js";

const range = (count, of) => Array.from({ length: count }, (_, k) => of(k));

test("a polynomial is recovered far from the origin, and weights count", () => {
  const x = range(9, (k) => 1000 + 10 * k);
  const cubic = [7, -0.3, 2e-4, 1e-7];
  const fit = fitPolynomial(
    x,
    x.map((each) => polynomialAt(cubic, each)),
    3,
  );
  expect(fit.map((value, power) => value / cubic[power])).toEqual(Array(4).fill(expect.closeTo(1, 6)));
  expect(fitPolynomial([0, 1], [0, 4], 0, [3, 1])).toEqual([1]);
});

test("quadrature is exact up to twice its order, and a spline follows a sine", () => {
  expect(gaussLegendre(8).reduce((sum, { node, weight }) => sum + weight * node ** 15, 0)).toBeCloseTo(1 / 16, 14);
  const spline = naturalSpline(range(21, (k) => Math.sin((Math.PI * k) / 20)));
  for (const at of [0.3, 7.5, 19.9]) expect(spline(at)).toBeCloseTo(Math.sin((Math.PI * at) / 20), 5);
});

// The standard errors are under 0.01, so 0.05 is a false alarm less than once in a million.
test("Gaussian works that obey Crooks's relation give their free energy, however large", () => {
  const random = randomFrom(1);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const [forward, backward] = [5000, -5000].map((difference) => range(20_000, () => difference + 0.5 + normal()));
  for (const estimator of [twoWayDifference, jarzynskiDifference, bennettDifference])
    expect(estimator(forward, backward)).toBeCloseTo(5000, 1);
});

test("MBAR undoes the biases of exact histograms, and says when they do not overlap", () => {
  const places = range(400, (k) => k / 20 - 5);
  const energyAt = (x) => 30 * x + Math.cos(3 * x);
  const reducedEnergies = range(6, (k) => places.map((x) => 4 * (x - 4 - k) ** 2));
  const weights = reducedEnergies.map((biases) => biases.map((bias, n) => Math.exp(-bias - energyAt(places[n]))));
  const totals = weights.map((own) => own.reduce((a, b) => a + b));
  const counts = range(6, (k) => 100 * (k + 1));
  const multiplicities = places.map((_, n) =>
    counts.reduce((sum, count, k) => sum + (count * weights[k][n]) / totals[k], 0),
  );
  const { freeEnergies, logWeights } = mbar({ reducedEnergies, counts, multiplicities });
  expect(freeEnergies).toEqual(totals.map((total) => expect.closeTo(Math.log(totals[0] / total), 7)));
  expect(logWeights[150] - logWeights[110]).toBeCloseTo(energyAt(places[110]) - energyAt(places[150]), 7);
  const apart = mbar({
    reducedEnergies: [
      [0, 2000],
      [2000, 0],
    ],
    counts: [1, 1],
  });
  expect(apart.freeEnergies[1]).toBeNaN();
});
