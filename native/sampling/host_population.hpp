// The base of populations on the CPU. A model gives it ways to move replicas, and gets the lineage
// and the exchange.
#pragma once

#include "core/team.hpp"
#include "sampling/population.hpp"

namespace ergodic {

struct Move {
  uint32_t from, to;
};

class HostPopulation : public Population {
public:
  HostPopulation(ThreadPool& threads, const PopulationShape& wanted)
      : HostPopulation(threads, wanted, Division({}, wanted.width, 1)) {}
  HostPopulation(ThreadPool& threads, const PopulationShape& wanted, const Division& replicas)
      : pool(threads),
        shape(wanted),
        division(replicas),
        energies(size_t{shape.rows} * division.countOf(shape.width)) {}

  Division replicasHere() const final { return division; }
  std::vector<double> readEnergies() const final { return energies; }
  std::unique_ptr<Lineage> newLineage() final;
  std::unique_ptr<Exchange> newExchange(std::vector<double> betas, Key key) final;

  // For one row of one sample. No replica is both read and written. Leaves the energies to the caller.
  virtual void copy(std::span<const Move> moves, uint32_t newWidth) = 0;
  // For replicas that change ranks, which are listed in order. Each takes the same number of words.
  virtual std::vector<uint32_t> pack(std::span<const uint32_t>) { return {}; }
  virtual void unpack(std::span<const uint32_t>, std::span<const uint32_t>) {}
  // Rows pair up from `firstRow` on. Swaps the strand's replica r in pair p where accepted[p × count + r] is 1.
  virtual void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) = 0;

  ThreadPool& pool;
  // As it was at the start.
  const PopulationShape shape;
  // Where a team shares one row, this member's energies and moves count from its own first replica.
  const Division division;
  // Row by row.
  std::vector<double> energies;
};

}  // namespace ergodic
