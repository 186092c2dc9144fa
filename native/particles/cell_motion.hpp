// How a cell may change under pressure, and how stiff it is.
#pragma once

#include "particles/hamiltonian.hpp"

namespace ergodic::particles {

enum class CellMotion { Fixed, Isotropic, PerAxis, AlongZ };

inline CellMotion cellMotionOf(const Arguments& arguments) {
  return CellMotion(arguments.choice("barostat", {"none", "isotropic", "per-axis", "z"}));
}

// The part of a vector over x, y and z that the motion allows.
inline Vector3 allowedPart(CellMotion motion, const Vector3& vector) {
  const double mean = (vector[0] + vector[1] + vector[2]) / 3;
  if (motion == CellMotion::Isotropic) return {mean, mean, mean};
  if (motion == CellMotion::AlongZ) return {0, 0, vector[2]};
  return motion == CellMotion::PerAxis ? vector : Vector3{};
}

// −d virial/d ln(edge) for one axis when all three stretch together with the atoms, which is the
// stiffest way for a cell to move. Leaves the system as it was, but for rounding and its forces.
double affineStiffness(Hamiltonian& hamiltonian);

// Throws if one edge has stretched twice as much as another. Under a barostat for each axis, that is
// the free wandering of a fluid's cell, which ends in a film a few atoms thick.
void requireSolidShape(const Cell& cell, const Cell& first, uint64_t step);

// Throws if a cell has run away from its first volume, which would exhaust the memory or never end.
void requireSoundCell(const Atoms& atoms, double firstVolume, double length, const std::string& when);

}  // namespace ergodic::particles
