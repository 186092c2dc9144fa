# The 2D Ising model near its critical point, by cluster updates, to a stated precision.
model:
  type: ising
  size: [32, 32]
method:
  type: monte-carlo
  update: cluster
  temperature: [2.2, 2.269, 2.35]
until:
  error: { energy: 0.002 }
seed: 1
