#include "particles/hamiltonian.hpp"

#include <algorithm>

namespace ergodic::particles {

namespace {

void add(Sums& total, const Sums& part, double weight) {
  total.energy += weight * part.energy;
  for (int k = 0; k < 6; k++) total.virial[k] += weight * part.virial[k];
}

Neighborhood neighborhoodFor(const Toolkit& toolkit, Atoms& atoms, const std::vector<Hamiltonian::WeightedTerm>& terms,
                             double skin) {
  ListRanges widest{};
  for (const auto& each : terms) {
    const auto [pairs, rows] = each.term->ranges();
    widest = {std::max(widest.clusterPairs, pairs), std::max(widest.atomRows, rows)};
  }
  return {toolkit, atoms, widest, skin};
}

}  // namespace

Hamiltonian::Hamiltonian(const Toolkit& toolkit, Atoms& atoms, std::vector<WeightedTerm> parts, double skin)
    : terms(std::move(parts)), neighborhood(neighborhoodFor(toolkit, atoms, terms, skin)) {}

void Hamiltonian::setCoupling(const Coupling& coupling) {
  for (size_t k = 0; k < terms.size(); k++)
    terms[k].weight = coupling.weights[k], terms[k].isActive = coupling.activeTerms >> k & 1;
}

void Hamiltonian::evaluate(bool withSums) {
  const size_t bytes = 12 * neighborhood.toolkit.realBytes() * neighborhood.slotCount;
  slotForces.fit(bytes);
  sumsByDomain.resize(neighborhood.domains.size());
  if (withSums) weightedSums = {}, lastReadings = {};
  bool adds = false;
  for (size_t k = 0; k < terms.size(); k++) {
    const auto& [term, weight, isActive] = terms[k];
    if (!isActive) continue;
    term->evaluate(
        {neighborhood, slotForces.data(), weight, std::exchange(adds, true), withSums ? sumsByDomain.data() : nullptr});
    if (!withSums) continue;
    Sums own{};
    for (const Sums& part : sumsByDomain) add(own, part, 1);
    add(weightedSums, own, weight);
    lastReadings.of[k] = term->reading(own.energy);
  }
  if (!adds) std::fill_n(slotForces.data(), bytes, std::byte{});
}

void Hamiltonian::collectForces(const Domain& domain) const {
  neighborhood.collect(domain, slotForces.data(), 3, neighborhood.atoms.view().force);
}

void Hamiltonian::computeForces(bool withSums) {
  evaluate(withSums);
  neighborhood.forDomains(4e-9, [this](const Domain& domain) { collectForces(domain); });
}

bool Hamiltonian::hasExtrapolated() const {
  return std::ranges::any_of(terms, [](const WeightedTerm& each) { return each.term->hasExtrapolated(); });
}

}  // namespace ergodic::particles
