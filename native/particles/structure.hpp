// How the atoms are arranged at one moment: their pair distances and their bond order.
#pragma once

#include "particles/neighborhood.hpp"
#include "particles/trajectories.hpp"

namespace ergodic::particles {

struct StructureReading {
  double order4, order6;
  // Each pair from both ends.
  std::vector<uint64_t> pairCounts;
};

// Changes nothing in the system. Its lists serve if they reach far enough; otherwise a copy gets its own.
StructureReading measureStructure(const Neighborhood& neighborhood, const StructureRequest& request);

}  // namespace ergodic::particles
