# Binder ratio and correlation length of 512 spin-glass samples, by replica exchange.
model:
  type: edwards-anderson
  size: [6, 6, 6]
  samples: 512
method:
  type: replica-exchange
  temperature: { from: 1, to: 1.3, count: 4 }
seed: 1
