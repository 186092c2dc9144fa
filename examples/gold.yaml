# Liquid gold from the ideal gas: its density of states, and its vapour pressure.
model:
  type: atoms
  structure: { lattice: fcc, cells: 3, latticeConstant: 4.2297, element: Au }
  potential: { type: sutton-chen, preset: gold, cutoff: half-box }
method:
  type: dos-perturbation
  energies: 80
  temperature: 2500
  # Persson's smallest λ/E, which is 0.05/2048 at 20 eV. Without this key, the chain goes all the way to the gas.
  smallestCoupling: 9.765625e-5
  samples: 32
seed: 1
