# The heat capacity of a model protein peaks where it collapses. It takes about a minute.
model:
  type: bead-chain
  sequence: BBBBBBBBB NNN LBLBLBLB NNN BBBBBBBBB NNN LBLBLBLBLBL
method:
  type: multicanonical
  sampler: hmc
  leapfrogSteps: 20
  sweeps: 6000
  temperature: { from: 0.5, to: 1, count: 21 }
seed: 1
