// The zeros of Z(z) = Σ g exp(−z E) that lie nearest the real axis. Those are the ones that a double
// can resolve, and the ones that scale with the size.
import type { Estimate } from "../result.js";
import { canonical, type Levels, overVersions, type Versions } from "./spectrum.js";

type Complex = [real: number, imaginary: number];

/** Newton's method on Z exp(z⟨E⟩), which varies slowly. NaN if it does not settle. */
function zeroNear(levels: Levels, start: Complex, scale: number): Complex {
  let [real, imaginary] = start;
  for (let round = 0; round < 40; round++) {
    const { probabilities, energy } = canonical(levels, real);
    let [a, b, c, d] = [0, 0, 0, 0];
    for (let k = 0; k < probabilities.length; k++) {
      if (probabilities[k] < 1e-18) continue;
      const excess = levels.energies[k] - real * levels.variances[k] - energy;
      const weight = probabilities[k] * Math.exp((-levels.variances[k] * imaginary ** 2) / 2);
      const [cosine, sine] = [weight * Math.cos(imaginary * excess), -weight * Math.sin(imaginary * excess)];
      [a, b, c, d] = [a + cosine, b + sine, c - excess * cosine, d - excess * sine];
    }
    const step = [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
    const length = Math.hypot(...step);
    if (length < 1e-9 * scale) return [real, imaginary];
    [real, imaginary] = [real, imaginary].map((part, k) => part - step[k] * Math.min(1, scale / length));
  }
  return [Number.NaN, Number.NaN];
}

const mostZeros = 3;

/** With real parts from `low` to `high`, nearest first, as far as the data fix them. */
export function nearestZeros(versions: Versions, low: number, high: number): { real: Estimate; imaginary: Estimate }[] {
  const [whole] = versions;
  const scanned = Array.from({ length: 65 }, (_, k) => low + ((high - low) * k) / 64).map((real) => ({
    real,
    variance: canonical(whole, real).variance,
  }));
  const widest = scanned.reduce((most, each) => (each.variance > most.variance ? each : most));
  const scale = 1 / Math.sqrt(widest.variance);
  if (!Number.isFinite(scale)) return [];
  const found: Complex[] = [];
  // Around the widest distribution, and then all along the range, since a small system has zeros far from there.
  const starts = [
    ...[0, -1, 1, -2.5, 2.5].map((across) => widest.real + across * scale),
    ...scanned
      .filter(({ real }, k) => k % 8 === 4 && Math.abs(real - widest.real) < 30 * scale)
      .map(({ real }) => real),
  ];
  for (const real of starts)
    for (const up of [1.5, 2.5, 3.5, 4.5, 6, 8]) {
      const zero = zeroNear(whole, [real, up * scale], scale / 2);
      const isNew = found.every((other) => Math.hypot(other[0] - zero[0], other[1] - zero[1]) > 1e-4 * scale);
      if (isNew && zero[0] >= low && zero[0] <= high && zero[1] > 0) found.push(zero);
    }
  const estimates = found
    .sort((a, b) => a[1] - b[1])
    .slice(0, mostZeros)
    .map((zero) => overVersions(versions, (levels) => zeroNear(levels, zero, scale / 8)));
  // A zero that noise has made moves by a good part of the distance between zeros.
  const firstUnsure = estimates.findIndex(
    ([real, imaginary]) => !(Math.hypot(real.error ?? 0, imaginary.error ?? 0) < 0.1 * scale),
  );
  return estimates
    .slice(0, firstUnsure < 0 ? undefined : firstUnsure)
    .map(([real, imaginary]) => ({ real, imaginary }));
}
