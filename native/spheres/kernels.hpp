// The inner loops of hard spheres, whose diameter is 1. Coordinates are whole numbers modulo 2³², so that
// differences wrap by themselves. No test of a distance fuses a multiplication with an addition: every instruction
// set then finds the same overlaps.
#pragma once

#include "core/random.hpp"
#include "core/tuned.hpp"

namespace ergodic::spheres {

constexpr int kFewestAxes = 3, kMostAxes = 10;
// Lists and columns may be read up to a multiple of this.
constexpr uint32_t kBlock = 16;

// A sphere's coordinates are a row, padded to whole quads.
constexpr uint32_t rowOf(int dimension) { return uint32_t(dimension + 3) / 4 * 4; }

// The lattice of the periodic images: a box, in which 2³² is an edge; or D_d or D_d⁺ times a length, which is 2³¹.
enum class Tiling { Box, Checkerboard, CheckerboardPlus };

struct Torus {
  Tiling tiling;
  // The length of one unit, by axis.
  float scale[kMostAxes];
};

// Entries of lists are where rows start, in pairs of numbers, which the processor can scale as it loads.
struct Lists {
  const uint32_t *entries, *counts;
  uint32_t capacity;
};

// Coordinates by axis and sphere.
struct Columns {
  const uint32_t* first;
  uint32_t length;
};

// U = height × (1 − Π cos θ), or times (1 − Π sin θ) for two sublattices, with θ = periods × (x + shift) in turns.
struct Field {
  float height;
  bool isDouble;
  uint32_t periods, shift[kMostAxes];
};

// What a sphere's own move depends on.
struct Proposal {
  enum class Kind { Free, Springs, Field } kind;
  Draw seed;
  // Half the edge of a cube; or with springs the deviation of a normal step, to which −recoil × u is added.
  float step, recoil;
  // For springs, u is x − site − center, plus the offset.
  Columns sites;
  uint32_t center[kMostAxes];
  float offset[kMostAxes];
  // With its height times λ.
  Field field;
  Columns anchors;
  float leash;
};

enum Mark : uint32_t { kRefused = 1, kOffLeash = 2 };

struct Collision {
  float distance;
  uint32_t entry;
};
constexpr uint32_t kNoSphere = UINT32_MAX;

// A least-squares quartic through points with t uniform in (0, 1) has the value Σ K(t) at t = 0. Its sums are kept
// in these units, so that their order does not matter.
constexpr float kContactUnit = 0x1p-12f;
template <class Real> static ERGODIC_INLINE Real contactWeight(Real t) {
  return ((((630 * t - 1400) * t + 1050) * t - 300) * t + 25) * (1 / kContactUnit);
}

// For one dimension.
struct SphereKernels {
  // Writes the trial rows and marks of whole blocks of spheres, from the start of both.
  void (*propose)(const Torus&, const Proposal&, const uint32_t* rows, uint32_t first, uint32_t end, uint32_t* trials,
                  uint32_t* marks);
  // Takes each trial that overlaps nothing, and counts them. Stops at one that is also off its leash, and returns it.
  uint32_t (*decide)(const Torus&, const Lists&, uint32_t* rows, uint32_t first, uint32_t end, const uint32_t* trials,
                     const uint32_t* marks, uint32_t* accepted);
  // Over blocks that have a column for each axis and then one of entries: lists those within a radius.
  uint32_t (*findNear)(const Torus&, const uint32_t* blocks, uint32_t count, const uint32_t* at, float radius,
                       uint32_t* found);
  // Σ K((r² − 1)/window) over the lists.
  int64_t (*sumContacts)(const Torus&, const Lists&, const uint32_t* rows, uint32_t first, uint32_t end, float window);
  // In a box: what a sphere first hits along an axis, forwards or backwards, within a distance.
  Collision (*collide)(const Torus&, const Lists&, const uint32_t* rows, uint32_t sphere, int axis, float sign,
                       float most);
  // Adds Σ u by axis, and then Σ u², for u = x − site − center.
  void (*addMoments)(const Torus&, const Columns& sites, const uint32_t* center, const uint32_t* rows, uint32_t first,
                     uint32_t end, double* sums);
  double (*sumField)(const Field&, const uint32_t* rows, uint32_t count);
};

struct KernelsByDimension {
  SphereKernels of[kMostAxes - kFewestAxes + 1];
};

}  // namespace ergodic::spheres

namespace ergodic {
ERGODIC_DECLARE_TUNED(spheres::KernelsByDimension, sphereKernels)
}  // namespace ergodic
