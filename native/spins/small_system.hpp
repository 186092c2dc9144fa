// One sample of a system small enough that a state is an integer: bit i is set if site i is down.
// States come in pages that share their high bits.
#pragma once

#include "spins/hamiltonian.hpp"

namespace ergodic {

class SmallSystem {
public:
  static constexpr uint32_t kMostSites = 36;

  SmallSystem(const Hamiltonian& hamiltonian, uint32_t sample);

  uint64_t pages() const { return uint64_t{1} << (sites - pageBits); }
  size_t pageSize() const { return size_t{1} << pageBits; }
  // Each has one entry per state of the page.
  std::vector<double> energies(uint64_t page) const;
  // |Σ s exp(ikx)|² / N², averaged over the longest axes; zero off a periodic lattice.
  std::vector<double> waves(uint64_t page) const;
  double linkOverlap(uint64_t differingSites) const;

  const uint32_t sites, pageBits;

private:
  // Σ coefficient × spin for each state of a page.
  std::vector<double> linearForm(uint64_t page, const std::vector<double>& coefficients) const;

  const Graph& graph;
  std::vector<double> couplings, fields;
  // Of the bonds within the low bits.
  std::vector<double> innerEnergies;
};

}  // namespace ergodic
