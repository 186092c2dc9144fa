// Two floats.  x: −scale (1 + u·u), rounded.
#pragma once

#include "spins/rules/unit_vectors.hpp"

namespace ergodic::ERGODIC_TARGET {

struct XyRule : UnitVectorRule<2> {
  XyRule() : UnitVectorRule({1, 0}) {}

  Quanta prepare(SiteView& view, size_t bonds, const Arguments&) const override {
    view.scale = scaleFor(2 * bonds + 1);
    return {{1.0 / view.scale, 1}, {double(bonds), 0}};
  }
  Spin randomSpin(const SiteView&, double uniform, Romu&) const override {
    const Phase phase = portablePhase(uniform);
    return {phase.cosine, phase.sine};
  }
  int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const override {
    return -int32_t((1 + directionAt<2>(lane, site).dot(directionAt<2>(lane, link.neighbor))) * lane.view.scale + 0.5f);
  }

  template <class Real> static ERGODIC_INLINE Direction<Real, 2> rotated(Direction<Real, 2> spin, Rotation<Real> by) {
    const auto [x, y] = spin.along;
    return Direction<Real, 2>{{by.cosine * x - by.sine * y, by.cosine * y + by.sine * x}}.rescaled();
  }
  void propose(PlainTrial& trial) const override {
    turnTo(trial, rotated(directionAt<2>(trial.lane, trial.site), rotationOf(trial)));
  }

  // The order is |Σ u|/N.
  void read(const PackView& pack, double* readings) const override {
    ByLane<double> x{}, y{}, order{};
    for (uint32_t site = 0; site < pack.view.sites; site++)
      for (size_t index = 0; index < kSiteLanes; index++) {
        const int32_t* words = pack.state.words + size_t{2} * kSiteLanes * site + index;
        x[index] += std::bit_cast<float>(words[0]), y[index] += std::bit_cast<float>(words[kSiteLanes]);
      }
    for (size_t index = 0; index < kSiteLanes; index++)
      order[index] = std::sqrt(x[index] * x[index] + y[index] * y[index]) / pack.view.sites;
    pack.putOrderAndEnergy(order, readings);
  }
};

struct XyTrial : TurningTrial<2> {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const auto old = directionAt<2>(move, move.site);
    const auto term = [&](Floats cosine) { return wholePartOf((1 + cosine) * move.view.scale + 0.5f); };
    turned = XyRule::rotated(old, rotationOf(move));
    dx = dy = Integers{};
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) {
      const auto other = directionAt<2>(move, neighbor);
      dx += term(old.dot(other)) - term(turned.dot(other));
    });
  }
};

}  // namespace ergodic::ERGODIC_TARGET
