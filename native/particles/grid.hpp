// Sorts atoms into clusters of four and the clusters into domains. The outcome depends on the
// positions and the cell alone: not on the earlier order, and not on the threads.
//
// The cell is cut into columns along its third edge, each about as wide as four atoms take, and a
// column's atoms make clusters from the bottom up. Coordinates here are fractions of the grid, which
// is the cell along a periodic edge and the extent of the atoms along an open one.
#pragma once

#include "particles/atoms.hpp"

namespace ergodic::particles {

class Grid {
public:
  struct Cluster {
    // Its atoms stand at places 4 × number onwards.
    uint32_t number, atoms;
    double bottom, top;
  };

  struct Block {
    std::array<int, 2> firstColumn, endColumn;
    uint32_t layer;
    // Its clusters, with empty ones at the end to fill the last group.
    uint32_t firstCluster, endCluster;
  };

  // Reorders the atoms, which must have been wrapped. `radius` is that of the search to come.
  void sort(ThreadPool& pool, Atoms& atoms, double radius);

  std::span<const Cluster> column(int x, int y) const {
    const size_t index = size_t(x) * size_t(columns[1]) + size_t(y);
    return {clusters.data() + firstOfColumn[index], clusters.data() + firstOfColumn[index + 1]};
  }

  // Which of a column's clusters belong to a layer of blocks.
  SlotRange layerOf(size_t columnLength, uint32_t layer) const {
    return {uint32_t(columnLength * layer / layers), uint32_t(columnLength * (layer + 1) / layers)};
  }

  // The grid's fractions of the cell's edges begin at `start` and span `extent`.
  Vector3 start{}, extent{};
  // Between opposite faces of the grid.
  Vector3 widths{};
  std::array<int, 2> columns{};
  uint32_t layers = 1;
  std::vector<Block> blocks;

private:
  struct Entry {
    // The height, then the id.
    uint64_t key;
    uint32_t place;
    bool operator<(const Entry& other) const { return key < other.key; }
  };

  void measure(ThreadPool& pool, const Atoms& atoms, double radius);
  void chooseColumns(const Atoms& atoms, double radius);
  void fillColumns(ThreadPool& pool, const Atoms& atoms);
  void cutIntoBlocks(size_t atomCount);

  // By place, in units of 2^−32 of the grid.
  std::vector<std::array<uint32_t, 3>> fractions;
  std::vector<Entry> entries;
  std::vector<uint32_t> firstEntry, firstOfColumn, sources;
  std::vector<Cluster> clusters;
};

}  // namespace ergodic::particles
