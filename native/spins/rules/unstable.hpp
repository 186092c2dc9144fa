// s = ±1 and its local field.  x: as for Ising.  y: the spins with s × field below `tie`.
#pragma once

#include "spins/rules/ising.hpp"

namespace ergodic::ERGODIC_TARGET {

struct UnstableRule : IsingRule {
  UnstableRule() : IsingRule({.words = 2, .readings = 0, .isIsingType = true}) {}

  int32_t termOfY(const SiteLane& lane, uint32_t site) const override { return -lane.localX(site) < lane.view.tie; }
  void refresh(const SiteLane& lane, uint32_t site) const override {
    lane.word(site, 1) = -lane.localX(site) * lane.word(site);
  }
  void read(const PackView&, double*) const override {}
};

// A comparison is −1 where it holds.
struct UnstableTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const int32_t tie = move.view.tie;
    spin = move.at(size_t{2} * move.site);
    const Integers bound = spin * move.at(size_t{2} * move.site + 1);
    dx = bound + bound, dy = (bound < tie) - (-bound < tie);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) {
      const Integers own = move.at(size_t{2} * neighbor), field = move.at(size_t{2} * neighbor + 1);
      dy += (own * field < tie) - (own * (field - 2 * coupling * spin) < tie);
    });
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    move.set(size_t{2} * move.site, accepted, -spin);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) {
      move.set(size_t{2} * neighbor + 1, accepted, move.at(size_t{2} * neighbor + 1) - 2 * coupling * spin);
    });
  }

  Integers dx, dy, spin;
};

}  // namespace ergodic::ERGODIC_TARGET
