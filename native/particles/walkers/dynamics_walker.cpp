// A sweep is a few steps of dynamics. In a bath at T₀, forces times T₀ du/dE sample the weight exp(−u).
// For a canonical weight at T that is the motion of masses scaled by T/T₀ (Nagai and Takahashi 2014).
#include "particles/integrator.hpp"
#include "particles/start.hpp"
#include "particles/walkers/atom_walkers.hpp"

namespace ergodic::particles {

namespace {

// Only a weight that is still being learnt can ask for more, or for less than none.
constexpr double kLargestForceFactor = 3;

class DynamicsWalker : public Pack {
public:
  DynamicsWalker(const AtomWalkers& source, Key noiseKey)
      : model(source), key(noiseKey), integrator(source.atoms, noiseKey) {
    integrator.conditions = model.conditions;
  }

  void start(Start) override {
    Configuration configuration = startingConfiguration(*model.atoms, key);
    configuration.velocities = drawVelocities(*model.atoms, integrator.conditions.temperature, key);
    integrator.setConfiguration(0, std::move(configuration));
    integrator.settle();
    integrator.refresh();
    x = integrator.system.hamiltonian.sums().energy / model.boltzmann;
  }

  Acceptance sweep(const Course& course, const Ensemble* ensemble, uint64_t first, uint64_t sweeps) override {
    if (!model.keepsBath) integrator.heatTo(model.boltzmann / ensemble->beta);
    integrator.setSteps(first * model.stepsPerSweep);
    integrator.forceFactor = forceFactor(course, *ensemble);
    for (uint64_t step = 1; step <= sweeps * model.stepsPerSweep; step++) {
      model.machine.pool.gate();
      const bool needsEnergy = course.table != nullptr || step == sweeps * model.stepsPerSweep;
      integrator.step(needsEnergy);
      if (!needsEnergy) continue;
      x = integrator.system.hamiltonian.sums().energy / model.boltzmann;
      if (course.visits) noteSmoothVisit(course, *ensemble, point(0, course));
      integrator.forceFactor = forceFactor(course, *ensemble);
    }
    integrator.synchronize();
    return {};
  }

  Point point(uint32_t, const Course& course) const override {
    return pointAt(course, x, integrator.system.atoms.cell.volume());
  }

  void read(double* readings) override {
    integrator.refresh();
    const Atoms& atoms = integrator.system.atoms;
    readArrangement(*model.atoms, model.structure, atoms.cell,
                    model.structure.bins > 0 ? atoms.unwrappedById() : std::vector<double>(),
                    3 * meanVirialOf(integrator.particleSums()), readings);
    // In units of the bath's k_B T.
    readings[kKineticEnergy] = integrator.kineticEnergy(0) / integrator.conditions.temperature;
    readings[kConcerns] = integrator.concerns(0) & 1;
  }

  void copy(uint32_t, Pack& source, uint32_t) override {
    Archive saved;
    source.transfer(saved);
    const Pieces pieces = saved.takePieces();
    Archive loaded(PieceViews(pieces.begin(), pieces.end()));
    transfer(loaded);
  }

  std::vector<int8_t> state(uint32_t) override {
    return AtomWalkers::stateOf(integrator.system.atoms.cell, integrator.system.atoms.unwrappedById());
  }

  void transfer(Archive& archive) override {
    integrator.transfer(0, archive);
    double temperature = integrator.conditions.temperature;
    archive.numbers(x, temperature);
    Archive::require(temperature > 0);
    integrator.conditions.temperature = temperature;
    if (model.keepsBath) integrator.heatTo(model.conditions.temperature);
  }

private:
  double forceFactor(const Course& course, const Ensemble& ensemble) const {
    if (!model.keepsBath) return 1;
    const double slope = ensemble.beta + smoothAt(course, ensemble, point(0, course)).slope * course.axes[0].perX;
    return std::clamp(slope * model.conditions.temperature / model.boltzmann, 0.0, kLargestForceFactor);
  }

  const AtomWalkers& model;
  const Key key;
  Integrator integrator;
  double x = 0;
};

}  // namespace

std::unique_ptr<Pack> newDynamicsWalker(const AtomWalkers& model, Key key) {
  return std::make_unique<DynamicsWalker>(model, key);
}

}  // namespace ergodic::particles
