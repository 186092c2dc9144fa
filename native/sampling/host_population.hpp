// The base of populations on the CPU. A model gives it ways to move replicas, and gets the lineage
// and the exchange.
#pragma once

#include "sampling/population.hpp"

namespace ergodic {

struct Move {
  uint32_t from, to;
};

class HostPopulation : public Population {
public:
  HostPopulation(ThreadPool& threads, const PopulationShape& wanted)
      : pool(threads), shape(wanted), energies(size_t{shape.rows} * shape.width) {}

  std::vector<double> readEnergies() const final { return energies; }
  std::unique_ptr<Lineage> newLineage() final;
  std::unique_ptr<Exchange> newExchange(std::vector<double> betas, Key key) final;

  // For one row of one sample. No replica is both read and written. Leaves the energies to the caller.
  virtual void copy(std::span<const Move> moves, uint32_t newWidth) = 0;
  // Rows pair up from `firstRow` on. Swaps the strand's replica r in pair p where accepted[p × count + r] is 1.
  virtual void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) = 0;

  ThreadPool& pool;
  // As it was at the start.
  const PopulationShape shape;
  // Row by row.
  std::vector<double> energies;
};

}  // namespace ergodic
