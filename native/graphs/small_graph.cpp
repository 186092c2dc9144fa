#include "graphs/small_graph.hpp"

#include <algorithm>
#include <bit>

namespace ergodic::graphs {

namespace {

// A vertex's colour is the number of vertices in the classes before its own.
using Colors = std::array<uint8_t, kMostVertices>;

// Splits classes by how many neighbours their members have in each class, until nothing changes.
void refine(const SmallGraph& graph, Colors& colors) {
  for (Colors before{255}; colors != before;) {
    before = colors;
    uint64_t keys[kMostVertices];
    for (int v = 0; v < graph.vertices; v++) {
      keys[v] = uint64_t{colors[v]} << 40;
      for (unsigned rest = graph.neighbors[v]; rest != 0; rest &= rest - 1)
        keys[v] += uint64_t{1} << 4 * colors[std::countr_zero(rest)];
    }
    for (int v = 0; v < graph.vertices; v++)
      colors[v] = uint8_t(std::count_if(keys, keys + graph.vertices, [&](uint64_t key) { return key < keys[v]; }));
  }
}

uint64_t codeInOrder(const SmallGraph& graph, const Colors& places) {
  uint64_t code = 0;
  for (int v = 0; v < graph.vertices; v++)
    for (unsigned rest = graph.neighbors[v]; rest != 0; rest &= rest - 1)
      if (const int i = places[v], j = places[std::countr_zero(rest)]; j < i)
        code |= uint64_t{1} << (i * (i - 1) / 2 + j);
  return code;
}

// The least code over all ways of singling out members of the first class that has several.
uint64_t leastCode(const SmallGraph& graph, Colors colors) {
  refine(graph, colors);
  unsigned taken = 0;
  for (int v = 0; v < graph.vertices; v++) taken |= 1u << colors[v];
  const int shared = std::countr_one(taken) - 1;
  if (shared + 1 == graph.vertices) return codeInOrder(graph, colors);

  uint64_t least = UINT64_MAX;
  for (int v = 0; v < graph.vertices; v++) {
    // Two vertices with the same other neighbours give the same codes.
    bool isNew = colors[v] == shared;
    for (int u = 0; u < v && isNew; u++)
      isNew = colors[u] != shared || ((graph.neighbors[u] ^ graph.neighbors[v]) & ~(1u << u | 1u << v)) != 0;
    if (!isNew) continue;
    Colors split = colors;
    for (int u = 0; u < graph.vertices; u++) split[u] = uint8_t(split[u] + (colors[u] == shared && u != v));
    least = std::min(least, leastCode(graph, split));
  }
  return least;
}

bool isConnected(const SmallGraph& graph, unsigned among) {
  unsigned reached = among & -among;
  for (unsigned before = 0; reached != before;) {
    before = reached;
    for (unsigned rest = before; rest != 0; rest &= rest - 1)
      reached |= graph.neighbors[std::countr_zero(rest)] & among;
  }
  return reached == among;
}

}  // namespace

SmallGraph SmallGraph::fromCode(int vertices, uint64_t code) {
  SmallGraph graph{vertices, {}};
  for (int i = 1; i < vertices; i++)
    for (int j = 0; j < i; j++, code >>= 1)
      if (code & 1) graph.neighbors[i] |= uint16_t(1 << j), graph.neighbors[j] |= uint16_t(1 << i);
  return graph;
}

uint64_t SmallGraph::canonicalCode() const { return leastCode(*this, {}); }

bool SmallGraph::isBiconnected() const {
  const unsigned all = (1u << vertices) - 1;
  for (int v = 0; v < vertices; v++)
    if (!isConnected(*this, all & ~(1u << v))) return false;
  return isConnected(*this, all);
}

}  // namespace ergodic::graphs
