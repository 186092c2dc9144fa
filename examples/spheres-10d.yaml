# A short trial of the P10c crystal in its smallest cell; Charbonneau et al. have 81920 spheres.
model: { type: hard-spheres, dimension: 10, packingFraction: 0.0229, count: 40960, lattice: p10c }
# For a result that can be trusted, remove the last three keys and `until`.
method: { type: free-energy, phase: solid, integrationPoints: 5, equilibrationSweeps: 64, sweeps: 16 }
until: { blocks: 2 }
seed: 1
