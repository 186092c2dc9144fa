# Many samples of a spin glass, with a Slurm script that shares them among ranks and survives the time limit.
model: { type: edwards-anderson, size: [6, 6, 6], samples: 64 }
method: { type: population-annealing, temperature: [1.5, 1.1, 0.8], population: 8192 }
until: { blocks: 8 }
seed: 1
