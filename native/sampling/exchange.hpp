// Replica exchange between the rows of a population, which run from hot to cold. Even and odd pairs
// of rows take turns, so a replica keeps its direction until a swap is refused.
#pragma once

#include "sampling/population.hpp"

namespace ergodic {

class Exchange {
public:
  Exchange(ThreadPool& pool, const PopulationShape& shape, std::vector<double> betas, Key key);

  // Swaps the energies along with the replicas.
  void swap(Population& population, Strand strand, std::span<double> energies, uint64_t round);

  // Where each replica is heading outlives a block; the counts do not.
  void transferHeadings(Archive& archive) { archive.fixedList(headings); }
  void transferCounts(Archive& archive);
  // Sets "attempts" and "swaps" by pair of rows, and "roundTrips" by replica of a row.
  void report(Reply& reply) const;

private:
  enum Heading : uint8_t { kUnknown, kColder, kHotter };

  void decide(Strand strand, std::span<double> energies, uint64_t round, uint32_t row, uint8_t* verdicts);

  ThreadPool& pool;
  uint32_t rows, width;
  std::vector<double> betas;
  Key key;
  std::vector<uint8_t> headings;
  // Strands add to these at once. They are whole numbers, so the order does not matter.
  std::mutex countsMutex;
  std::vector<double> attempts, swaps;
  std::vector<double> roundTrips;
};

}  // namespace ergodic
