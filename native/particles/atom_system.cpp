#include <algorithm>

#include "particles/integrator.hpp"
#include "particles/tasks.hpp"

namespace ergodic::particles {

namespace {

class AtomSystem : public Service {
public:
  AtomSystem(const AtomsModel& model, const Arguments& arguments)
      : system(model.shared_from_this()), integrator(system, arguments.key()) {
    system.start(arguments.key());
    if (arguments.has("temperature") && system.atoms.composition.count() > 1)
      integrator.drawVelocities(arguments.number("temperature"));
  }

  Reply call(const std::string& verb, const Arguments& arguments) override {
    Reply reply;
    if (verb == "step") step(arguments);
    else if (verb == "evaluate") evaluate(reply);
    else if (verb == "read") read(reply);
    else if (verb == "write") write(arguments);
    else if (verb == "advance") reply = {{"finished", 1.0}, {"work", 0.0}}, evaluate(reply), system.report(reply);
    else Arguments::require(false, "verb");
    return reply;
  }

private:
  void step(const Arguments& arguments) {
    Arguments::require(system.atoms.composition.count() > 1 && !isBroken, "steps");
    const Conditions conditions = Conditions::of(arguments);
    const uint64_t count = arguments.whole("steps", 0, uint64_t{1} << 47);
    if (count > 0 && conditions.scalesVelocities() && isAtRest()) integrator.drawVelocities(conditions.temperature);
    isBroken = true;
    for (uint64_t left = count; left > 0; left--) integrator.step(conditions, left == 1);
    isBroken = false;
  }

  bool isAtRest() const {
    const Moments moments = integrator.moments();
    return moments.kinetic[0] + moments.kinetic[1] + moments.kinetic[2] == 0;
  }

  void evaluate(Reply& reply) {
    Arguments::require(!isBroken, "state");
    integrator.refresh();
    reportEvaluation(system, reply);
    const Moments moments = integrator.moments();
    reply["kineticEnergy"] = (moments.kinetic[0] + moments.kinetic[1] + moments.kinetic[2]) / 2;
  }

  void read(Reply& reply) {
    Arguments::require(!isBroken, "state");
    integrator.synchronize();
    system.report(reply);
    reply["velocities"] = system.atoms.byId(system.atoms.velocity);
  }

  // Takes the whole state, which also mends a system that has blown up.
  void write(const Arguments& arguments) {
    Atoms& atoms = system.atoms;
    Arguments::require(arguments.numbers("cell").size() == 9, "cell");
    integrator.synchronize();
    isBroken = true;
    atoms.cell.setEdges(arguments.numbers("cell"));
    Arguments::require(atoms.cell.volume() > 0, "cell");
    atoms.setById(atoms.position, arguments.numbers("positions"));
    atoms.setById(atoms.velocity, arguments.numbers("velocities"));
    std::ranges::fill(atoms.imageOf, std::array<int32_t, 3>{});
    system.neighborhood.rebuild();
    integrator.restart();
    isBroken = false;
  }

  ParticleSystem system;
  Integrator integrator;
  bool isBroken = false;
};

}  // namespace

void reportEvaluation(const ParticleSystem& system, Reply& reply) {
  const Sums sums = system.hamiltonian.sums();
  auto forces = system.atoms.byId(system.atoms.force);
  if (!std::isfinite(sums.energy) || !std::ranges::all_of(forces, [](double force) { return std::isfinite(force); }))
    throw std::runtime_error("The energy is not finite: some atoms are on top of each other. Check the positions.");
  reply["energy"] = sums.energy;
  reply["virial"] = std::vector<double>(sums.virial, sums.virial + 6);
  reply["volume"] = system.atoms.cell.volume();
  reply["concerns"] = double(system.concerns());
  reply["forces"] = std::move(forces);
}

std::shared_ptr<Service> openAtomSystem(const AtomsModel& model, const Arguments& arguments) {
  return std::make_shared<AtomSystem>(model, arguments);
}

}  // namespace ergodic::particles
