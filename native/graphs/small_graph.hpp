// Graphs of a few vertices, as bits.
#pragma once

#include <array>
#include <cstdint>

namespace ergodic::graphs {

constexpr int kMostVertices = 9;

struct SmallGraph {
  // Edge (i, j) with j < i is bit i(i − 1)/2 + j, so a code also serves for more vertices.
  static SmallGraph fromCode(int vertices, uint64_t code);

  // The same for two graphs if and only if they are isomorphic.
  uint64_t canonicalCode() const;
  // Connected, and still so without any one vertex. A single edge counts.
  bool isBiconnected() const;

  int vertices;
  std::array<uint16_t, kMostVertices> neighbors;
};

}  // namespace ergodic::graphs
