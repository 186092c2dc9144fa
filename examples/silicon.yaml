# The thermal expansion and heat capacity of silicon at 1 bar.
model:
  type: atoms
  structure: { lattice: diamond, cells: 3, latticeConstant: 5.431 }
  potential: { type: stillinger-weber, preset: silicon }
method:
  type: dynamics
  temperature: [300, 1200]
  pressure: 1
seed: 1
