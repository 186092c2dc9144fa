# The maximum cut of a graph in a Gset-style file.
model:
  type: spin-graph
  file: max-cut.txt
  convention: max-cut
method:
  type: ground-state
seed: 1
