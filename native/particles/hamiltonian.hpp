// The gradient capability of atoms: a weighted sum of terms, which gives energy, forces and virial and
// knows nothing of what moves the atoms.
#pragma once

#include "particles/term.hpp"

namespace ergodic::particles {

class Hamiltonian {
public:
  struct WeightedTerm {
    std::unique_ptr<Term> term;
    double weight;
    bool isActive = true;
  };

  // Builds no lists yet.
  Hamiltonian(const Toolkit& toolkit, Atoms& atoms, std::vector<WeightedTerm> terms, double skin);

  // For the evaluations to come. The results of the last one stay as they are.
  void setCoupling(const Coupling& coupling);
  // Leaves the forces in the slots, so that the caller can collect each domain's while it moves them.
  void evaluate(bool withSums);
  void collectForces(const Domain& domain) const;
  // Both of the above, for all domains.
  void computeForces(bool withSums);

  // From the last evaluation that wanted sums.
  Sums sums() const { return weightedSums; }
  Readings readings() const { return lastReadings; }
  bool hasExtrapolated() const;

  std::vector<WeightedTerm> terms;
  Neighborhood neighborhood;

private:
  Buffer<std::byte> slotForces;
  std::vector<Sums> sumsByDomain;
  Sums weightedSums{};
  Readings lastReadings{};
};

}  // namespace ergodic::particles
