#include "particles/structure.hpp"

#include <algorithm>
#include <bit>

#include "shared/bond_order.h"

namespace ergodic::particles {

namespace {

struct Harmonics {
  void add(const double* more) {
    for (int k = 0; k < kHarmonics; k++) sums[k] += more[k];
  }

  void addBond(const Vector3& direction) {
    double own[kHarmonics];
    harmonicsOf(direction[0], direction[1], direction[2], own);
    add(own);
  }

  double sums[kHarmonics] = {};
};

// Calls visit(separation) for the listed pairs of atoms, at least those within the radius: once for
// each from a list of cluster pairs, and otherwise from both ends.
template <class Visit>
void forPairs(const Neighborhood& neighborhood, const Domain& domain, double radius, Visit visit) {
  const SearchKernels& kernels = neighborhood.toolkit.kernels.search;
  auto* packed = reinterpret_cast<float*>(Toolkit::scratch(16 * sizeof(float) * domain.slots.size()));
  kernels.pack(domain.view(neighborhood.atoms), packed);
  const auto visitAtoms = [&](uint32_t first, uint32_t second) {
    const float *a = packed + size_t{16} * (first / 4) + first % 4,
                *b = packed + size_t{16} * (second / 4) + second % 4;
    visit(Vector3{a[0] - b[0], a[4] - b[4], a[8] - b[8]});
  };
  if (neighborhood.ranges.clusterPairs == 0) {
    for (uint32_t group = 0; group + 1 < domain.firstRow.size(); group++)
      for (size_t k = size_t{kGroupAtoms} * domain.firstRow[group];
           k < size_t{kGroupAtoms} * domain.firstRow[group + 1]; k++)
        if (domain.rows[k] < 4 * domain.slots.size()) visitAtoms(kGroupAtoms * group + k % kGroupAtoms, domain.rows[k]);
    return;
  }
  std::vector<uint32_t> near;
  std::vector<uint16_t> masks;
  for (uint32_t center = 0; center < domain.ownCount; center++) {
    near.assign(1, center);
    near.insert(near.end(), domain.pairs.begin() + domain.firstPair[center],
                domain.pairs.begin() + domain.firstPair[center + 1]);
    masks.resize(near.size());
    const uint32_t count =
        kernels.findNear(packed, center, near.data(), near.size(), float(radius), near.data(), masks.data());
    for (uint32_t k = 0; k < count; k++)
      // Within a cluster, only the pairs above the diagonal.
      for (uint32_t mask = masks[k] & (near[k] == center ? 0x08CEu : ~0u); mask != 0; mask &= mask - 1) {
        const auto pair = uint32_t(std::countr_zero(mask));
        visitAtoms(4 * center + pair / 4, 4 * near[k] + pair % 4);
      }
  }
}

StructureReading measureListed(const Neighborhood& neighborhood, const StructureRequest& request) {
  std::vector<Harmonics> harmonics(neighborhood.domains.size());
  StructureReading reading{0, 0, std::vector<uint64_t>(request.bins)};
  std::mutex countsMutex;
  neighborhood.forDomains(2e-7, [&](const Domain& domain) {
    std::vector<uint64_t> counts(request.bins + 1);
    Harmonics own;
    const double binsPerLength = request.bins / request.range;
    forPairs(neighborhood, domain, std::max(request.range, request.bondLength), [&](const Vector3& separation) {
      const double distance = separation.length();
      counts[size_t(int64_t(std::min(distance * binsPerLength, double(request.bins))))]++;
      if (distance < request.bondLength && distance > 0) own.addBond(separation * (1 / distance));
    });
    harmonics[neighborhood.indexOf(domain)] = own;
    const std::lock_guard lock(countsMutex);
    for (size_t bin = 0; bin < request.bins; bin++)
      reading.pairCounts[bin] += (neighborhood.ranges.clusterPairs > 0 ? 2 : 1) * counts[bin];
  });
  Harmonics all;
  for (const Harmonics& part : harmonics) all.add(part.sums);
  reading.order4 = bondOrder(all.sums, 4);
  reading.order6 = bondOrder(all.sums, 6);
  return reading;
}

}  // namespace

StructureReading measureStructure(const Neighborhood& neighborhood, const StructureRequest& request) {
  const double radius = std::max(request.range, request.bondLength);
  const auto [pairs, rows] = neighborhood.ranges;
  if (radius <= (pairs > 0 ? pairs : rows)) return measureListed(neighborhood, request);
  const Atoms& atoms = neighborhood.atoms;
  Atoms copy(atoms.composition, atoms.cell);
  atoms.forEach([&](size_t place, uint32_t id) {
    for (int axis = 0; axis < 3; axis++) copy.position[axis][id] = atoms.position[axis][place];
  });
  Neighborhood wider(neighborhood.toolkit, copy, {radius, 0}, 0);
  wider.rebuild();
  return measureListed(wider, request);
}

}  // namespace ergodic::particles
