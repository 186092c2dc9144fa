#include "spins/rules/site_rule.hpp"

#include "spins/graph.hpp"

namespace ergodic {

namespace {

template <class Sites> ByLane<int32_t> sumOver(const SiteState& state, const Sites& sites) {
  ByLane<int32_t> sums{};
  for (const uint32_t site : sites)
    for (size_t lane = 0; lane < kSiteLanes; lane++) sums[lane] += state.words[size_t{site} * kSiteLanes + lane];
  return sums;
}

}  // namespace

int32_t SiteLane::localX(uint32_t site) const {
  int32_t sum = fieldTerm(site);
  for (uint32_t k = view.firstLink[site]; k < view.firstLink[site + 1]; k++)
    sum += view.rule->bondTerm(*this, site, view.links[k]);
  return sum;
}

int32_t PlainTrial::termsOfYAround(uint32_t center) const {
  const SiteView& view = lane.view;
  int32_t sum = view.rule->termOfY(lane, center);
  for (uint32_t k = view.firstLink[center]; k < view.firstLink[center + 1]; k++)
    sum += view.rule->termOfY(lane, view.links[k].neighbor);
  return sum;
}

ByLane<double> PackView::magnetizations() const {
  const auto sums = sumOver(state, graph.siteOf);
  ByLane<double> means{};
  for (size_t lane = 0; lane < kSiteLanes; lane++) means[lane] = double(sums[lane]) / view.sites;
  return means;
}

ByLane<double> PackView::waves() const {
  ByLane<double> powers{};
  const double scale = 1 / (double(graph.sites()) * graph.sites() * double(graph.axes.size()));
  for (const auto& axis : graph.axes) {
    ByLane<double> cosines{}, sines{};
    for (const Plane& plane : axis) {
      const auto sums = sumOver(state, plane.sites);
      for (size_t lane = 0; lane < kSiteLanes; lane++)
        cosines[lane] += plane.phase.cosine * sums[lane], sines[lane] += plane.phase.sine * sums[lane];
    }
    for (size_t lane = 0; lane < kSiteLanes; lane++)
      powers[lane] += scale * (cosines[lane] * cosines[lane] + sines[lane] * sines[lane]);
  }
  return powers;
}

void PackView::putOrderAndEnergy(const ByLane<double>& order, double* readings) const {
  for (size_t lane = 0; lane < kSiteLanes; lane++) {
    const double m = order[lane], e = (quanta.origin[0] + quanta.unit[0] * state.x[lane]) / view.sites;
    readings = std::ranges::copy(std::array{m, m * m, (m * m) * (m * m), e * e, (e * e) * (e * e)}, readings).out;
  }
}

}  // namespace ergodic
