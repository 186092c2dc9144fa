// One lane of a pack, and the terms that its coordinates sum, as spins/walkers/site_kernels.hpp defines them.
#pragma once

#include <array>
#include <bit>

#include "spins/walkers/site_kernels.hpp"

namespace ergodic {

inline uint32_t componentsOf(SiteRule rule) {
  return rule == SiteRule::LebwohlLasher ? 3 : rule == SiteRule::Unstable ? 2 : 1;
}

struct SiteLane {
  using Direction = std::array<float, 3>;

  int32_t& word(uint32_t site, uint32_t component = 0) const {
    return words[(size_t{site} * componentsOf(view.rule) + component) * kSiteLanes];
  }
  Direction direction(uint32_t site) const {
    return std::bit_cast<Direction>(std::array{word(site, 0), word(site, 1), word(site, 2)});
  }
  void setDirection(uint32_t site, const Direction& to) const {
    for (uint32_t k = 0; k < 3; k++) word(site, k) = std::bit_cast<int32_t>(to[k]);
  }
  static float product(const Direction& a, const Direction& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
  int32_t rounded(float cosine) const { return int32_t(cosine * cosine * view.scale + 0.5f); }

  int32_t bondTerm(uint32_t site, SiteLink link) const {
    if (view.rule == SiteRule::Potts) return -(word(site) == word(link.neighbor));
    if (view.rule == SiteRule::LebwohlLasher) return -rounded(product(direction(site), direction(link.neighbor)));
    return -link.coupling * word(site) * word(link.neighbor);
  }

  int32_t fieldTerm(uint32_t site) const { return view.fields[site] == 0 ? 0 : -view.fields[site] * word(site); }

  // All the terms of x that the site is in.
  int32_t localX(uint32_t site) const {
    int32_t sum = fieldTerm(site);
    for (uint32_t k = view.firstLink[site]; k < view.firstLink[site + 1]; k++) sum += bondTerm(site, view.links[k]);
    return sum;
  }

  int32_t termOfY(uint32_t site) const {
    switch (view.rule) {
      case SiteRule::Ising: return word(site) * view.reference[site];
      case SiteRule::Unstable: return -localX(site) < view.tie;
      case SiteRule::Potts: return word(site) == view.reference[site];
      case SiteRule::BlumeCapel: return word(site) * word(site);
      default: return rounded(direction(site)[2]);
    }
  }

  // Of the rule that keeps local fields.
  void refreshField(uint32_t site) const { word(site, 1) = -localX(site) * word(site); }

  const SiteView& view;
  int32_t* words;
};

}  // namespace ergodic
