#include "spins/walkers/site_model.hpp"

#include "spins/rules/rules.hpp"

namespace ergodic {

namespace {

template <class Rule> std::unique_ptr<const SiteRule> newRule() { return std::make_unique<Rule>(); }

#define NAME_OF(name, Stem) name,
#define MAKER_OF(name, Stem) newRule<baseline::Stem##Rule>,
constexpr std::unique_ptr<const SiteRule> (*kRuleMakers[])() = {ERGODIC_SITE_RULES(MAKER_OF)};

}  // namespace

SiteModel::SiteModel(std::shared_ptr<const SpinModel> source, const Arguments& arguments)
    : WalkerModel(source->machine, arguments),
      parent(std::move(source)),
      graph(parent->hamiltonian.graph),
      moves(ERGODIC_TUNED(machine.instructionSet, moveSites)),
      start(arguments.has("startState") ? arguments.numbers("startState") : parent->start),
      sample(uint32_t(arguments.whole("firstSample", 0, 1 << 30))) {
  const int choice = arguments.choice("walkers", {ERGODIC_SITE_RULES(NAME_OF) "minima"});
  quenches = choice == int(std::size(kRuleMakers));
  // A walk among minima moves by itself, and needs only Ising's couplings.
  view.ruleNumber = quenches ? 0 : uint32_t(choice);
  rule = kRuleMakers[view.ruleNumber]();
  view.rule = rule.get(), view.sites = graph.sites(), view.components = rule->shape.words;
  view.tie = arguments.flag("tiesAreUnstable");
  const uint32_t numbers = rule->shape.numbers;
  Arguments::require(
      view.sites <= 1 << 24 && (start.empty() || start.size() == numbers || start.size() == numbers * view.sites),
      "startState");
  quanta = rule->prepare(view, graph.bonds.size(), arguments);
  Arguments::require(quanta.unit[0] > 0, "quantum");
  linkSites();

  reference.assign(view.sites, isIsingType());
  if (arguments.has("reference")) {
    const auto& bySpin = arguments.numbers("reference");
    Arguments::require(bySpin.size() == view.sites, "reference");
    for (uint32_t spin = 0; spin < view.sites; spin++)
      reference[graph.siteOf[spin]] =
          isIsingType() ? (bySpin[spin] > 0 ? 1 : -1) : int32_t(std::clamp(bySpin[spin], 0.0, 65535.0));
  }
  view.firstLink = firstLink.data(), view.links = links.data(), view.fields = fields.data(),
  view.reference = reference.data();
  lanes = quenches ? 1 : kSiteLanes;
  readingCount = quenches ? 0 : rule->shape.readings;
  stateBytes = view.sites * (isIsingType() ? 1 : numbers * uint32_t(sizeof(double)));
  workPerSweep = view.sites;
}

// Ising-type bonds between the same two sites become one.
void SiteModel::linkSites() {
  const Hamiltonian& hamiltonian = parent->hamiltonian;
  double total = 0;
  const auto quantized = [&](double value) {
    total += std::abs(value / quanta.unit[0]) + 0.5;
    Arguments::require(!isIsingType() || total < 2 * kLargestSum, "quantum");
    return int32_t(std::round(value / quanta.unit[0]));
  };
  std::vector<int32_t> couplings;
  for (uint32_t bond = 0; bond < graph.bonds.size(); bond++) {
    if (bond % 65536 == 0) machine.pool.gate();
    couplings.push_back(isIsingType() ? quantized(hamiltonian.coupling(sample, bond)) : 1);
  }
  std::vector<size_t> lastLinkTo(view.sites);
  firstLink.push_back(0);
  for (uint32_t site = 0; site < view.sites; site++) {
    fields.push_back(isIsingType() && !hamiltonian.fields.empty() ? quantized(hamiltonian.fields[site]) : 0);
    for (uint32_t k = graph.firstLink[site]; k < graph.firstLink[site + 1]; k++) {
      const auto [neighbor, bond] = graph.links[k];
      if (!isIsingType() || lastLinkTo[neighbor] <= firstLink.back()) {
        links.push_back({neighbor, 0});
        lastLinkTo[neighbor] = links.size();
      }
      links[lastLinkTo[neighbor] - 1].coupling += couplings[bond];
    }
    firstLink.push_back(uint32_t(links.size()));
  }
}

std::unique_ptr<Pack> SiteModel::newPack(Key key) const {
  return quenches ? newMinimaWalker(*this, key) : newSitePack(*this, key);
}

double SiteModel::energyOf(std::span<const int8_t> state, const Point& point) const {
  if (!isIsingType()) return WalkerModel::energyOf(state, point);
  const Hamiltonian& hamiltonian = parent->hamiltonian;
  std::vector<int8_t> bySite(state.size());
  for (uint32_t spin = 0; spin < view.sites; spin++) bySite[graph.siteOf[spin]] = state[spin];
  double energy = 0;
  for (uint32_t bond = 0; bond < graph.bonds.size(); bond++)
    energy -= hamiltonian.coupling(sample, bond) * bySite[graph.bonds[bond].first] * bySite[graph.bonds[bond].second];
  for (size_t site = 0; site < hamiltonian.fields.size(); site++) energy -= hamiltonian.fields[site] * bySite[site];
  return energy;
}

}  // namespace ergodic
