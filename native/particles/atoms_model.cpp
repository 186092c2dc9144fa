#include "particles/atoms_model.hpp"

#include <algorithm>

#include "particles/integrator.hpp"

namespace ergodic::particles {

namespace {

std::vector<Hamiltonian::WeightedTerm> termsOf(const AtomsModel& model, const Toolkit& toolkit) {
  std::vector<Hamiltonian::WeightedTerm> terms;
  for (const double weight : model.description.numbers("weights"))
    terms.push_back(
        {makeTerm(toolkit, model.description, "term" + std::to_string(terms.size()) + ".", model.kinds), weight});
  return terms;
}

}  // namespace

AtomsModel::AtomsModel(Machine where, const Arguments& arguments)
    : machine(where),
      description(arguments),
      kinds(int(arguments.whole("kinds", 1, 256))),
      length(arguments.number("length")) {
  composition.speciesMass = arguments.numbers("masses");
  Arguments::require(!composition.speciesMass.empty() && composition.speciesMass.size() <= 65536 &&
                         std::ranges::min(composition.speciesMass) > 0,
                     "masses");
  for (const uint64_t kind : arguments.wholes("speciesKinds", 0, uint64_t(kinds) - 1))
    composition.speciesKind.push_back(int32_t(kind));
  Arguments::require(composition.speciesKind.size() == composition.speciesMass.size(), "speciesKinds");
  // Two bytes for each atom.
  const auto& species = arguments.pieces("species");
  Arguments::require(species.size() == 1 && species[0].size() >= 2 && species[0].size() % 2 == 0 &&
                         species[0].size() <= size_t{1} << 30,
                     "species");
  composition.speciesOf.resize(species[0].size() / 2);
  std::ranges::copy(species[0], reinterpret_cast<uint8_t*>(composition.speciesOf.data()));
  Arguments::require(std::ranges::max(composition.speciesOf) < composition.speciesMass.size(), "species");
  bulk.count = double(composition.count());
  for (uint32_t id = 0; id < composition.count(); id++) bulk.totalMass += composition.massOf(id);

  const auto& weights = arguments.numbers("weights");
  Arguments::require(!weights.empty() && weights.size() <= kMostTerms, "weights");
  std::ranges::copy(weights, coupling.weights);
  coupling.pressureScale = 1, coupling.activeTerms = (1u << weights.size()) - 1;

  const auto periodic = arguments.wholes("periodic", 0, 1);
  Arguments::require(arguments.numbers("cell").size() == 9 && periodic.size() == 3, "cell");
  cell.setEdges(arguments.numbers("cell"));
  for (size_t edge = 0; edge < 3; edge++) cell.periodic[edge] = periodic[edge] == 1;
  Arguments::require(cell.volume() > 0 && length > 0, "cell");
  conformation = makeConformation(arguments, composition);
}

Reply AtomsModel::call(const std::string&, const Arguments&) {
  Arguments::require(false, "verb");
  return {};
}

std::unique_ptr<Trajectories> AtomsModel::trajectories(std::span<const Key> keys) const {
  Arguments::require(keys.size() == 1, "members");
  return std::make_unique<Integrator>(shared_from_this(), keys[0]);
}

ParticleSystem::ParticleSystem(std::shared_ptr<const AtomsModel> source, bool forcesDouble)
    : model(std::move(source)),
      toolkit(model->machine, forcesDouble || model->description.flag("double")),
      atoms(model->composition, model->cell),
      hamiltonian(toolkit, atoms, termsOf(*model, toolkit), model->description.number("skin")) {}

void ParticleSystem::place(const Configuration& configuration) {
  atoms.cell = configuration.cell;
  atoms.setById(atoms.position, configuration.positions);
  atoms.setById(atoms.velocity, configuration.velocities);
  std::ranges::fill(atoms.imageOf, std::array<int32_t, 3>{});
  neighborhood.rebuild();
}

ForceReading ParticleSystem::forces() const {
  return {hamiltonian.sums(), atoms.cell.volume(), atoms.byId(atoms.force),
          hamiltonian.terms[0].term->parts(neighborhood)};
}

// Coordinates are measured from a domain's centre. At this size, single precision rounds them to 10⁻⁴ of a bond.
uint32_t ParticleSystem::concerns() const {
  const bool isTooWide = !toolkit.isDouble && neighborhood.widestDomain > 4000 * model->length;
  return uint32_t{hamiltonian.hasExtrapolated()} | uint32_t{isTooWide} << 1;
}

}  // namespace ergodic::particles
