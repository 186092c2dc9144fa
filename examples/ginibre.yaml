# The eigenvalues of a random complex matrix as a gas. The report has their density beside the exact one.
model: { type: coulomb-gas, ensemble: ginibre, count: 50, beta: 2 }
method: { type: hmc, variant: generalized }
until: { error: { largestModulus: 2e-4 } }
seed: 1
