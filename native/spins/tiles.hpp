// The packed spins of a population, and the operations that only move them.
#pragma once

#include "core/aligned_array.hpp"
#include "sampling/population.hpp"
#include "spins/kernels.hpp"

namespace ergodic {

// Each row has whole tiles of its own. Across samples, a tile is one replica of every sample.
class Tiles {
public:
  Tiles(ThreadPool& pool, uint32_t sites, const PopulationShape& shape);

  uint32_t width() const { return rowWidth; }
  uint32_t lanesPerTile() const { return fullLanes; }
  uint32_t perRow() const { return tilesFor(rowWidth); }
  uint32_t count() const { return rows * perRow(); }
  uint32_t rowOf(uint32_t tile) const { return tile / perRow(); }
  // Row by row.
  std::vector<uint32_t> inStrand(Strand strand) const;
  // The index in its row of the replica in a tile's first lane.
  uint32_t firstReplica(uint32_t tile) const { return tile % perRow() * fullLanes; }
  uint32_t lanesIn(uint32_t tile) const { return std::min(fullLanes, rowWidth - firstReplica(tile)); }
  Word* operator[](uint32_t tile) const { return words.data() + tile * stride; }

  // Keeps the replicas that remain. For one row.
  void resize(uint32_t newWidth);
  void copy(const Kernels& kernels, std::span<const Move> moves);
  void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted);
  // Words are stored by spin, so that a snapshot does not depend on the order of updates.
  void transfer(Archive& archive, const std::vector<uint32_t>& siteOf);

private:
  uint32_t tilesFor(uint32_t replicas) const { return (replicas + fullLanes - 1) / fullLanes; }
  void reserve(uint32_t tiles);

  ThreadPool& pool;
  uint32_t sites, rows, rowWidth, fullLanes, capacity = 0;
  size_t stride;
  AlignedArray<Word> words;
};

}  // namespace ergodic
