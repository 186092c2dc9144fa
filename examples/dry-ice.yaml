# The triple point of carbon dioxide at a reduced size; Do and Wheatley have 500 molecules.
model: { type: rigid-molecules, molecule: trappe-co2, count: 32, density: 0.02 }
method:
  type: dos-partitioning
  temperature: { from: 200, to: 230, count: 4 }
  densities:
    solid: [0.0198, 0.0204, 0.021]
    liquid: [0.0152, 0.0162, 0.0172]
    vapor: [0.0002, 0.0005]
  sweeps: 64
seed: 1
