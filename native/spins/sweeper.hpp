// Decides in which order, and on which threads, the chunks of single-spin sweeps are done. Noise is
// keyed by tile, sweep and chunk, so every order that respects the bonds gives the same bits.
#pragma once

#include "spins/shard.hpp"
#include "spins/tiles.hpp"

namespace ergodic {

// Roughly what one core takes for one sweep of a tile.
inline double sweepSeconds(const CouplingView& couplings, bool multispin, uint32_t lanes) {
  if (multispin) return couplings.sites * (couplings.acrossSamples ? 4e-9 : 10e-9);
  return (lanes + kBandLanes - 1) / kBandLanes * (couplings.sites * 15e-9 + couplings.bondCount * 2e-9);
}

class Sweeper {
public:
  Sweeper(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles, Key key);

  // Sweeps the chosen tiles, with one rule per row.
  void sweep(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules, uint64_t first,
             uint64_t count) const;
  void sweep(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules,
             std::span<const SlabPass> passes) const;
  uint32_t depth() const { return wavefrontDepth; }
  double secondsPerTile() const { return sweepSeconds(couplings, multispin, tiles.lanesIn(0)); }

private:
  std::vector<Sweep> groupTiles(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules,
                                uint32_t threads) const;
  void runChunks(Sweep group, uint64_t number, std::span<const Chunk> chunks) const;
  void runWavefront(const Sweep& group, uint64_t first, uint64_t count) const;
  bool splitsTiles(size_t count, uint32_t threads) const;
  void runSideBySide(const std::vector<Sweep>& groups, uint64_t number, std::span<const Chunk> chunks) const;

  ThreadPool& pool;
  const Graph& graph;
  const CouplingView& couplings;
  const Tiles& tiles;
  Key key;
  bool multispin;
  Kernels::SweepChunk kernel;
  // Colour passes that go through the slabs together.
  uint32_t wavefrontDepth;
};

}  // namespace ergodic
