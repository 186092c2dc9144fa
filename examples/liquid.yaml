# The equation of state and structure of a Lennard-Jones liquid, to a stated precision.
model:
  type: atoms
  structure: { count: 500, density: 0.8 }
  potential: { type: lennard-jones, cutoff: 2.5 }
method:
  type: dynamics
  temperature: [1.4, 0.9]
until: { error: { energy: 0.002 } }
seed: 1
