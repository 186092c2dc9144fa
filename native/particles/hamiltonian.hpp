// The gradient capability of atoms: a weighted sum of terms, which gives energy, forces and virial and
// knows nothing of what moves the atoms.
#pragma once

#include "particles/term.hpp"

namespace ergodic::particles {

class Hamiltonian {
public:
  // A weight may be changed between evaluations.
  struct WeightedTerm {
    std::unique_ptr<Term> term;
    double weight;
    // Without the weight, from the last evaluation that wanted sums.
    Sums sums{};
  };

  // Builds no lists yet.
  Hamiltonian(const Toolkit& toolkit, Atoms& atoms, std::vector<WeightedTerm> terms, double skin);

  // Leaves the forces in the slots, so that the caller can collect each domain's while it moves them.
  void evaluate(bool withSums);
  void collectForces(const Domain& domain) const;
  // Both of the above, for all domains.
  void computeForces(bool withSums);

  // Weighted, from the last evaluation that wanted sums.
  Sums sums() const;
  bool hasExtrapolated() const;

  std::vector<WeightedTerm> terms;
  Neighborhood neighborhood;

private:
  Buffer<std::byte> slotForces;
  std::vector<Sums> sumsByDomain;
};

}  // namespace ergodic::particles
