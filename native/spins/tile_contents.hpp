// Between the words of a tile in the CPU's memory and what users and snapshots see, which goes by spin
// or by layer, and so does not depend on the order of updates.
#pragma once

#include "spins/graph.hpp"
#include "spins/tile_layout.hpp"

namespace ergodic {

// `wordsOf` is called once for each tile of the strand, in order.
std::vector<int8_t> unpackStates(ThreadPool& pool, const Graph& graph, const TileLayout& layout, Strand strand,
                                 const std::function<const Word*(uint32_t tile)>& wordsOf);

// `states` has those of the whole first row.
void packStates(ThreadPool& pool, const Graph& graph, const TileLayout& layout, uint32_t tile, const int8_t* states,
                Word* words);

void transferTile(ThreadPool& pool, const Graph& graph, Archive& archive, Word* words);

}  // namespace ergodic
