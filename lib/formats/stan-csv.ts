// One chain's draws in the layout of CmdStan, which ArviZ and posterior read.

export interface StanDraw {
  logDensity: number;
  probability: number;
  depth: number;
  gradients: number;
  diverged: number;
  hamiltonian: number;
  coordinates: Float64Array;
}

export function* stanCsvLines(chain: number, stepSize: number, draws: readonly StanDraw[]): Generator<string> {
  const settings = {
    model: "ergodic",
    method: "sample",
    num_samples: draws.length,
    num_warmup: 0,
    save_warmup: 0,
    thin: 1,
    id: chain + 1,
  };
  for (const [name, value] of Object.entries(settings)) yield `# ${name} = ${value}\n`;
  const names = Array.from(draws[0].coordinates, (_, k) => `x.${k + 1}`);
  yield `lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,${names.join(",")}\n`;
  for (const { logDensity, probability, depth, gradients, diverged, hamiltonian, coordinates } of draws)
    yield `${[logDensity, probability, stepSize, depth, gradients, diverged, hamiltonian].join(",")},${coordinates.join(",")}\n`;
}
