#pragma once

#include "spins/hamiltonian.hpp"

namespace ergodic {

// Swendsen-Wang updates of one sample at one temperature. A satisfied bond freezes with probability
// 1 − exp(−2β|J|), and each cluster then takes its direction by heat bath in its total field.
class ClusterUpdate {
public:
  ClusterUpdate(const Hamiltonian& hamiltonian, uint32_t sample, double beta);

  // Updates one lane of a tile. Lanes of one tile must not be updated by several threads at once.
  void sweep(ThreadPool& pool, const SweptTile& tile, uint32_t lane, Key key, uint64_t first, uint64_t count) const;

private:
  struct Freezing {
    // In units of 2^−32.
    uint32_t threshold;
    bool negative;
  };

  const Hamiltonian& hamiltonian;
  double beta;
  std::vector<Freezing> freezing;
};

}  // namespace ergodic
