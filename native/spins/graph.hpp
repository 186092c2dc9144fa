// The bonds of a spin model and the order in which its sites are updated.
//
// A *spin* is the index that users see; a *site* is a place in the update order, and in memory.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/thread_pool.hpp"
#include "shared/portable_math.h"
#include "spins/kernels.hpp"
#include "spins/layers.hpp"

namespace ergodic {

// The sites with one value of one coordinate, and exp(ikx) there for the longest wave that fits.
struct Plane {
  Phase phase;
  std::vector<uint32_t> sites;
};

struct Graph {
  // A hypercubic lattice with the first axis running fastest. Bonds are named by spin, then axis.
  static Graph lattice(ThreadPool& pool, const std::vector<uint64_t>& edges, bool periodic);
  // So many layers of a periodic one. If they are not all, it is a *slab*, and the layer beyond each face is there as
  // ghosts, which are never swept or counted. A slab's spins are its own, layer by layer, and then the ghosts.
  static Graph layered(ThreadPool& pool, const Layers& layers, uint32_t first, uint32_t count);
  // Bond (i, j) with j < i has the number i(i − 1)/2 + j.
  static Graph complete(ThreadPool& pool, uint32_t spins);
  static Graph fromBonds(ThreadPool& pool, uint32_t spins, std::vector<Bond> bonds);

  uint32_t sites() const { return uint32_t(siteOf.size()); }

  bool isSlab() const { return !spinNames.empty(); }
  uint32_t spinName(uint32_t spin) const { return isSlab() ? spinNames[spin] : spin; }
  uint32_t bondName(uint32_t bond) const { return bondNames.empty() ? bond : bondNames[bond]; }
  // The sites of a snapshot, in which each slab is one stretch.
  std::span<const uint32_t> savedOrder() const { return layers ? sitesByLayer : siteOf; }
  // Without axes there is one, of all the sites.
  uint32_t planeCount() const { return axes.empty() ? 1 : uint32_t(axes.size() * axes[0].size()); }

  Chunk sitesOf(uint32_t color, uint32_t slab) const { return sitesIn(color * slabs + slab); }
  // Side 0 is below the first layer, and side 1 above the last.
  Chunk ghostsOf(uint32_t color, uint32_t side) const { return sitesIn(colors * slabs + 2 * color + side); }
  Chunk sitesIn(uint32_t group) const { return {groupStarts[group], groupStarts[group + 1], 0}; }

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
  std::vector<uint32_t> firstChunk, groupStarts;

  // For each longest axis of a periodic lattice.
  std::vector<std::vector<Plane>> axes;

  // Of the lattice that a slab is part of. The bonds that it counts come first.
  uint32_t wholeSites = 0, wholeBonds = 0, ownBonds = 0;
  // For one in layers, each of which is one of the `slabs`.
  std::optional<Layers> layers;
  uint32_t firstLayer = 0;
  std::vector<uint32_t> sitesByLayer, spinNames, bondNames;
};

}  // namespace ergodic
