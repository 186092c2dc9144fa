// The order parameters of the lanes of a pack.
#include "spins/walkers/site_model.hpp"

namespace ergodic {

namespace {

template <class Number> using ByLane = std::array<Number, kSiteLanes>;

template <class Sites> ByLane<int32_t> sumOver(const SiteState& state, const Sites& sites) {
  ByLane<int32_t> sums{};
  for (const uint32_t site : sites)
    for (size_t lane = 0; lane < kSiteLanes; lane++) sums[lane] += state.words[size_t{site} * kSiteLanes + lane];
  return sums;
}

// |Σ s exp(ikx)|²/N², averaged over the longest axes.
ByLane<double> wavesOf(const Graph& graph, const SiteState& state) {
  ByLane<double> waves{};
  const double scale = 1 / (double(graph.sites()) * graph.sites() * double(graph.axes.size()));
  for (const auto& axis : graph.axes) {
    ByLane<double> cosines{}, sines{};
    for (const Plane& plane : axis) {
      const auto sums = sumOver(state, plane.sites);
      for (size_t lane = 0; lane < kSiteLanes; lane++)
        cosines[lane] += plane.phase.cosine * sums[lane], sines[lane] += plane.phase.sine * sums[lane];
    }
    for (size_t lane = 0; lane < kSiteLanes; lane++)
      waves[lane] += scale * (cosines[lane] * cosines[lane] + sines[lane] * sines[lane]);
  }
  return waves;
}

// (q n/N − 1)/(q − 1) for the n spins in the commonest state.
ByLane<double> pottsOrder(const SiteView& view, const SiteState& state) {
  std::vector<int32_t> counts(size_t(view.states) * kSiteLanes);
  for (size_t first = 0; first < size_t{view.sites} * kSiteLanes; first += kSiteLanes)
    for (size_t lane = 0; lane < kSiteLanes; lane++) counts[size_t(state.words[first + lane]) * kSiteLanes + lane]++;
  ByLane<double> order{};
  for (size_t k = 0; k < counts.size(); k++) order[k % kSiteLanes] = std::max<double>(order[k % kSiteLanes], counts[k]);
  for (double& each : order) each = (view.states * each / view.sites - 1) / (view.states - 1);
  return order;
}

// 3/2 of the largest eigenvalue of ⟨u ⊗ u⟩ − 1/3, by the trigonometric solution of its cubic.
ByLane<double> nematicOrder(const SiteView& view, const SiteState& state) {
  ByLane<double> xx{}, yy{}, xy{}, xz{}, yz{}, order{};
  for (const int32_t* words = state.words; words < state.words + size_t{3} * kSiteLanes * view.sites;
       words += 3 * kSiteLanes)
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const float x = std::bit_cast<float>(words[lane]), y = std::bit_cast<float>(words[kSiteLanes + lane]),
                  z = std::bit_cast<float>(words[2 * kSiteLanes + lane]);
      xx[lane] += x * x, yy[lane] += y * y, xy[lane] += x * y, xz[lane] += x * z, yz[lane] += y * z;
    }
  for (size_t lane = 0; lane < kSiteLanes; lane++) {
    const double n = view.sites, a = xx[lane] / n - 1.0 / 3, b = yy[lane] / n - 1.0 / 3, c = -a - b;
    const double d = xy[lane] / n, e = xz[lane] / n, f = yz[lane] / n;
    const double radius = std::sqrt((a * a + b * b + c * c + 2 * (d * d + e * e + f * f)) / 6);
    const double determinant = a * (b * c - f * f) - d * (d * c - f * e) + e * (d * f - b * e);
    if (radius > 0)
      order[lane] =
          3 * radius * std::cos(std::acos(std::clamp(determinant / (2 * radius * radius * radius), -1.0, 1.0)) / 3);
  }
  return order;
}

}  // namespace

void SiteModel::read(const SiteState& state, double* readings) const {
  const auto put = [&readings](std::initializer_list<double> values) {
    readings = std::ranges::copy(values, readings).out;
  };
  if (view.rule == SiteRule::Potts || view.rule == SiteRule::LebwohlLasher) {
    const auto order = view.rule == SiteRule::Potts ? pottsOrder(view, state) : nematicOrder(view, state);
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const double m = order[lane], e = (origin[0] + unit[0] * state.x[lane]) / view.sites;
      put({m, m * m, (m * m) * (m * m), e * e, (e * e) * (e * e)});
    }
  } else if (view.rule != SiteRule::Unstable) {
    const auto sums = sumOver(state, graph.siteOf);
    const auto waves = wavesOf(graph, state);
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const double m = double(sums[lane]) / view.sites;
      if (view.rule == SiteRule::Ising) put({m, std::abs(m), m * m, (m * m) * (m * m), waves[lane]});
      else put({std::abs(m), double(state.y[lane]) / view.sites, m * m, (m * m) * (m * m), waves[lane]});
    }
  }
}

}  // namespace ergodic
