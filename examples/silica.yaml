# Liquid silica at 2.2 g/cm³ by transition-matrix sampling, after Shell, Debenedetti and Panagiotopoulos (2003).
# Their 150 ions reach down to where the liquid is slow, which takes far longer. This is a smaller cell, and hotter.
model:
  type: atoms
  structure: { count: 48, density: 0.06615, composition: { Si: 1, O: 2 } }
  potential: { type: buckingham-coulomb, preset: bks-silica, cutoff: 4.4 }
method:
  type: transition-matrix
  temperature: [7000, 8000]
seed: 1
