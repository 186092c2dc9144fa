// What a team needs of the spins that one of its members holds, on the CPU or on a device.
#pragma once

#include "sampling/host_population.hpp"
#include "spins/spin_model.hpp"
#include "spins/tile_layout.hpp"

namespace ergodic {

// One colour of some slabs in one sweep.
struct SlabPass {
  uint64_t sweep;
  uint32_t color, firstSlab, slabs;
};

// A tile; or where it differs from a partner, as in a Pairing. Partners past the last tile are guests.
struct TileView {
  uint32_t tile, lanes;
  bool hasPartner = false;
  uint32_t partner = 0, shift = 0;
};

class Shard {
public:
  virtual ~Shard() = default;

  virtual const SpinModel& spinModel() const = 0;
  virtual const TileLayout& tileLayout() const = 0;

  // Where the host may read and write these words: in place, or else in `staging`, which is filled if `isRead`.
  virtual Word* borrow(uint32_t tile, Chunk sites, std::vector<Word>& staging, bool isRead) = 0;
  // After writing them.
  virtual void giveBack(uint32_t tile, Chunk sites, const Word* words) = 0;
  // Whole tiles, which must stay until they have been counted.
  virtual void host(std::span<const Word> guests) = 0;

  // In order.
  virtual void sweepSlabs(std::span<const SlabPass> passes) = 0;
  // How many passes it pays to take through the slabs together.
  virtual uint32_t wavefrontDepth() const = 0;
  virtual void copyReplicas(std::span<const Move> moves, uint32_t newWidth) = 0;
  virtual void exchangeRows(uint32_t firstRow, std::span<const uint8_t> accepted) = 0;

  // Of the bonds that it owns, by row and replica.
  virtual std::vector<int32_t> unsatisfiedBonds() = 0;
  // By view: the set bits of each of Graph::planeCount planes, and then the broken links, for all 512 lanes.
  virtual std::vector<int32_t> count(std::span<const TileView> views) = 0;
};

}  // namespace ergodic
