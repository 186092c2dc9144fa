#include "sampling/system.hpp"

#include "core/task.hpp"

namespace ergodic {

namespace {

class System : public Service {
public:
  System(PopulationModel& model, const Arguments& arguments)
      : population(model.populate(PopulationShape::of(arguments, 1), arguments.key())) {
    population->start();
  }

  Reply call(const std::string& verb, const Arguments& arguments) override {
    Reply reply;
    if (verb == "sweep") sweep(arguments);
    else if (verb == "energies") reply["energies"] = energies();
    else if (verb == "read") reply["state"] = read();
    else if (verb == "write") write(arguments.pieces("state"));
    else if (verb == "advance") reply = finishedWith({{"energies", energies()}, {"state", read()}});
    else Arguments::require(false, "verb");
    return reply;
  }

private:
  void sweep(const Arguments& arguments) {
    const double beta = arguments.number("beta");
    const uint64_t count = arguments.whole("sweeps", 0, uint64_t{1} << 48);
    population->setTemperatures({&beta, 1}, updateOf(arguments));
    population->sweep(population->whole(), time, count);
    time += count;
  }

  std::vector<double> energies() const {
    population->updateEnergies(population->whole());
    return population->readEnergies();
  }

  std::vector<int8_t> read() const { return population->readStates(population->whole(), 0); }

  void write(const PieceViews& state) {
    Arguments::require(state.size() == 1 && state[0].size() == size_t{population->stateLength()} * population->width(),
                       "state");
    population->writeStates(reinterpret_cast<const int8_t*>(state[0].data()));
  }

  std::unique_ptr<Population> population;
  uint64_t time = 0;
};

}  // namespace

std::shared_ptr<Service> openSystem(PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<System>(model, arguments);
}

}  // namespace ergodic
