#include "core/task.hpp"
#include "particles/faults.hpp"
#include "particles/minimizer.hpp"
#include "particles/start.hpp"
#include "particles/tasks.hpp"

namespace ergodic::particles {

namespace {

class Minimization : public Task {
public:
  Minimization(const AtomsModel& model, const Arguments& arguments)
      : key(arguments.key()),
        tolerance{arguments.number("forceTolerance"), arguments.number("pressureTolerance")},
        mostSteps(arguments.whole("steps", 0, kLargestWhole)),
        motion(cellMotionOf(arguments)),
        system(model.shared_from_this(), true),
        constraints(makeConstraints(model.description, system.neighborhood, true)),
        minimizer(system.hamiltonian,
                  {model.length, motion, arguments.number("pressure"),
                   arguments.has("longestStep") ? arguments.number("longestStep") : INFINITY},
                  constraints.get()) {}

private:
  void begin(const Arguments&) override {
    system.place(startingConfiguration(*system.model, key));
    if (constraints) constraints->settle();
  }

  bool finished() const override { return converged || steps > mostSteps; }
  double fraction() const override { return double(steps) / double(mostSteps + 1); }

  double step() override {
    residual = minimizer.evaluate();
    converged = residual.force <= tolerance.force && residual.pressure <= tolerance.pressure;
    steps++;
    if (!finished()) minimizer.move();
    const AtomsModel& model = *system.model;
    if (motion != kFixedCell)
      requireSound(cellFault(system.atoms.cell.box(), model.cell.volume(), model.bulk.count, model.length), steps);
    return double(system.atoms.composition.count());
  }

  void transfer(Archive& archive) override {
    system.neighborhood.transfer(archive);
    minimizer.transfer(archive);
    archive.numbers(steps);
  }

  Reply result() override {
    Reply reply{{"converged", double(converged)}, {"steps", double(steps - 1)}, {"largestForce", residual.force}};
    system.hamiltonian.computeForces(true);
    reply["concerns"] = double(system.concerns());
    ForceReading reading = system.forces();
    const Sums within = constraints ? constraints->internalVirial() : Sums{};
    for (int k = 0; k < 6; k++) reading.sums.virial[k] -= within.virial[k];
    report(std::move(reading), reply);
    report({system.atoms.cell, system.atoms.unwrappedById(), {}}, reply);
    return reply;
  }

  const Key key;
  const Minimizer::Residual tolerance;
  const uint64_t mostSteps;
  const CellMotion motion;
  ParticleSystem system;
  const std::unique_ptr<Constraints> constraints;
  Minimizer minimizer;
  Minimizer::Residual residual{};
  uint64_t steps = 0;
  bool converged = false;
};

}  // namespace

std::shared_ptr<Service> openMinimization(const AtomsModel& model, const Arguments& arguments) {
  return std::make_shared<Minimization>(model, arguments);
}

}  // namespace ergodic::particles
