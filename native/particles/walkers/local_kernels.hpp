// The inner loops of single-atom moves. Positions are fractions of the cell's edges in units of 2^−32, so
// the difference of two wraps to the nearest image by itself.
#pragma once

#include "core/tuned.hpp"
#include "particles/kernels.hpp"

namespace ergodic::particles {

// Some of the sorted atoms, in one periodic image.
struct Scan {
  // Each may be read a vector beyond its end.
  const uint32_t* fractions[3];
  // In length per unit of a fraction.
  float edges[3][3];
  bool isOrthogonal;
  // Added to every separation.
  float shift[3];
  SlotRange ranges[18];
  uint32_t rangeCount;
  // The slot to leave out.
  uint32_t self;
};

// u = c12/r¹² − c6/r⁶ − shift
struct SimpleLennardJones {
  float c12, c6, cutoffSquared, shift;
};

struct LocalKernels {
  // The energy at one place less that at another.
  float (*lennardJonesChange)(const Scan& scan, const SimpleLennardJones& law, const uint32_t* from,
                              const uint32_t* to);
  // Adds the energy at a place, and Σ r·f, to sums[0] and sums[1].
  void (*lennardJonesAround)(const Scan& scan, const SimpleLennardJones& law, const uint32_t* at, double* sums);
  // Lists the slots within the radius of a place, and returns how many.
  uint32_t (*findAround)(const Scan& scan, const uint32_t* at, float radius, uint32_t* slots);
};

}  // namespace ergodic::particles

namespace ergodic {
ERGODIC_DECLARE_TUNED(particles::LocalKernels, localKernels)
}  // namespace ergodic
