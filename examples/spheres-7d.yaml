# The free energy of the E7 crystal at a reduced size; Charbonneau et al. have 17496 spheres.
model: { type: hard-spheres, dimension: 7, packingFraction: 0.087, count: 2048, lattice: e7 }
method: { type: free-energy, phase: solid, sweeps: 128 }
until: { blocks: 8 }
seed: 1
