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
  double cutoff = 0;
  ListKinds kinds{};
  for (const auto& each : terms) {
    cutoff = std::max(cutoff, each.term->cutoff());
    kinds = {kinds.clusterPairs || each.term->lists().clusterPairs, kinds.atomRows || each.term->lists().atomRows};
  }
  return {toolkit, atoms, cutoff, skin, kinds};
}

}  // namespace

Hamiltonian::Hamiltonian(const Toolkit& toolkit, Atoms& atoms, std::vector<WeightedTerm> parts, double skin)
    : terms(std::move(parts)), neighborhood(neighborhoodFor(toolkit, atoms, terms, skin)) {}

void Hamiltonian::evaluate(bool withSums) {
  slotForces.fit(12 * neighborhood.toolkit.realBytes() * neighborhood.slotCount);
  sumsByDomain.resize(neighborhood.domains.size());
  for (WeightedTerm& each : terms) {
    each.term->evaluate({neighborhood, slotForces.data(), each.weight, &each != &terms.front(),
                         withSums ? sumsByDomain.data() : nullptr});
    if (!withSums) continue;
    each.sums = {};
    for (const Sums& part : sumsByDomain) add(each.sums, part, 1);
  }
}

void Hamiltonian::collectForces(const Domain& domain) const {
  neighborhood.collect(domain, slotForces.data(), 3, neighborhood.atoms.view().force);
}

void Hamiltonian::computeForces(bool withSums) {
  evaluate(withSums);
  neighborhood.forDomains(4e-9, [this](const Domain& domain) { collectForces(domain); });
}

Sums Hamiltonian::sums() const {
  Sums total{};
  for (const WeightedTerm& each : terms) add(total, each.sums, each.weight);
  return total;
}

bool Hamiltonian::hasExtrapolated() const {
  return std::ranges::any_of(terms, [](const WeightedTerm& each) { return each.term->hasExtrapolated(); });
}

}  // namespace ergodic::particles
