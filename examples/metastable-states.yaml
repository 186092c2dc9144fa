# How many local minima a small spin glass has: `complexity` is ln⟨N_S⟩/N.
model: { type: edwards-anderson, size: [4, 4, 4], couplings: gaussian, samples: 400 }
method: { type: metastable-states, ensembles: 8 }
seed: 1
