// CHARMM's correction maps as bicubic patches, whose slopes are those of periodic cubic splines (MacKerell et al. 2004).

/** Per step. They solve s[k − 1] + 4 s[k] + s[k + 1] = 3 (y[k + 1] − y[k − 1]), and each sweep halves their error. */
function splineSlopes(values: readonly number[]): number[] {
  const count = values.length;
  const slopes = values.map(() => 0);
  for (let sweep = 0; sweep < 60; sweep++)
    for (let k = 0; k < count; k++) {
      const [before, after] = [(k + count - 1) % count, (k + 1) % count];
      slopes[k] = (3 * (values[after] - values[before]) - slopes[before] - slopes[after]) / 4;
    }
  return slopes;
}

/** From the constant up, the cubic that joins entry k to the next. */
function splineCubics(values: readonly number[]): number[][] {
  const slopes = splineSlopes(values);
  return values.map((value, k) => {
    const next = (k + 1) % values.length;
    const rise = values[next] - value;
    return [value, slopes[k], 3 * rise - 2 * slopes[k] - slopes[next], slopes[k] + slopes[next] - 2 * rise];
  });
}

/** By the step of φ, the step of ψ, the power of φ's fraction of a step and that of ψ's. */
export function bicubicPatches(map: readonly number[]): Float64Array {
  const steps = Math.sqrt(map.length);
  const alongPsi = Array.from({ length: steps }, (_, phi) => splineCubics(map.slice(phi * steps, (phi + 1) * steps)));
  const patches = new Float64Array(16 * map.length);
  for (let psi = 0; psi < steps; psi++)
    for (let psiPower = 0; psiPower < 4; psiPower++)
      for (const [phi, cubic] of splineCubics(alongPsi.map((row) => row[psi][psiPower])).entries())
        for (const [phiPower, term] of cubic.entries())
          patches[16 * (phi * steps + psi) + 4 * phiPower + psiPower] = term;
  return patches;
}
