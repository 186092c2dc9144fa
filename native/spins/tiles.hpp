// The packed spins of a population on the CPU, and the operations that only move them.
#pragma once

#include "core/aligned_array.hpp"
#include "sampling/host_population.hpp"
#include "spins/tile_layout.hpp"

namespace ergodic {

class Tiles : public TileLayout {
public:
  Tiles(ThreadPool& pool, uint32_t sites, const PopulationShape& shape);

  // Row by row.
  std::vector<uint32_t> inStrand(Strand strand) const;
  Word* operator[](uint32_t tile) const { return words.data() + tile * stride; }

  // Keeps the replicas that remain. For one row.
  void resize(uint32_t newWidth);
  void copy(const Kernels& kernels, std::span<const Move> moves);
  void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted);

private:
  void reserve(uint32_t tiles);

  ThreadPool& pool;
  uint32_t sites, capacity = 0;
  size_t stride;
  AlignedArray<Word> words;
};

}  // namespace ergodic
