# A density of your own. Further proposals carry the particle from one ring to another; with none it stays in the first.
model: { type: log-density, dimension: 2, module: four-rings.mjs }
method:
  type: bouncy-particle
  variant: reverse
  stepSize: 0.1
  jitter: 0.2
  extraChances: 19
until: { error: { mean: 0.01 } }
seed: 1
