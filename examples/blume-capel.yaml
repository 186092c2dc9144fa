# The peak of the heat capacity near the tricritical point. The two phases have nearly the same energy there,
# so the walk is flat in the number of spins that are not 0.
model: { type: blume-capel, size: [16, 16], crystalField: 1.9696 }
method:
  type: multicanonical
  flatIn: occupancy
  temperature: { from: 0.55, to: 0.67, count: 25 }
seed: 1
