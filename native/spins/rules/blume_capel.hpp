// −1, 0 or 1.  x: −s s.  y: s².
#pragma once

#include "spins/rules/site_rule.hpp"

namespace ergodic::ERGODIC_TARGET {

struct BlumeCapelRule : SiteRule {
  BlumeCapelRule() : SiteRule(Shape{}) {}

  bool isValid(const SiteLane& lane, uint32_t site) const override {
    return lane.word(site) >= -1 && lane.word(site) <= 1;
  }
  Spin randomSpin(const SiteView&, double uniform, Romu&) const override { return {std::floor(3 * uniform) - 1}; }
  int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const override {
    return -lane.word(site) * lane.word(link.neighbor);
  }
  int32_t termOfY(const SiteLane& lane, uint32_t site) const override { return lane.word(site) * lane.word(site); }

  void propose(PlainTrial& trial) const override {
    const int32_t old = trial.lane.word(trial.site);
    if (!trial.conservesY) return trial.set(trial.site, (old + 2 + int32_t(trial.noise >> 31)) % 3 - 1);
    if (trial.noise >> 31 == 0) return trial.set(trial.site, -old);
    const uint32_t partner = trial.sharedChoice(trial.lane.view.sites);
    trial.set(trial.site, trial.lane.word(partner));
    trial.set(partner, old);
  }

  void read(const PackView& pack, double* readings) const override {
    const auto means = pack.magnetizations(), waves = pack.waves();
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const double m = means[lane], occupancy = double(pack.state.y[lane]) / pack.view.sites;
      for (const double each : {std::abs(m), occupancy, m * m, (m * m) * (m * m), waves[lane]}) *readings++ = each;
    }
  }
};

ERGODIC_INLINE Integers neighborSum(const SiteMove& move, uint32_t site) {
  Integers sum{};
  move.forLinks(site, [&](uint32_t neighbor, int32_t) { sum += move.at(neighbor); });
  return sum;
}

// Keeps the number of spins that are not 0: it reverses one, or trades two. Each is its own inverse.
struct BlumeCapelTrade {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    partner = uint32_t(uint64_t{move.sharedNoise} * move.view.sites >> 32);
    int32_t bonds = 0;
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) { bonds += neighbor == partner; });
    trades = Integers(move.noise) < 0;
    own = move.at(move.site), other = move.at(partner);
    const Integers field = neighborSum(move, move.site), gap = own - other;
    dx = trades ? gap * (field - neighborSum(move, partner) + bonds * gap) : 2 * own * field, dy = Integers{};
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    move.set(partner, accepted & trades, own);
    move.set(move.site, accepted, trades ? other : -own);
  }

  Integers dx, dy, trades, own, other;
  uint32_t partner;
};

struct BlumeCapelTrial {
  using Conserving = BlumeCapelTrade;

  ERGODIC_INLINE void propose(const SiteMove& move) {
    const Integers old = move.at(move.site);
    spin = old + 1 + Integers(move.noise >> 31);
    spin = spin > 1 ? spin - 3 : spin;
    dx = (old - spin) * neighborSum(move, move.site), dy = (spin & 1) - (old & 1);
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, spin); }

  Integers dx, dy, spin;
};

}  // namespace ergodic::ERGODIC_TARGET
