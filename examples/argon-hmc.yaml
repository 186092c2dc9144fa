# 108 atoms of liquid argon from 100 K to 180 K in one run. ε/k_B is 120 K, and σ is 3.41 Å.
model:
  type: atoms
  structure: { count: 108, density: 0.887 }
  potential: { type: lennard-jones, cutoff: half-box, truncation: cut }
method: { type: multicanonical, sampler: hmc, temperature: [0.833333, 1.5] }
seed: 1
