# A crystal whose halves slide, in the periodic field, at a reduced size; Charbonneau et al. have 39366 spheres.
model: { type: hard-spheres, dimension: 9, packingFraction: 0.0322, count: 1024, lattice: d9plus }
method: { type: free-energy, phase: solid, sweeps: 256 }
until: { blocks: 8 }
seed: 1
