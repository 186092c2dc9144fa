// How the atoms are arranged at one moment: their pair distances and their bond order.
#pragma once

#include "particles/neighborhood.hpp"

namespace ergodic::particles {

struct StructureRequest {
  // The histogram of distances has `bins` equal bins up to `range`.
  double range;
  uint32_t bins;
  // Atoms closer than this are bonded.
  double bondLength;
};

struct StructureReading {
  // The global Q4 and Q6 of Steinhardt, Nelson and Ronchetti (1983); 0 without bonds.
  double order4, order6;
  // Each pair from both ends.
  std::vector<uint64_t> pairCounts;
};

// Changes nothing in the system. Its lists serve if they reach far enough; otherwise a copy gets its own.
StructureReading measureStructure(const Neighborhood& neighborhood, const StructureRequest& request);

}  // namespace ergodic::particles
