# Where hard spheres freeze, in the limit of infinite size.
model: { type: hard-spheres, dimension: 3, packingFraction: 0.545, count: 256, lattice: fcc }
method: { type: transition, between: [fcc, fluid], sizes: [256, 864] }
seed: 1
