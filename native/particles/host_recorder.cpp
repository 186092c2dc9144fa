#include <numeric>

#include "particles/faults.hpp"
#include "particles/integrator.hpp"
#include "particles/structure.hpp"
#include "shared/dynamics_sums.h"

namespace ergodic::particles {

Recorder::Record::Record(const Plan& plan, size_t species)
    : sums(size_t{plan.segments} * (kDynamicsSums + plan.structure.bins)),
      stiffnessSums(2 * species),
      displacements(plan.segments) {}

namespace {

class HostRecorder : public Recorder {
public:
  HostRecorder(Integrator& source, Plan plan)
      : integrator(source),
        system(source.system),
        atoms(system.atoms),
        structure(plan.structure),
        count(double(atoms.composition.count())),
        kept(plan, atoms.composition.speciesMass.size()) {}

  void measure(uint32_t segment) override {
    if (integrator.conditions.thermostat == kNoThermostat) integrator.synchronize();
    Moment now{atoms.cell.box(), integrator.particleSums(), system.hamiltonian.readings(), integrator.moments(),
               integrator.steps()};
    const double particles = integrator.particles().count;
    // Without a bath the ideal pressure comes from the velocities, and the turning of a rigid group adds none.
    if (integrator.conditions.thermostat == kNoThermostat && particles < count) {
      const Sums within = integrator.internalKinetic();
      for (int k = 0; k < 6; k++) now.potential.virial[k] -= within.virial[k] * particles / (particles - 1);
    }
    requireSound(addMeasurement(sumsOf(segment), &kept.enthalpyOrigin, segment, integrator.conditions, particles,
                                system.model->cell.box(), now),
                 now.step);
  }

  void addStiffness() override {
    integrator.synchronize();
    atoms.forEach([this](size_t place, uint32_t id) {
      const Vector3 force = atoms.at(atoms.force, place), velocity = atoms.at(atoms.velocity, place);
      double* own = &kept.stiffnessSums[size_t{2} * atoms.composition.speciesOf[id]];
      own[0] += force.dot(force) * atoms.inverseMass[place];
      own[1] += velocity.dot(velocity) * atoms.mass[place];
    });
  }

  void addStructure(uint32_t segment) override {
    double* own = sumsOf(segment);
    own[kStructures] += 1;
    if (const auto& conformation = system.model->conformation) {
      own[kOrder6] += conformation->measure(atoms.unwrappedById(), {own + kDynamicsSums, structure.bins});
      return;
    }
    const StructureReading reading = measureStructure(system.neighborhood, structure);
    own[kOrder4] += reading.order4;
    own[kOrder6] += reading.order6;
    for (uint32_t bin = 0; bin < structure.bins; bin++)
      own[kDynamicsSums + bin] +=
          pairCorrelation(reading.pairCounts[bin], bin, structure.range / structure.bins, count, atoms.cell.volume());
  }

  void measureDisplacement(uint32_t segment) override {
    std::vector<double> parts(system.neighborhood.domains.size());
    system.neighborhood.forDomains(1e-8, [&](const Domain& domain) {
      double sum = 0;
      for (size_t place = domain.firstPlace(); place < domain.endPlace(); place++) {
        if (atoms.id[place] == kNoAtom) continue;
        const double* origin = &kept.origins[size_t{3} * atoms.id[place]];
        const Vector3 moved = atoms.unwrapped(place) - atoms.cell.combine(Vector3{origin[0], origin[1], origin[2]});
        sum += moved.dot(moved);
      }
      parts[system.neighborhood.indexOf(domain)] = sum;
    });
    kept.displacements[segment] = std::accumulate(parts.begin(), parts.end(), 0.0) / count;
  }

  Record& record(size_t) override { return kept; }

private:
  double* sumsOf(uint32_t segment) { return &kept.sums[size_t{segment} * (kDynamicsSums + structure.bins)]; }

  Integrator& integrator;
  const ParticleSystem& system;
  const Atoms& atoms;
  const StructureRequest structure;
  const double count;
  Record kept;
};

}  // namespace

std::unique_ptr<Recorder> Integrator::newRecorder(Recorder::Plan plan) {
  return std::make_unique<HostRecorder>(*this, plan);
}

}  // namespace ergodic::particles
