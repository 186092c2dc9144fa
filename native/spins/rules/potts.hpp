// 0 to states − 1.  x: −1 for equal neighbours.  y: 1 where equal to the reference.
#pragma once

#include "spins/rules/site_rule.hpp"

namespace ergodic::ERGODIC_TARGET {

struct PottsRule : SiteRule {
  PottsRule() : SiteRule({.ordered = {0}}) {}

  Quanta prepare(SiteView& view, size_t, const Arguments& arguments) const override {
    view.states = int32_t(arguments.whole("states", 2, 65536));
    view.damping = view.states == 2 ? kDamping : 0;
    return {};
  }
  bool isValid(const SiteLane& lane, uint32_t site) const override {
    return lane.word(site) >= 0 && lane.word(site) < lane.view.states;
  }
  Spin randomSpin(const SiteView& view, double uniform, Romu&) const override {
    return {std::floor(uniform * view.states)};
  }
  int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const override {
    return -(lane.word(site) == lane.word(link.neighbor));
  }
  int32_t termOfY(const SiteLane& lane, uint32_t site) const override {
    return lane.word(site) == lane.view.reference[site];
  }

  void propose(PlainTrial& trial) const override {
    const int32_t states = trial.lane.view.states,
                  turn = int32_t(1 + ((trial.noise >> 16) * uint32_t(states - 1) >> 16));
    trial.set(trial.site, (trial.lane.word(trial.site) + (trial.noise >> 15 & 1 ? states - turn : turn)) % states);
  }

  // The order is (q n/N − 1)/(q − 1) for the n spins in the commonest state.
  void read(const PackView& pack, double* readings) const override {
    const SiteView& view = pack.view;
    std::vector<int32_t> counts(size_t(view.states) * kSiteLanes);
    for (size_t first = 0; first < size_t{view.sites} * kSiteLanes; first += kSiteLanes)
      for (size_t lane = 0; lane < kSiteLanes; lane++)
        counts[size_t(pack.state.words[first + lane]) * kSiteLanes + lane]++;
    ByLane<double> order{};
    for (size_t k = 0; k < counts.size(); k++)
      order[k % kSiteLanes] = std::max<double>(order[k % kSiteLanes], counts[k]);
    for (double& each : order) each = (view.states * each / view.sites - 1) / (view.states - 1);
    pack.putOrderAndEnergy(order, readings);
  }
};

// A step of 1 to states − 1 around the circle of states, either way, which is exactly symmetric.
struct PottsTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const int32_t states = move.view.states, reference = move.view.reference[move.site];
    const Integers old = move.at(move.site), step = 1 + Integers((move.noise >> 16) * uint32_t(states - 1) >> 16);
    state = old + (Integers(move.noise << 16) < 0 ? states - step : step);
    state = state >= states ? state - states : state;
    dx = Integers{}, dy = (old == reference) - (state == reference);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) {
      const Integers other = move.at(neighbor);
      dx = other == old ? dx + 1 : dx;
      dx = other == state ? dx - 1 : dx;
    });
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, state); }

  Integers dx, dy, state;
};

}  // namespace ergodic::ERGODIC_TARGET
