// The energy of one rigid molecule among the others, in a cube. Two molecules interact whole if their centres are
// within half an edge, so that the cut leaves no charge.
#pragma once

#include "core/random.hpp"
#include "core/tuned.hpp"

namespace ergodic::bodies {

constexpr uint32_t kMostSites = 16, kColumnPadding = 16;
// Squared, in Å². Closer sites count as this far apart, which keeps charges from falling into each other.
constexpr float kClosestSites = 0.25f;

// u = c12/r¹² − c6/r⁶ + charges/r
struct SitePair {
  float c12, c6, charges;
};

struct RigidMolecules {
  uint32_t count, sites, columnLength;
  // By axis and molecule, in units of 2^−32 edges; and from the centre, by site, axis and molecule.
  const uint32_t* centers;
  const float* arms;
  float edge;
  const SitePair* pairs;
};

struct Pose {
  uint32_t center[3];
  float arms[kMostSites][3];
};

struct PairSums {
  // The virial is Σ R·f, with R between the centres.
  double energy, virial;
};

struct RigidKernels {
  PairSums (*energyAround)(const RigidMolecules&, uint32_t self, const Pose&);
  PairSums (*withVirial)(const RigidMolecules&, uint32_t self, const Pose&);
};

}  // namespace ergodic::bodies

namespace ergodic {
ERGODIC_DECLARE_TUNED(bodies::RigidKernels, rigidKernels)
}  // namespace ergodic
