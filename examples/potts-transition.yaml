# The first-order transition of the 10-state Potts model, where its two phases have equal weight.
model: { type: potts, size: [34, 34], states: 10 }
method:
  type: multicanonical
  temperature: { from: 0.695, to: 0.71, count: 16 }
until: { error: { transitionTemperature: 1e-4 } }
seed: 1
