# Anneal a 3D spin glass: free energy, entropy and overlaps down to T = 0.8.
model:
  type: edwards-anderson
  size: [8, 8, 8]
  couplings: bimodal
method:
  type: population-annealing
  temperature: [2, 1.5, 1.1, 0.8]
seed: 1
