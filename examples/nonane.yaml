# How often each of four chances is taken, at a step near the limit of stability.
model: { type: alkane, carbons: 9 }
method: { type: hmc, variant: extra-chance, extraChances: 3, stepSize: 0.024, leapfrogSteps: 20 }
until: { error: { energy: 0.01 } }
seed: 1
