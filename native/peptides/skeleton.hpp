// What never changes of a peptide with rigid bonds and bond angles: a tree of atoms, the dihedrals that turn its
// branches, and the coefficients of its pairs. Angles are in degrees, and energies over k_B.
#pragma once

#include "core/aligned_array.hpp"
#include "core/service.hpp"
#include "peptides/rotation.hpp"

namespace ergodic::peptides {

struct Dihedral {
  // It turns about the bond from `base` to `tip`, and moves the atoms after the tip and before `end`.
  uint32_t base, tip, end;
  // The number of the nearest dihedral that moves this one's branch, counted from 1; or 0.
  uint32_t parent;
  // Where all dihedrals are 0.
  Vector axis;
  double inverseLength;
  // The energy is |amplitude| + amplitude × cos(multiplicity × angle).
  double amplitude;
  uint32_t multiplicity;
  // They hold every pair whose distance it changes, once, and some whose distance it keeps.
  std::vector<Strip> strips;

  Turn multiple(Turn turn) const { return multiplicity == 2 ? turn * turn : turn * turn * turn; }
  double energyAt(Turn turn) const { return std::abs(amplitude) + amplitude * multiple(turn).cosine; }
  double slopeAt(Turn turn) const { return -amplitude * multiplicity * multiple(turn).sine * kRadiansPerDegree; }
};

// The atoms at some angles.
struct Conformation {
  // Axis by axis.
  AlignedNumbers position;
  // By dihedral. The motions take atoms from where all dihedrals are 0, and the first is that of the root.
  std::vector<Turn> turns;
  std::vector<RigidMotion> motions;
};

class Skeleton {
public:
  Skeleton(Machine machine, const Arguments& arguments);

  void build(const double* angles, Conformation& conformation) const;
  double torsionEnergy(const Conformation& conformation) const;
  Vector positionOf(const Conformation& conformation, size_t atom) const {
    return {conformation.position[atom], conformation.position[stride + atom],
            conformation.position[2 * stride + atom]};
  }
  // The unit vector along the bond.
  Vector axisOf(const Conformation& conformation, const Dihedral& dihedral) const;
  Pairs pairsIn(const std::vector<Strip>& some) const { return {table.data(), some.data(), some.size(), stride}; }
  Pairs allPairs() const { return pairsIn(strips); }
  size_t rowCount() const { return table.size(); }

  const PeptideKernels& kernels;
  const size_t atoms, stride;
  std::vector<Dihedral> dihedrals;

private:
  void addDihedrals(const Arguments& arguments);
  void tabulatePairs(const Arguments& arguments);

  // By atom: where it is when all dihedrals are 0, and the number of the last one that moves it.
  std::vector<Vector> rest;
  std::vector<uint32_t> movers;
  std::vector<Strip> strips;
  std::vector<PairRow, LineAllocator<PairRow>> table;
  // Of the dihedrals that are held.
  const double heldTorsionEnergy;
};

}  // namespace ergodic::peptides
