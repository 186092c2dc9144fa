// The number of metastable states of a spin glass, to first order in 1/z (Bray and Moore 1981).

/** Φ′(τ)/Φ(τ) for the normal distribution, from Φ(τ) = 1/2 + Φ′(τ) (τ + τ³/3 + τ⁵/15 + …). */
function hazard(tau: number): number {
  let series = 0;
  for (let [term, odd] = [tau, 1]; Math.abs(term) > 1e-17; odd += 2, term *= tau ** 2 / odd) series += term;
  return 1 / (Math.sqrt(Math.PI / 2) * Math.exp(tau ** 2 / 2) + series);
}

/** Below the first, the solution is unstable; above the second, the series loses its digits. */
const [lowest, highest] = [-0.672, -0.12];

/** ln Ω/N at ε = E/(N J √z), or undefined where it does not hold. */
export function brayMoore(scaledEnergy: number, degree: number): number | undefined {
  if (!(scaledEnergy > lowest && scaledEnergy < highest)) return undefined;
  let [low, high] = [-4.5, 2];
  for (let round = 0; round < 60; round++) {
    const middle = (low + high) / 2;
    if (2 * scaledEnergy + middle + hazard(middle) > 0) high = middle;
    else low = middle;
  }
  const [tau, square] = [low, scaledEnergy ** 2];
  const leading = square + 2 * scaledEnergy * tau - Math.log(Math.sqrt(Math.PI / 2) * (-2 * scaledEnergy - tau));
  return leading - (square * (tau ** 2 - 2 * square)) / degree;
}
