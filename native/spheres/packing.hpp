// Spheres in a periodic cell, with their neighbour lists. Each sphere is on a leash about an anchor, and lists those
// whose anchors are near its own. One that strays gets a new anchor and a new list by itself, since in many
// dimensions some sphere always has. Lists change no result, so they are never saved.
#pragma once

#include "core/aligned_array.hpp"
#include "core/service.hpp"
#include "spheres/separation.hpp"

namespace ergodic::spheres {

using Words = std::vector<uint32_t, LineAllocator<uint32_t>>;

class Packing {
public:
  // The lists hold every pair that is closer than `reach`.
  Packing(Machine machine, const Arguments& arguments, double reach);

  uint32_t* rowAt(uint32_t sphere) { return &rows[size_t{rowLength} * sphere]; }
  Columns columnsOf(const Words& columns) const { return {columns.data(), padded}; }
  Words asColumns() const;
  Lists lists() const { return {entries.data(), counts.data(), capacity}; }
  std::span<uint32_t> listOf(uint32_t sphere) { return {&entries[size_t{capacity} * sphere], counts[sphere]}; }
  uint32_t sphereOf(uint32_t entry) const { return uint32_t(uint64_t{entry} * perEntry >> 32); }
  uint32_t unitsOf(double length, int axis) const { return uint32_t(int64_t(length / torus.scale[axis])); }

  // Lists are made a little at a time, about these anchors, which must be within a leash of their spheres.
  void forgetLists(Words columns);
  bool hasLists() const { return listed == count; }
  void listSome();
  // Makes the sphere's list good for this place, and maybe no longer for its own.
  void cover(uint32_t sphere, const uint32_t* place);
  bool isCovered(uint32_t sphere, const uint32_t* place) const;
  // The same for every place between its own and one at most a leash away.
  void coverPath(uint32_t sphere, const uint32_t* end);

  const Machine machine;
  const int dimension;
  const uint32_t count, padded, rowLength;
  const SphereKernels& kernels;
  Torus torus{};
  const float leash;
  Words rows, anchors;

private:
  struct Bin {
    // As `findNear` takes them.
    Words blocks;
    uint32_t count = 0;
  };

  Place anchorOf(uint32_t sphere) const;
  uint32_t binAlong(int axis, const Place& place) const;
  Bin& binOf(const Place& place);
  uint32_t& inBin(Bin& bin, uint32_t slot, int column) const;
  void enter(uint32_t sphere);
  void leave(uint32_t sphere);
  std::span<const uint32_t> findNeighbors(uint32_t sphere);
  void append(uint32_t sphere, uint32_t entry);
  void reanchor(uint32_t sphere, const Place& anchor);

  // The share of the leash by which a new anchor stays behind its sphere, which in a crystal will come back.
  const float lag, listRadius;
  const uint64_t perEntry;
  // Anchors are binned along the first three axes.
  std::array<uint32_t, 3> binCounts{};
  std::vector<Bin> bins;
  std::vector<uint32_t> slots, counts, found;
  std::vector<uint8_t> isListed;
  Words entries;
  uint32_t capacity = kBlock, listed = 0;
};

}  // namespace ergodic::spheres
