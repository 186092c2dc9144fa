# The melting point of a small Lennard-Jones crystal, with its latent heat.
model:
  type: atoms
  structure: { lattice: fcc, cells: 4, density: 1 }
  potential: { type: lennard-jones, cutoff: 2.5 }
method:
  type: transition
  between: [fcc, fluid]
  pressure: 2.185
  bracket: [0.7, 0.9]
seed: 1
