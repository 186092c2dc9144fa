#include "spins/tiles.hpp"

#include <cstring>

namespace ergodic {

namespace {

constexpr uint32_t kTransposedSites = 32;
// Spare words after each tile, so that the same site of several tiles falls in different cache sets.
constexpr uint32_t kSkew = 13;

}  // namespace

Tiles::Tiles(ThreadPool& threads, uint32_t siteCount, const PopulationShape& shape)
    : TileLayout(shape),
      pool(threads),
      sites(siteCount),
      stride((size_t{siteCount} + kTransposedSites - 1) / kTransposedSites * kTransposedSites + kSkew) {
  reserve(count());
}

void Tiles::reserve(uint32_t tiles) {
  if (tiles <= capacity) return;
  constexpr size_t kBatch = 16384;
  const size_t used = capacity * stride, total = tiles * stride;
  AlignedArray<Word> larger(total);
  pool.forEach((total + kBatch - 1) / kBatch, 5e-9 * double(total), [&](size_t batch) {
    for (size_t k = batch * kBatch; k < std::min(total, (batch + 1) * kBatch); k++)
      larger[k] = k < used ? words[k] : Word{};
  });
  words = std::move(larger);
  capacity = tiles;
}

void Tiles::resize(uint32_t newWidth) {
  if (tilesFor(newWidth) > capacity) reserve(tilesFor(newWidth) + tilesFor(newWidth) / 128 + 1);
  setWidth(newWidth);
}

// Transposed, 32 spins of a replica are one integer, and copying them is one load and one store.
void Tiles::copy(const Kernels& kernels, std::span<const Move> moves) {
  if (moves.empty()) return;
  const uint32_t tiles = count(), blocks = (sites + kTransposedSites - 1) / kTransposedSites;
  pool.forEach(blocks, 6e-9 * sites * tiles, [&](size_t block) {
    // Kept, because an array this large would come fresh from the system each time.
    thread_local std::vector<Word> transposed;
    transposed.resize(std::max(transposed.size(), size_t{tiles} * kTransposedSites));
    const size_t first = block * kTransposedSites;
    for (uint32_t tile = 0; tile < tiles; tile++)
      kernels.transpose((*this)[tile] + first, &transposed[size_t{tile} * kTransposedSites]);
    auto* byReplica = reinterpret_cast<uint32_t*>(transposed.data());
    for (const Move& move : moves) byReplica[move.to] = byReplica[move.from];
    for (uint32_t tile = 0; tile < tiles; tile++)
      kernels.transpose(&transposed[size_t{tile} * kTransposedSites], (*this)[tile] + first);
  });
}

std::vector<uint32_t> Tiles::inStrand(Strand strand) const {
  std::vector<uint32_t> list;
  for (uint32_t row = 0; row < rows; row++)
    for (uint32_t column = strand.first / fullLanes; column < tilesFor(strand.first + strand.count); column++)
      list.push_back(row * perRow() + column);
  return list;
}

void Tiles::exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) {
  const uint32_t pairs = (rows - firstRow) / 2, columns = tilesFor(strand.count);
  pool.forEach(size_t{pairs} * columns, 2e-9 * sites * pairs * columns, [&](size_t item) {
    const auto pair = uint32_t(item / columns), column = uint32_t(item % columns);
    const uint32_t tile = (firstRow + 2 * pair) * perRow() + strand.first / fullLanes + column;
    uint8_t byLane[kTileLanes] = {};
    std::memcpy(byLane, &accepted[size_t{pair} * strand.count + column * fullLanes], lanesIn(tile));
    Word mask{};
    for (uint32_t bit = 0; bit < 32; bit++)
      for (uint32_t e = 0; e < kWordElements; e++) mask.element[e] |= uint32_t{byLane[bit * kWordElements + e]} << bit;
    Word* __restrict lower = (*this)[tile];
    Word* __restrict upper = (*this)[tile + perRow()];
    for (size_t site = 0, end = sites; site < end; site++)
      for (uint32_t e = 0; e < kWordElements; e++) {
        const uint32_t difference = (lower[site].element[e] ^ upper[site].element[e]) & mask.element[e];
        lower[site].element[e] ^= difference;
        upper[site].element[e] ^= difference;
      }
  });
}

}  // namespace ergodic
