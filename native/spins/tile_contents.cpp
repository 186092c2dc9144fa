#include "spins/tile_contents.hpp"

#include "spins/lanes.hpp"

namespace ergodic {

std::vector<int8_t> unpackStates(ThreadPool& pool, const Graph& graph, const TileLayout& layout, Strand strand,
                                 const std::function<const Word*(uint32_t tile)>& wordsOf) {
  std::vector<int8_t> states(size_t{strand.count} * graph.sites());
  int8_t* next = states.data();
  const Word* words = nullptr;
  for (uint32_t replica = strand.first; replica < strand.first + strand.count; replica++) {
    pool.gate();
    const uint32_t lane = replica % layout.lanesPerTile();
    if (words == nullptr || lane == 0) words = wordsOf(replica / layout.lanesPerTile());
    for (const uint32_t site : graph.siteOf) *next++ = laneBit(words[site], lane) ? -1 : 1;
  }
  return states;
}

void packStates(ThreadPool& pool, const Graph& graph, const TileLayout& layout, uint32_t tile, const int8_t* states,
                Word* words) {
  const int8_t* next = states + size_t{layout.firstReplica(tile)} * graph.sites();
  for (uint32_t lane = 0; lane < layout.lanesIn(tile); lane++) {
    pool.gate();
    for (const uint32_t site : graph.siteOf) setLaneBit(words[site], lane, *next++ < 0);
  }
}

void transferTile(ThreadPool& pool, const Graph& graph, Archive& archive, Word* words) {
  constexpr uint32_t kBatch = 256;
  const auto order = graph.savedOrder();
  Word batch[kBatch];
  for (uint32_t first = 0; first < order.size(); first += kBatch) {
    pool.gate();
    const uint32_t length = std::min(kBatch, uint32_t(order.size()) - first);
    for (uint32_t k = 0; k < length && !archive.loading(); k++) batch[k] = words[order[first + k]];
    archive.share(batch, length * sizeof(Word));
    for (uint32_t k = 0; k < length && archive.loading(); k++) words[order[first + k]] = batch[k];
  }
}

}  // namespace ergodic
