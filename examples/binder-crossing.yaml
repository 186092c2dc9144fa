# Three sizes of the 2D Ising model, whose Binder ratios cross at the critical point.
model: { type: ising, size: [8, 8] }
method:
  type: population-annealing
  temperature: { from: 2.15, to: 2.4, count: 11 }
scan:
  model.size: [[8, 8], [12, 12], [16, 16]]
seed: 1
