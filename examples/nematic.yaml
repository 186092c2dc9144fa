# The peak of the heat capacity where a lattice of rods becomes nematic.
model: { type: lebwohl-lasher, size: [12, 12, 12] }
method:
  type: wang-landau
  temperature: { from: 1.11, to: 1.14, count: 31 }
  energyRange: [-2400, -1000]
seed: 1
