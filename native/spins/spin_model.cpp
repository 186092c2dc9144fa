#include "spins/spin_model.hpp"

#include "spins/spin_population.hpp"

namespace ergodic {

SpinModel::SpinModel(Machine where, const Arguments& arguments)
    : machine(where),
      kernels(ERGODIC_TUNED(where.instructionSet, kernels)),
      hamiltonian(where.pool, arguments),
      start(arguments.has("start") ? arguments.numbers("start") : std::vector<double>{}) {
  Arguments::require(start.size() <= 1 || start.size() == hamiltonian.graph.wholeSites, "start");
}

Reply SpinModel::call(const std::string& verb, const Arguments& arguments) {
  Arguments::require(verb == "bonds", "verb");
  const auto sample = uint32_t(arguments.whole("sample", 0, 1 << 30));
  const Graph& graph = hamiltonian.graph;
  std::vector<uint32_t> spinAt(graph.sites());
  for (uint32_t spin = 0; spin < graph.sites(); spin++) spinAt[graph.siteOf[spin]] = spin;
  std::vector<double> ends(2 * graph.bonds.size()), couplings(graph.bonds.size());
  for (uint32_t bond = 0; bond < graph.bonds.size(); bond++) {
    const size_t name = graph.bondName(bond);
    ends[2 * name] = spinAt[graph.bonds[bond].first], ends[2 * name + 1] = spinAt[graph.bonds[bond].second];
    couplings[name] = hamiltonian.coupling(sample, bond);
  }
  Reply reply;
  reply["ends"] = std::move(ends);
  reply["couplings"] = std::move(couplings);
  return reply;
}

std::unique_ptr<Population> SpinModel::populate(const PopulationShape& shape, Key key) {
  return std::make_unique<SpinPopulation>(shared_from_this(), couplingsFor(shape), shape, key);
}

Word SpinModel::startingWord(uint32_t spin) const {
  Word word;
  std::ranges::fill(word.element, start[hamiltonian.graph.spinName(spin) % start.size()] < 0 ? ~0u : 0u);
  return word;
}

std::shared_ptr<const Couplings> SpinModel::couplingsFor(const PopulationShape& shape) {
  const std::tuple name{shape.firstSample, shape.samples, shape.acrossSamples};
  {
    const std::lock_guard lock(keptMutex);
    if (const auto found = kept.find(name); found != kept.end()) return found->second;
  }
  auto couplings = std::make_shared<const Couplings>(machine.pool, hamiltonian, shape.firstSample, shape.samples,
                                                     shape.acrossSamples);
  if (!keepsCouplings(shape)) return couplings;
  const std::lock_guard lock(keptMutex);
  return kept.emplace(name, std::move(couplings)).first->second;
}

}  // namespace ergodic
