// Single-site moves of sixteen walkers at once, under any weight. Coordinates are integers, and every
// decision is made of IEEE operations in one order, so all instruction sets give the same bits.
#pragma once

#include "core/tuned.hpp"
#include "walkers/weight.hpp"

namespace ergodic {

constexpr int kSiteLanes = 16;

class SiteRule;

struct SiteLink {
  uint32_t neighbor;
  int32_t coupling;
};

struct SiteView {
  // The rule, and its place in spins/rules/rules.hpp.
  const SiteRule* rule;
  uint32_t ruleNumber;
  uint32_t sites, components;
  const uint32_t* firstLink;
  const SiteLink* links;
  // By site.
  const int32_t *fields, *reference;
  int32_t states, tie;
  float scale;
  // −ln of the share of moves that may be accepted. Sweeps of two-state spins could otherwise cycle.
  float damping;
};

struct SiteState {
  // By site, component and lane.
  int32_t* words;
  int32_t x[kSiteLanes], y[kSiteLanes];
};

// The ensembles of the lanes and the axes, in units of the integer coordinates.
struct LaneWeights {
  float beta[kSiteLanes], fieldBeta[kSiteLanes], step[kSiteLanes];
  int32_t low[2][kSiteLanes], high[2][kSiteLanes];
  float below[2][kSiteLanes], above[2][kSiteLanes];
  int32_t tableOffset[kSiteLanes], ledgerOffset[kSiteLanes];
  float perX[2], perY[2], offset[2];
};

// Tries one move at each site from `first` to `end`, and returns how many were accepted. Lane l draws from
// stream l of the seed, first for the move and then for its test. What all lanes share, which is a partner
// or an axis, comes from stream kSiteLanes.
using SiteMoves = uint32_t (*)(const SiteView& view, SiteState& state, const Course& course, const LaneWeights& weights,
                               const Draw& seed, uint32_t first, uint32_t end);

ERGODIC_DECLARE_TUNED(SiteMoves, moveSites)

}  // namespace ergodic
