// The force field of molecules, and the potential of ions, as terms of a Hamiltonian.
#include "particles/term.hpp"

#include <numeric>
#include <optional>

#include "molecules/bonded.hpp"
#include "molecules/ewald.hpp"
#include "molecules/free_space.hpp"

namespace ergodic::molecules {

using namespace particles;

namespace {

class ForceField : public Term {
public:
  ForceField(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix)
      : table(toolkit, arguments, prefix), bonded(toolkit, arguments, prefix, table.charges.size()) {
    if (arguments.text(prefix + "medium") == "periodic") ewald.emplace(toolkit, table, arguments, prefix);
    else freeSpace.emplace(toolkit, table, arguments, prefix);
    narrowest = ewald ? arguments.number(prefix + "narrowest") : 0;
  }

  ListRanges ranges() const override { return {ewald ? ewald->screening.cutoff : 0, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    atoms.gather(neighborhood.atoms);
    bonded.addForces(atoms, energies);
    if (freeSpace) {
      const auto found = freeSpace->addForces(neighborhood.atoms.composition, atoms);
      energies[kLennardJonesPart] = found.lennardJones, energies[kCoulombPart] = found.coulomb;
      energies[kBornPart] = found.born, energies[kSurfacePart] = found.surface, energies[kWallPart] = found.wall;
    }
    // So far the forces are those of whole molecules in free space, whose virial needs no pairs.
    Sums own{std::accumulate(energies.begin(), energies.end(), 0.0), {}};
    if (evaluation.sums != nullptr) {
      std::fill_n(evaluation.sums, neighborhood.domains.size(), Sums{});
      for (size_t id = 0; id < atoms.positions.size(); id++) addVirial(own, atoms.positions[id], atoms.forces[id]);
    }
    if (ewald) {
      requireRoom(neighborhood.atoms.cell);
      ewald->evaluate(evaluation, atoms);
    }
    atoms.emit(evaluation, evaluation.adds || ewald);
    if (evaluation.sums == nullptr) return;
    periodicEnergy = 0;
    for (size_t domain = 0; domain < neighborhood.domains.size(); domain++)
      periodicEnergy += evaluation.sums[domain].energy;
    addTo(*evaluation.sums, own);
  }

  std::vector<double> parts(const Neighborhood& neighborhood) override {
    std::vector<double> all(energies.begin(), energies.end());
    if (!ewald) return all;
    all[kLennardJonesPart] = ewald->shortRangeEnergy(neighborhood);
    all[kCoulombPart] = periodicEnergy - all[kLennardJonesPart];
    return all;
  }

private:
  void requireRoom(const Cell& cell) const {
    for (int edge = 0; edge < 3; edge++)
      if (cell.reciprocal(edge).length() * narrowest > 1)
        throw std::runtime_error(
            "The cell has shrunk until a molecule could meet its own image within the cutoff. Lower model.cutoff, or "
            "use a larger box.");
  }

  const PairTable table;
  Bonded bonded;
  std::optional<Ewald> ewald;
  std::optional<FreeSpace> freeSpace;
  // The least width of the cell.
  double narrowest;
  AtomsById atoms;
  Parts energies{};
  double periodicEnergy = 0;
};

class Ions : public Term {
public:
  Ions(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix)
      : table(toolkit, arguments, prefix), ewald(toolkit, table, arguments, prefix) {}

  ListRanges ranges() const override { return {ewald.screening.cutoff, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    atoms.gather(evaluation.neighborhood.atoms);
    ewald.evaluate(evaluation, atoms);
    atoms.emit(evaluation, true);
  }

private:
  const PairTable table;
  Ewald ewald;
  AtomsById atoms;
};

}  // namespace

}  // namespace ergodic::molecules

namespace ergodic::particles {

std::unique_ptr<Term> makeForceField(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix) {
  return std::make_unique<molecules::ForceField>(toolkit, arguments, prefix);
}

std::unique_ptr<Term> makeIons(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix) {
  return std::make_unique<molecules::Ions>(toolkit, arguments, prefix);
}

}  // namespace ergodic::particles
