// The snapshot of a trajectory: the cell; whether a list memory follows, and that memory; the positions
// and the velocities by id; the baths; the step.
#pragma once

#include "core/archive.hpp"
#include "particles/cell.hpp"
#include "shared/baths.h"

namespace ergodic::particles {

// What fixes the order of the CPU's sums. With it, positions are wrapped as they were at the last build
// of the lists, and these positions at that build follow; without it they are unwrapped. A device's sums
// have no order, so it saves none.
struct ListMemory {
  Cell cellAtBuild;
  Vector3 stretchSinceBuild;
};

// Returns whether the archive has a list memory.
inline bool transferCell(Archive& archive, Cell& cell, bool savesListMemory) {
  uint8_t hasListMemory = savesListMemory;
  archive.bytes(cell.edges.data(), sizeof cell.edges);
  archive.numbers(hasListMemory);
  return hasListMemory != 0;
}

inline void transferListMemory(Archive& archive, ListMemory& memory, std::span<std::array<int32_t, 3>> images) {
  archive.bytes(memory.cellAtBuild.edges.data(), sizeof memory.cellAtBuild.edges);
  archive.bytes(memory.stretchSinceBuild.data(), sizeof memory.stretchSinceBuild);
  archive.bytes(images.data(), images.size_bytes());
}

inline void transferBaths(Archive& archive, Baths& baths, uint64_t& step) {
  archive.bytes(&baths, sizeof baths);
  archive.numbers(step);
}

}  // namespace ergodic::particles
