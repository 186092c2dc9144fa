# The Gibbs energy, entropy and volume of a silicon crystal from 300 K to 900 K.
model:
  type: atoms
  structure: { lattice: diamond, cells: 3, latticeConstant: 5.431 }
  potential: { type: stillinger-weber, preset: silicon }
method:
  type: free-energy
  phase: solid
  temperature: [300, 600, 900]
  pressure: 1
seed: 1
