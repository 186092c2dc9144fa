// One block of the grid with everything that it needs of the others, and its neighbour lists.
#pragma once

#include "particles/grid.hpp"

namespace ergodic::particles {

// How far each list must reach, without its skin; 0 if it is not wanted. particles/kernels.hpp describes them.
struct ListRanges {
  double clusterPairs, atomRows;
};

struct Domain {
  void build(const Toolkit& toolkit, const Atoms& atoms, const Grid& grid, const Grid::Block& block, ListRanges ranges,
             double skin);
  // Follows the cell, which a barostat may have changed since the build.
  void updateShifts(const Cell& cell);
  // Without scratch.
  DomainView view(const Atoms& atoms) const;

  uint32_t firstPlace() const { return kClusterAtoms * firstCluster; }
  uint32_t endPlace() const { return kClusterAtoms * (firstCluster + ownCount); }

  uint32_t firstCluster = 0, ownCount = 0;
  // Between opposite corners, at the last build.
  double diagonal = 0;
  // Where its slots start among those of all domains.
  size_t firstSlot = 0;
  std::vector<Slot> slots;
  // By image, in cell edges: the periodic shift less the domain's centre. And the same in space.
  std::vector<Vector3> imageFractions, shifts;
  std::vector<uint32_t> firstPair, pairs, firstRow, rows;
  uint32_t longestList = 0;
};

}  // namespace ergodic::particles
