# How the energy and the correlation length of a spin glass age after a quench.
model:
  type: edwards-anderson
  size: [12, 12, 12]
  samples: 512
method:
  type: relaxation
  temperature: 1.1
  sweeps: 1024
seed: 1
