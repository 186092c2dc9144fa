// The bonds of a spin model and the order in which its sites are updated.
//
// A *spin* is the index that users see; a *site* is a place in the update order, and in memory.
#pragma once

#include <span>
#include <vector>

#include "core/thread_pool.hpp"
#include "shared/portable_math.h"
#include "spins/kernels.hpp"

namespace ergodic {

// The sites with one value of one coordinate, and exp(ikx) there for the longest wave that fits.
struct Plane {
  Phase phase;
  std::vector<uint32_t> sites;
};

struct Graph {
  // A hypercubic lattice with the first axis running fastest. Bonds are numbered by spin, then axis.
  static Graph lattice(ThreadPool& pool, const std::vector<uint64_t>& edges, bool periodic);
  // Bond (i, j) with j < i has the number i(i − 1)/2 + j.
  static Graph complete(ThreadPool& pool, uint32_t spins);
  static Graph fromBonds(ThreadPool& pool, uint32_t spins, std::vector<Bond> bonds);

  uint32_t sites() const { return uint32_t(siteOf.size()); }

  std::span<const Chunk> chunksOf(uint32_t color, uint32_t firstSlab, uint32_t slabCount) const {
    const uint32_t first = color * slabs + firstSlab;
    return {chunks.data() + firstChunk[first], chunks.data() + firstChunk[first + slabCount]};
  }

  std::vector<uint32_t> siteOf;
  // Between sites.
  std::vector<Bond> bonds;
  std::vector<uint32_t> firstLink;
  std::vector<Link> links;
  // The number of links that every site has, or 0.
  int degree = 0;

  // Sites are sorted by colour, then slab. With more than one colour, sites of a colour share no
  // bond; slabs form a ring in which only adjacent ones do. With one colour, chunks run in order.
  uint32_t colors = 1, slabs = 1;
  std::vector<Chunk> chunks;
  std::vector<uint32_t> firstChunk;

  // For each longest axis of a periodic lattice.
  std::vector<std::vector<Plane>> axes;
};

}  // namespace ergodic
