#include "spins/walkers/site_model.hpp"

namespace ergodic {

namespace {

// Integer coordinates stay below this, so that the change in a move fits too.
constexpr double kLargestSum = 0x1p29;
// −ln(15/16)
constexpr float kDamping = 0.06453852f;

}  // namespace

SiteModel::SiteModel(std::shared_ptr<const SpinModel> source, const Arguments& arguments)
    : WalkerModel(source->machine, arguments),
      parent(std::move(source)),
      graph(parent->hamiltonian.graph),
      moves(ERGODIC_TUNED(machine.instructionSet, moveSites)),
      start(arguments.has("startState") ? arguments.numbers("startState") : parent->start),
      sample(uint32_t(arguments.whole("firstSample", 0, 1 << 30))) {
  const int choice =
      arguments.choice("walkers", {"ising", "unstable", "potts", "blume-capel", "lebwohl-lasher", "minima"});
  quenches = choice > int(SiteRule::LebwohlLasher);
  view.rule = quenches ? SiteRule::Unstable : SiteRule(choice);
  view.sites = graph.sites();
  view.states = view.rule == SiteRule::Potts ? int32_t(arguments.whole("states", 2, 65536)) : 0;
  view.tie = arguments.flag("tiesAreUnstable");
  view.damping = isIsingType() || view.states == 2 ? kDamping : 0;
  const uint32_t components = view.rule == SiteRule::LebwohlLasher ? 3 : 1;
  Arguments::require(
      view.sites <= 1 << 24 && (start.empty() || start.size() == components || start.size() == components * view.sites),
      "startState");
  if (isIsingType() && arguments.has("quantum")) unit[0] = arguments.number("quantum");
  Arguments::require(unit[0] > 0, "quantum");
  if (view.rule == SiteRule::LebwohlLasher) {
    // P₂(c) = (3c² − 1)/2
    view.scale =
        float(std::min(std::bit_floor(uint32_t(kLargestSum / double(graph.bonds.size() + view.sites))), 1u << 22));
    unit[0] = unit[1] = 1.5 / view.scale, origin[0] = double(graph.bonds.size()) / 2, origin[1] = -0.5 * view.sites;
  }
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
  readingCount = view.rule == SiteRule::Unstable ? 0 : 5;
  stateBytes = view.sites * (isIsingType() ? 1 : components * uint32_t(sizeof(double)));
  workPerSweep = view.sites;
}

// Ising-type bonds between the same two sites become one.
void SiteModel::linkSites() {
  const Hamiltonian& hamiltonian = parent->hamiltonian;
  double total = 0;
  const auto quantized = [&](double value) {
    total += std::abs(value / unit[0]) + 0.5;
    Arguments::require(!isIsingType() || total < 2 * kLargestSum, "quantum");
    return int32_t(std::round(value / unit[0]));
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
