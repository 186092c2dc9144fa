#include "binding/services.hpp"

#include "bodies/bodies.hpp"
#include "gpu/atoms/device_atoms.hpp"
#include "gpu/drivers.hpp"
#include "gpu/spins/device_spins.hpp"
#include "graphs/mayer_sums.hpp"
#include "particles/tasks.hpp"
#include "particles/walkers/atom_walkers.hpp"
#include "peptides/peptide_model.hpp"
#include "samplers/tasks.hpp"
#include "sampling/annealing.hpp"
#include "sampling/chains.hpp"
#include "sampling/system.hpp"
#include "spheres/chain.hpp"
#include "spins/enumeration.hpp"
#include "spins/spread/spread_population.hpp"
#include "spins/walkers/site_model.hpp"
#include "surfaces/surfaces.hpp"
#include "walkers/tasks.hpp"

namespace ergodic {

namespace {

template <class Capability> std::shared_ptr<Capability> modelWith(const std::shared_ptr<Service>& parent) {
  auto model = std::dynamic_pointer_cast<Capability>(parent);
  Arguments::require(model != nullptr, "model");
  return model;
}

// A model that its tasks' own arguments describe.
struct Described : Service {
  explicit Described(Machine where) : machine(where) {}
  const Machine machine;
  Reply call(const std::string&, const Arguments&) override { throw std::invalid_argument("the model has no verbs"); }
};

std::shared_ptr<SurfaceModel> openSurface(Machine machine, const Arguments& arguments) {
  constexpr decltype(&shapeWells) shapes[] = {shapeWells, shapeGas, shapeChain, shapeRegression};
  auto model = newSurfaceModel(machine, arguments);
  shapes[arguments.choice("function", {"wells", "gas", "chain", "regression"})](*model, arguments);
  return model;
}

// For atoms, a task's own arguments describe the surface.
SharedSurface surfaceOf(const std::shared_ptr<Service>& parent, const Arguments& arguments) {
  auto atoms = std::dynamic_pointer_cast<particles::AtomsModel>(parent);
  if (!atoms) return modelWith<SurfaceModel>(parent);
  auto model = newSurfaceModel(atoms->machine, arguments);
  particles::shapeAtoms(*model, atoms, arguments);
  return model;
}

// A task's own arguments say which walkers it wants of its model.
std::shared_ptr<const WalkerModel> walkersOf(const std::shared_ptr<Service>& parent, const Arguments& arguments) {
  if (auto spins = std::dynamic_pointer_cast<SpinModel>(parent)) return std::make_shared<SiteModel>(spins, arguments);
  if (auto described = std::dynamic_pointer_cast<Described>(parent))
    return bodies::walkersOf(described->machine, arguments);
  if (arguments.has("rule")) return walkersOn(surfaceOf(parent, arguments), arguments);
  return std::make_shared<particles::AtomWalkers>(modelWith<particles::AtomsModel>(parent), arguments);
}

std::shared_ptr<PopulationModel> populationsFor(const std::shared_ptr<Service>& parent, const Arguments& arguments) {
  if (arguments.has("walkers")) return populationsOf(walkersOf(parent, arguments), arguments);
  auto model = modelWith<PopulationModel>(parent);
  return arguments.has("ranks") ? spreadPopulationsOf(model, arguments) : model;
}

}  // namespace

std::shared_ptr<Service> openService(const std::string& kind, Machine machine, const std::shared_ptr<Service>& parent,
                                     const Arguments& arguments) {
  if (kind == "spins") return std::make_shared<SpinModel>(machine, arguments);
  if (kind == "atoms") return std::make_shared<particles::AtomsModel>(machine, arguments);
  if (kind == "surface") return openSurface(machine, arguments);
  if (kind == "peptide") return openPeptide(machine, arguments);
  if (kind == "described") return std::make_shared<Described>(machine);
  if (kind == "sphere-chain") return spheres::openChain(machine, arguments);
  if (kind == "drivers") return gpu::openDrivers();
  if (kind == "spins-on-device")
    return gpu::openSpins(modelWith<SpinModel>(parent), gpu::Workplace(machine, arguments));
  if (kind == "atoms-on-device")
    return gpu::openAtoms(modelWith<particles::AtomsModel>(parent), gpu::Workplace(machine, arguments));
  if (kind == "dynamics") return openDynamics(*modelWith<particles::TrajectoryModel>(parent), arguments);
  if (kind == "minimization") return openMinimization(*modelWith<particles::AtomsModel>(parent), arguments);
  if (kind == "atom-system") return openAtomSystem(*modelWith<particles::TrajectoryModel>(parent), arguments);
  if (kind == "mayer-sums") return graphs::openMayerSums(arguments);
  if (kind == "enumeration") return openEnumeration(*modelWith<SpinModel>(parent), arguments);
  if (kind == "annealing") return openAnnealing(machine, *populationsFor(parent, arguments), arguments);
  if (kind == "chains") return openChains(machine, *populationsFor(parent, arguments), arguments);
  if (kind == "walk") return openWalk(walkersOf(parent, arguments), arguments);
  if (kind == "cooling") return openCooling(walkersOf(parent, arguments), arguments);
  if (kind == "partition") return openPartition(walkersOf(parent, arguments), arguments);
  if (kind == "shells") return openShells(walkersOf(parent, arguments), arguments);
  if (kind == "warm-up") return openWarmUp(surfaceOf(parent, arguments), arguments);
  if (kind == "drawing") return openDrawing(surfaceOf(parent, arguments), arguments);
  if (kind == "gradient-check") return openGradientCheck(surfaceOf(parent, arguments), arguments);
  if (kind == "descent") return openDescent(surfaceOf(parent, arguments), arguments);
  if (kind == "hopping") return openHopping(surfaceOf(parent, arguments), arguments);
  Arguments::require(kind == "system", "kind");
  return openSystem(*populationsFor(parent, arguments), arguments);
}

}  // namespace ergodic
