// Replica exchange between the rows of a population, which run from hot to cold. Even and odd pairs
// of rows take turns, so a replica keeps its direction until a swap is refused.
#pragma once

#include <cstdint>
#include <vector>

namespace ergodic {

// The replicas first to first + count − 1 of every row. Different strands may be worked on at once.
struct Strand {
  uint32_t first, count;
};

class Exchange {
public:
  struct Ledger {
    Ledger(uint32_t rows, uint32_t width)
        : headings(size_t{rows} * width), attempts(rows - 1), swaps(rows - 1), roundTrips(width) {}

    // By row and replica. They outlive a block; the counts do not.
    std::vector<uint8_t> headings;
    // By pair of rows.
    std::vector<uint64_t> attempts, swaps;
    // By replica of a row.
    std::vector<uint64_t> roundTrips;
  };

  virtual ~Exchange() = default;
  // The strand's energies must be up to date, and are swapped along with the replicas.
  virtual void swap(Strand strand, uint64_t round) = 0;
  // The caller may change it, and later swaps go on from what it leaves.
  virtual Ledger& ledger() = 0;
};

}  // namespace ergodic
