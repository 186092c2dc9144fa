# The heat capacity of a model protein peaks where it collapses. It takes a minute or two.
model:
  type: bead-chain
  sequence: BBBBBBBBB NNN LBLBLBLB NNN BBBBBBBBB NNN LBLBLBLBLBL
method:
  type: multicanonical
  sampler: hmc
  leapfrogSteps: 20
  temperature: { from: 0.5, to: 1, count: 21 }
seed: 1
