// s = ±1.  x: −J s s and −h s.  y: s × reference.
#pragma once

#include "spins/rules/site_rule.hpp"

namespace ergodic::ERGODIC_TARGET {

struct IsingRule : SiteRule {
  explicit IsingRule(const Shape& own = {.isIsingType = true}) : SiteRule(own) {}

  Quanta prepare(SiteView& view, size_t, const Arguments& arguments) const override {
    view.damping = kDamping;
    return {.unit = {arguments.has("quantum") ? arguments.number("quantum") : 1, 1}};
  }
  bool isValid(const SiteLane& lane, uint32_t site) const override {
    return lane.word(site) == 1 || lane.word(site) == -1;
  }
  Spin randomSpin(const SiteView&, double uniform, Romu&) const override { return {uniform < 0.5 ? 1.0 : -1.0}; }
  int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const override {
    return -link.coupling * lane.word(site) * lane.word(link.neighbor);
  }
  int32_t termOfY(const SiteLane& lane, uint32_t site) const override {
    return lane.word(site) * lane.view.reference[site];
  }
  void propose(PlainTrial& trial) const override { trial.set(trial.site, -trial.lane.word(trial.site)); }

  void read(const PackView& pack, double* readings) const override {
    const auto means = pack.magnetizations(), waves = pack.waves();
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const double m = means[lane];
      for (const double each : {m, std::abs(m), m * m, (m * m) * (m * m), waves[lane]}) *readings++ = each;
    }
  }
};

struct IsingTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    Integers field = Integers{} + move.view.fields[move.site];
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) { field += coupling * move.at(neighbor); });
    spin = move.at(move.site);
    dx = (spin + spin) * field, dy = spin * (-2 * move.view.reference[move.site]);
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, -spin); }

  Integers dx, dy, spin;
};

}  // namespace ergodic::ERGODIC_TARGET
