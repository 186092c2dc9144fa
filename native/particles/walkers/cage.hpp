// The cage of a crystal (Do and Wheatley 2013): the vector between two neighbouring sites' occupants stays within
// k times its ideal length of its ideal value. It does not change when the crystal is shifted or scaled.
#pragma once

#include "core/service.hpp"
#include "particles/walkers/arrangement.hpp"

namespace ergodic::particles {

class Cage {
public:
  // lib/models/cage.ts says what the arguments are.
  Cage(const Arguments& arguments, size_t count);
  // Null if they have no cage.
  static std::shared_ptr<const Cage> of(const Arguments& arguments, size_t count);

  // The largest k² of the bonds of one atom, if it were at this place.
  double squaredStretch(std::span<const Fractions> all, uint32_t atom, const Fractions& at) const;
  bool allows(std::span<const Fractions> all, uint32_t atom, const Fractions& at) const {
    return squaredStretch(all, atom, at) <= limit * limit;
  }
  // Whether one of the atom's bonds is within a twentieth of the limit.
  bool touches(std::span<const Fractions> all, uint32_t atom) const {
    return squaredStretch(all, atom, all[atom]) > 0.95 * 0.95 * limit * limit;
  }
  double touchingShare(std::span<const Fractions> all) const;
  // The largest 2u·R/R² over the faces of the atom's Wigner-Seitz cell, which is under 1 inside it.
  double cellReach(uint32_t atom, const Fractions& at) const;

  struct Bond {
    uint32_t other;
    double inverseSquare;
  };
  std::span<const Bond> bondsOf(uint32_t atom) const {
    return {bonds.data() + firstBond[atom], bonds.data() + firstBond[atom + 1]};
  }

  const double limit;
  Cell cell{};
  std::vector<Fractions> sites;

private:
  Vector3 lengthOf(const Fractions& turns) const;

  // By atom.
  std::vector<uint64_t> firstBond, firstFace;
  std::vector<Bond> bonds;
  // 2R/R²
  std::vector<Vector3> faces;
};

}  // namespace ergodic::particles
