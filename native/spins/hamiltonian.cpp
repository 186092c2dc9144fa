#include "spins/hamiltonian.hpp"

#include <algorithm>
#include <cmath>

#include "core/team.hpp"
#include "shared/distributions.h"
#include "spins/lanes.hpp"

namespace ergodic {

namespace {

// Links are indexed with 32 bits, and counts of bonds are signed.
constexpr uint64_t kMostBonds = (uint64_t{1} << 30) - 1, kMostSpins = uint64_t{1} << 28;

Graph graphOf(ThreadPool& pool, const Arguments& arguments) {
  if (arguments.has("edges")) {
    const auto edges = arguments.wholes("edges", 2, kMostSpins);
    double spins = 1;
    for (const uint64_t edge : edges) spins *= double(edge);
    Arguments::require(!edges.empty() && edges.size() <= 4 && spins <= double(kMostSpins), "edges");
    if (arguments.has("ranks")) {
      const Layers layers(edges);
      Arguments::require(layers.areLarge() && arguments.flag("periodic"), "ranks");
      // In pairs, so that the two faces of a slab differ in colour.
      const Division slabs(Team(arguments), layers.count, 2);
      return Graph::layered(pool, layers, slabs.first(), slabs.countOf(layers.count));
    }
    return Graph::lattice(pool, edges, arguments.flag("periodic"));
  }
  const uint64_t spins = arguments.whole("spins", 1, kMostSpins);
  if (!arguments.has("ends")) {
    Arguments::require(spins * (spins - 1) / 2 <= kMostBonds, "spins");
    return Graph::complete(pool, uint32_t(spins));
  }
  const auto ends = arguments.wholes("ends", 0, spins - 1);
  Arguments::require(ends.size() % 2 == 0 && ends.size() / 2 <= kMostBonds, "ends");
  std::vector<Bond> bonds;
  for (size_t k = 0; k < ends.size(); k += 2) {
    Arguments::require(ends[k] != ends[k + 1], "ends");
    bonds.push_back({uint32_t(ends[k]), uint32_t(ends[k + 1])});
  }
  return Graph::fromBonds(pool, uint32_t(spins), std::move(bonds));
}

}  // namespace

Hamiltonian::Hamiltonian(ThreadPool& pool, const Arguments& arguments)
    : graph(graphOf(pool, arguments)),
      disorder(Disorder(arguments.choice("disorder", {"listed", "uniform", "bimodal", "gaussian"}))) {
  if (disorder == Disorder::Listed) {
    listed = arguments.numbers("couplings");
    Arguments::require(listed.size() == graph.bonds.size(), "couplings");
    oneStrength = !listed.empty() &&
                  std::ranges::all_of(listed, [this](double each) { return std::abs(each) == std::abs(listed[0]); });
    for (const double each : listed) strength += each * each / double(listed.size());
    strength = oneStrength ? std::abs(listed[0]) : std::sqrt(strength);
  } else {
    strength = arguments.number("strength");
    oneStrength = disorder != Disorder::Gaussian;
    if (disorder != Disorder::Uniform) disorderKey = keyOf(arguments.whole("disorderSeed", 0, kLargestWhole));
  }

  if (arguments.has("fields")) {
    const auto& bySpin = arguments.numbers("fields");
    Arguments::require(bySpin.size() == 1 || bySpin.size() == graph.sites(), "fields");
    if (std::ranges::all_of(bySpin, [](double field) { return field == 0; })) return;
    fields.resize(graph.sites());
    for (uint32_t spin = 0; spin < graph.sites(); spin++) fields[graph.siteOf[spin]] = bySpin[spin % bySpin.size()];
  }
}

double Hamiltonian::coupling(uint32_t sample, uint32_t place) const {
  const uint32_t bond = graph.bondName(place);
  switch (disorder) {
    case Disorder::Listed: return listed[bond];
    case Disorder::Uniform: return strength;
    case Disorder::Gaussian: return strength * standardNormal(disorderKey, kForCouplings, 0, sample, bond);
    case Disorder::Bimodal: break;
  }
  // One lane of randomWord.
  const uint32_t lane = sample % kTileLanes, element = lane % kWordElements;
  const Draw bits = draw(disorderKey, kForCouplings, element / 4, sample / kTileLanes, bond);
  return bits.word[element % 4] >> lane / kWordElements & 1 ? -strength : strength;
}

Word Hamiltonian::signs(uint32_t tile, uint32_t bond) const {
  if (disorder == Disorder::Bimodal) return randomWord(disorderKey, kForCouplings, tile, graph.bondName(bond));
  Word word;
  std::ranges::fill(word.element, coupling(0, bond) < 0 ? ~0u : 0u);
  return word;
}

}  // namespace ergodic
