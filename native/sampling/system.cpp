#include "sampling/system.hpp"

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
    else if (verb == "advance") reply = {{"energies", energies()}, {"state", read()}, {"finished", 1.0}, {"work", 0.0}};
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
    std::vector<double> values(population->width());
    population->energies(population->whole(), values);
    return values;
  }

  std::vector<int8_t> read() const {
    const size_t length = population->stateLength();
    std::vector<int8_t> state(length * population->width());
    for (uint32_t replica = 0; replica < population->width(); replica++)
      population->readState(replica, &state[replica * length]);
    return state;
  }

  void write(const PieceViews& state) {
    const size_t length = population->stateLength();
    Arguments::require(state.size() == 1 && state[0].size() == length * population->width(), "state");
    for (uint32_t replica = 0; replica < population->width(); replica++)
      population->writeState(replica, reinterpret_cast<const int8_t*>(&state[0][replica * length]));
  }

  std::unique_ptr<Population> population;
  uint64_t time = 0;
};

}  // namespace

std::shared_ptr<Service> openSystem(PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<System>(model, arguments);
}

}  // namespace ergodic
