# Folding in explicit water by MUCAREM, after Yoda, Sugita and Okamoto (2014).
#
# You supply the two files: a peptide in a box of TIP3P water, as tleap writes them. For a droplet, add wallRadius.
# Relax a fresh box first with the method minimize, and take the structure.rst7 that it leaves.
#
# This is a job for a cluster. A step of about 1 fs takes 0.5 µs for each atom, so 13 residues in 1,400 waters cost
# 40 minutes of one core for each nanosecond, and 10 hours for the paper's 15 ns. Each microsecond of its 36 residues
# in 3,500 waters costs 65 core-days. Learning the weight comes on top.
model:
  type: molecule
  topology: peptide.prmtop
  coordinates: peptide.rst7
  solvent: explicit
method:
  type: multicanonical
  weights: mucarem
  windows: 4
  temperature: { from: 280, to: 700, count: 8, spacing: geometric }
until: { error: { radiusOfGyration: 0.1 } }
seed: 1
