// Which replicas the tiles of a population hold, on any device.
#pragma once

#include "sampling/population.hpp"
#include "spins/kernels.hpp"

namespace ergodic {

// Two independent replicas of one sample in each of the first `lanes` lanes: those of the tile, and
// those of the partner 16 × shift lanes further on.
struct Pairing {
  uint32_t tile, partner, shift, lanes;
};

// Each row has whole tiles of its own. Across samples, a tile is one replica of every sample.
class TileLayout {
public:
  explicit TileLayout(const PopulationShape& shape)
      : rows(shape.rows),
        rowWidth(shape.width),
        fullLanes(shape.acrossSamples ? shape.samples : kTileLanes),
        acrossSamples(shape.acrossSamples),
        firstName(shape.firstReplica / kTileLanes) {
    Arguments::require(uint64_t{rows} * perRow() < uint64_t{1} << 31, "width");
  }

  uint32_t width() const { return rowWidth; }
  // For one row.
  void setWidth(uint32_t newWidth) { rowWidth = newWidth; }
  uint32_t lanesPerTile() const { return fullLanes; }
  uint32_t perRow() const { return tilesFor(rowWidth); }
  uint32_t count() const { return rows * perRow(); }
  // What noise knows it as.
  uint32_t nameOf(uint32_t tile) const { return firstName + tile; }
  uint32_t rowOf(uint32_t tile) const { return tile / perRow(); }
  // The index in its row of the replica in a tile's first lane.
  uint32_t firstReplica(uint32_t tile) const { return tile % perRow() * fullLanes; }
  uint32_t lanesIn(uint32_t tile) const { return std::min(fullLanes, rowWidth - firstReplica(tile)); }
  // Replicas this far apart belong to one sample.
  uint32_t samples() const { return acrossSamples ? fullLanes : 1; }

  // Partners stand half a row apart, where resampling is least likely to have put relatives.
  std::vector<Pairing> pairUp(uint32_t row) const {
    const uint32_t first = row * perRow(), half = rowWidth / fullLanes / 2;
    std::vector<Pairing> pairings;
    for (uint32_t tile = first; tile < first + half; tile++) pairings.push_back({tile, tile + half, 0, fullLanes});
    const uint32_t shift = lanesIn(first) / (2 * kWordElements);
    if (half == 0 && !acrossSamples && shift > 0) pairings.push_back({first, first, shift, shift * kWordElements});
    return pairings;
  }

  // Returns the width in the archive, to which the caller must then resize.
  uint32_t transferWidth(Archive& archive) const {
    uint32_t saved = rowWidth;
    archive.numbers(saved);
    Archive::require(saved == rowWidth || (rows == 1 && saved >= 1 && saved / 2 <= rowWidth));
    return saved;
  }

protected:
  uint32_t tilesFor(uint32_t replicas) const { return (replicas + fullLanes - 1) / fullLanes; }

  uint32_t rows, rowWidth, fullLanes;
  bool acrossSamples;
  uint32_t firstName;
};

}  // namespace ergodic
