# Folding in explicit water by MUCAREM, after Yoda, Sugita and Okamoto (2014).
#
# You supply the two files: a peptide in a box of TIP3P water, as tleap writes them. For a droplet, add wallRadius.
# Relax a fresh box first with the method minimize, and take the structure.rst7 that it leaves.
#
# This is a job for a cluster. A step of 1 fs takes about 0.4 µs for each atom, so 13 residues in 1,400 waters cost
# half an hour of one core for each nanosecond. The paper's 15 ns for one walker are then 7 core-hours, and the
# microsecond in which its 36 residues in 3,500 waters folded five times is 50 core-days. Learning comes on top.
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
