// The domains of a system with their lists, and when those must be rebuilt.
#pragma once

#include "particles/domain.hpp"

namespace ergodic::particles {

class Neighborhood {
public:
  Neighborhood(const Toolkit& toolkit, Atoms& atoms, ListRanges ranges, double skin);

  // Wraps and sorts the atoms, and lists every pair within each range plus the skin.
  void rebuild();
  // Stretches the cell along x, y and z. The caller moves the atoms.
  void stretch(const Vector3& factors);
  // Rebuilds if atoms that have moved this far from their stretched references could be missing a pair.
  void update(double largestSquaredMove);

  // Calls body(domain) for each domain, spread over the threads.
  template <class Body> void forDomains(double secondsPerAtom, Body body) const {
    toolkit.pool.forEach(domains.size(), secondsPerAtom * double(atoms.places),
                         [&](size_t index) { body(domains[index]); });
  }

  size_t indexOf(const Domain& domain) const { return size_t(&domain - domains.data()); }
  // For a domain's own atoms, adds up what all domains have put in their slots, always in one order.
  void collect(const Domain& domain, const void* slotValues, int components, double* const* out) const {
    toolkit.forces.collect(slotValues, components, firstSource.data(), sources.data(), domain.firstCluster,
                           domain.firstCluster + domain.ownCount, out);
  }

  // Saves the atoms with what the last build saw of them, from which loading builds the same lists.
  void transfer(Archive& archive);

  const Toolkit& toolkit;
  Atoms& atoms;
  const ListRanges ranges;
  // The longer range.
  const double cutoff, skin;
  std::vector<Domain> domains;
  size_t slotCount = 0;
  Vector3 stretchSinceBuild{1, 1, 1};
  // Changes whenever atoms change places.
  uint64_t builds = 0;
  // The longest diagonal that a domain has had.
  double widestDomain = 0;

private:
  void build();

  Grid grid;
  Cell cellAtBuild{};
  // By cluster: the slots of all domains that are copies of it.
  std::vector<uint32_t> firstSource, sources;
};

}  // namespace ergodic::particles
