# The nearest energy minimum of a random 80:20 mixture with Kob and Andersen's parameters.
model:
  type: atoms
  structure: { count: 500, density: 1.2, composition: { A: 0.8, B: 0.2 } }
  potential:
    type: lennard-jones
    cutoff: 2.5
    truncation: force-shift
    pairs:
      - { between: [A, A], epsilon: 1, sigma: 1 }
      - { between: [A, B], epsilon: 1.5, sigma: 0.8, cutoff: 2 }
      - { between: [B, B], epsilon: 0.5, sigma: 0.88, cutoff: 2.2 }
method: { type: minimize }
seed: 1
