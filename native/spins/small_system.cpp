#include "spins/small_system.hpp"

namespace ergodic {

namespace {

double spinOf(uint64_t state, uint32_t site) { return state >> site & 1 ? -1 : 1; }

}  // namespace

SmallSystem::SmallSystem(const Hamiltonian& hamiltonian, uint32_t sample)
    : sites(hamiltonian.graph.sites()),
      pageBits(std::min(sites, 12u)),
      graph(hamiltonian.graph),
      fields(hamiltonian.fields),
      innerEnergies(pageSize()) {
  Arguments::require(sites <= kMostSites, "model");
  fields.resize(sites);
  for (uint32_t bond = 0; bond < graph.bonds.size(); bond++) {
    couplings.push_back(hamiltonian.coupling(sample, bond));
    const auto [first, second] = graph.bonds[bond];
    if (first >= pageBits || second >= pageBits) continue;
    for (size_t state = 0; state < pageSize(); state++)
      innerEnergies[state] -= couplings[bond] * spinOf(state, first) * spinOf(state, second);
  }
}

// Doubling the list one site at a time costs one addition per state, and lets no rounding pile up.
std::vector<double> SmallSystem::linearForm(uint64_t page, const std::vector<double>& coefficients) const {
  std::vector<double> values(pageSize());
  for (uint32_t site = 0; site < sites; site++) values[0] += coefficients[site] * spinOf(page << pageBits, site);
  for (uint32_t site = 0; site < pageBits; site++) {
    const size_t half = size_t{1} << site;
    const double change = 2 * coefficients[site];
    for (size_t state = 0; state < half; state++) values[half + state] = values[state] - change;
  }
  return values;
}

std::vector<double> SmallSystem::energies(uint64_t page) const {
  // A bond with an end among the page's fixed sites is a field on its other end.
  std::vector<double> effectiveFields = fields;
  for (size_t bond = 0; bond < couplings.size(); bond++) {
    const auto [low, high] = std::minmax(graph.bonds[bond].first, graph.bonds[bond].second);
    if (high >= pageBits) effectiveFields[low] += couplings[bond] * spinOf(page << pageBits, high);
  }
  std::vector<double> values = linearForm(page, effectiveFields);
  for (size_t state = 0; state < pageSize(); state++) values[state] = innerEnergies[state] - values[state];
  return values;
}

std::vector<double> SmallSystem::waves(uint64_t page) const {
  std::vector<double> values(pageSize()), coefficients(sites);
  for (const auto& axis : graph.axes)
    for (const auto part : {&Phase::cosine, &Phase::sine}) {
      for (const Plane& plane : axis)
        for (const uint32_t site : plane.sites) coefficients[site] = plane.phase.*part / sites;
      const auto amplitudes = linearForm(page, coefficients);
      const double share = 1 / double(graph.axes.size());
      for (size_t state = 0; state < pageSize(); state++)
        values[state] += share * amplitudes[state] * amplitudes[state];
    }
  return values;
}

double SmallSystem::linkOverlap(uint64_t differingSites) const {
  uint64_t broken = 0;
  for (const auto [first, second] : graph.bonds) broken += (differingSites >> first ^ differingSites >> second) & 1;
  return 1 - 2 * double(broken) / double(std::max<size_t>(graph.bonds.size(), 1));
}

}  // namespace ergodic
