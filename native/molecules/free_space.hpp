// The non-bonded pairs of atoms without a cell, all of them, with an implicit solvent and a wall if there are any.
#pragma once

#include "molecules/pair_table.hpp"

namespace ergodic::molecules {

class FreeSpace {
public:
  struct Energies : FreeEnergies {
    double surface, wall;
  };

  // The table and the arguments must outlive it.
  FreeSpace(const Toolkit& toolkit, const PairTable& table, const Arguments& arguments, const std::string& prefix);

  Energies addForces(const particles::Composition& composition, AtomsById& atoms);

private:
  struct Share {
    Buffer<std::byte> own, partners, scratch;
    FreeEnergies energies;
  };

  void markExclusions(const PairTable& table);
  template <class Real> Real* column(int index) const {
    return reinterpret_cast<Real*>(columns.data()) + size_t(index) * view.padded;
  }
  template <class Body> void forShares(Body body);
  template <class Real> double total(size_t atom, size_t component) const;
  template <class Real> void findBornRadii();
  template <class Real> void addBornSlopes(Energies& energies);
  template <class Real> Energies addPairs(AtomsById& atoms);
  double addWall(const particles::Composition& composition, AtomsById& atoms) const;

  const Toolkit& toolkit;
  const PairKernels& kernels;
  const std::vector<double>& charges;
  FreeAtoms view{};
  Buffer<std::byte> columns, integralSlopes;
  std::vector<uint32_t> firstMask;
  std::vector<uint16_t> masks;
  std::vector<Share> shares;

  // Of generalised Born. Without the three constants of Onufriev, Bashford and Case, radii are not rescaled.
  std::vector<double> radii, rescaling, integrals, bornRadii, radiusSlopes;
  double radiusOffset = 0, surfaceTension = 0;

  // The wall acts on these atoms.
  std::vector<uint32_t> walled;
  double wallRadius = 0, wallStiffness = 0;
};

}  // namespace ergodic::molecules
