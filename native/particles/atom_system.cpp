#include <algorithm>

#include "core/task.hpp"
#include "particles/start.hpp"
#include "particles/tasks.hpp"

namespace ergodic::particles {

namespace {

class AtomSystem : public Service {
public:
  AtomSystem(const TrajectoryModel& source, const Arguments& arguments)
      : model(source.atoms()), key(arguments.key()), trajectory(source.trajectories({&key, 1})) {
    Configuration start = startingConfiguration(*model, key);
    if (arguments.has("temperature") && model->composition.count() > 1)
      start.velocities = drawVelocities(*model, arguments.number("temperature"), key);
    trajectory->setConfiguration(0, std::move(start));
  }

  Reply call(const std::string& verb, const Arguments& arguments) override {
    Reply reply;
    Arguments::require(!isBroken || verb == "write", "state");
    if (verb == "step") step(arguments);
    else if (verb == "write") write(arguments);
    else Arguments::require(verb == "evaluate" || verb == "read" || verb == "advance", "verb");
    if (verb == "evaluate" || verb == "advance") evaluate(reply);
    if (verb == "read" || verb == "advance") report(trajectory->configuration(0), reply);
    if (verb != "advance") return reply;
    reply.erase("velocities");
    return finishedWith(std::move(reply));
  }

private:
  void step(const Arguments& arguments) {
    Arguments::require(model->composition.count() > 1, "steps");
    const Conditions conditions = conditionsOf(arguments);
    const uint64_t count = arguments.whole("steps", 0, uint64_t{1} << 47);
    if (count > 0 && scalesVelocities(conditions) && trajectory->kineticEnergy(0) == 0) {
      Configuration warmed = trajectory->configuration(0);
      warmed.velocities = drawVelocities(*model, conditions.temperature, key);
      trajectory->setConfiguration(0, std::move(warmed));
    }
    isBroken = true;
    trajectory->setConditions({&conditions, 1});
    for (uint64_t left = count; left > 0; left--) trajectory->step(left == 1);
    // A device reports a fault only when it is asked for something.
    trajectory->concerns(0);
    isBroken = false;
  }

  void evaluate(Reply& reply) {
    report(trajectory->forces(0), reply);
    reply["concerns"] = double(trajectory->concerns(0));
    reply["kineticEnergy"] = trajectory->kineticEnergy(0);
  }

  // Takes the whole state, which also mends a system that has blown up.
  void write(const Arguments& arguments) {
    Configuration given{model->cell, arguments.numbers("positions"), arguments.numbers("velocities")};
    Arguments::require(arguments.numbers("cell").size() == 9, "cell");
    given.cell.setEdges(arguments.numbers("cell"));
    Arguments::require(given.cell.volume() > 0, "cell");
    isBroken = true;
    trajectory->setConfiguration(0, std::move(given));
    isBroken = false;
  }

  const std::shared_ptr<const AtomsModel> model;
  const Key key;
  const std::unique_ptr<Trajectories> trajectory;
  bool isBroken = false;
};

}  // namespace

void report(ForceReading reading, Reply& reply) {
  const auto isFinite = [](double value) { return std::isfinite(value); };
  if (!isFinite(reading.sums.energy) || !std::ranges::all_of(reading.forces, isFinite))
    throw std::runtime_error("The energy is not finite: some atoms are on top of each other. Check the positions.");
  reply["energy"] = reading.sums.energy;
  reply["virial"] = std::vector<double>(reading.sums.virial, reading.sums.virial + 6);
  if (!reading.parts.empty()) reply["parts"] = std::move(reading.parts);
  reply["volume"] = reading.volume;
  reply["forces"] = std::move(reading.forces);
}

void report(Configuration configuration, Reply& reply) {
  std::vector<double> edges;
  for (const Vector3& edge : configuration.cell.edges) edges.insert(edges.end(), edge.begin(), edge.end());
  reply["cell"] = std::move(edges);
  reply["positions"] = std::move(configuration.positions);
  if (!configuration.velocities.empty()) reply["velocities"] = std::move(configuration.velocities);
}

std::shared_ptr<Service> openAtomSystem(const TrajectoryModel& model, const Arguments& arguments) {
  return std::make_shared<AtomSystem>(model, arguments);
}

}  // namespace ergodic::particles
