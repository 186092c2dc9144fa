# 108 Lennard-Jones atoms melt and freeze many times in one run. It takes a minute or two.
model:
  type: atoms
  structure: { lattice: fcc, cells: [3, 3, 3], density: 1 }
  potential: { type: lennard-jones, cutoff: half-box, truncation: tail }
method:
  type: multithermal
  temperature: { from: 0.98, to: 1.1, count: 25 }
  pressure: 3.63
  flatIn: crystallinity
seed: 1
