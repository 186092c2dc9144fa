#include "core/task.hpp"
#include "samplers/descent.hpp"
#include "samplers/tasks.hpp"

namespace ergodic {

namespace {

class Minimizing : public Task {
protected:
  Minimizing(SharedSurface source, const Arguments& arguments)
      : model(std::move(source)),
        flow(*model, {}, arguments.key()),
        descent(flow, arguments.number("longestMove")),
        state(model->padded),
        tolerance(arguments.number("forceTolerance")),
        mostSteps(arguments.whole("steps", 0, kLargestWhole)),
        reads(arguments.flag("reads")) {}

  std::vector<double> presented(State& which) const {
    std::vector shown(which.position(), which.position() + model->dimension);
    flow.surface->present(shown.data());
    return shown;
  }

  std::vector<double> readingsOf(State& which) const {
    std::vector<double> readings(model->readingCount);
    if (reads) flow.surface->read(which.position(), which.height, readings.data());
    return readings;
  }

  const SharedSurface model;
  Flow flow;
  Descent descent;
  State state;
  const double tolerance;
  const uint64_t mostSteps;
  const bool reads;
};

class OneDescent : public Minimizing {
public:
  OneDescent(SharedSurface source, const Arguments& arguments) : Minimizing(std::move(source), arguments) {}

private:
  void begin(const Arguments&) override {
    std::ranges::copy(model->center, state.position());
    if (!flow.evaluate(state))
      throw Refusal("invalid-job",
                    "The energy or its gradient is not finite at the start. Give another as model.start.");
    isDone = descent.largestForce(state) <= tolerance;
  }

  bool finished() const override { return isDone || steps >= mostSteps; }
  double fraction() const override { return double(steps) / double(mostSteps); }

  double step() override {
    const uint64_t before = flow.evaluations;
    steps++;
    isDone = !descent.iterate(state) || descent.largestForce(state) <= tolerance;
    return double(flow.evaluations - before);
  }

  void transfer(Archive& archive) override {
    state.transfer(archive);
    descent.transfer(archive);
    archive.numbers(steps);
  }

  Reply result() override {
    Reply reply{
        {"energy", state.height.energy}, {"steps", double(steps)}, {"largestForce", descent.largestForce(state)}};
    reply["position"] = std::vector(state.position(), state.position() + model->dimension);
    if (!model->periods.empty()) reply["position"] = presented(state);
    reply["readings"] = readingsOf(state);
    reply["gradient"] = std::vector(state.pull(), state.pull() + model->dimension);
    return reply;
  }

  uint64_t steps = 0;
  bool isDone = false;
};

// Basin hopping (Wales and Doye 1997): every coordinate is shifted at random, or only a few (Li and Scheraga 1987),
// and the minimum that lies below is taken by Metropolis's rule.
class Hopping : public Minimizing {
public:
  Hopping(SharedSurface source, const Arguments& arguments)
      : Minimizing(std::move(source), arguments),
        hops(arguments.whole("hops", 1, uint64_t{1} << 44)),
        mostShifted(arguments.has("mostShifted") ? uint32_t(arguments.whole("mostShifted", 1, 1 << 20)) : 0),
        shift(arguments.number("stepSize")),
        temperature(arguments.number("temperature")),
        target(arguments.has("target") ? arguments.number("target") : -INFINITY),
        trial(state),
        best(state) {}

private:
  void begin(const Arguments&) override {
    flow.start(state);
    quench(state, INFINITY);
    best = state;
  }

  bool finished() const override { return time >= hops || best.height.energy <= target; }
  double fraction() const override { return double(time) / double(hops); }

  double step() override {
    const uint64_t before = flow.evaluations;
    flow.noise.seek(kForSweep, time++);
    const double highest = state.height.energy - temperature * portableLog(flow.noise.uniform());
    trial = state;
    displace(trial.position());
    if (quench(trial, highest) && trial.height.energy < highest) std::swap(state, trial);
    if (state.height.energy < best.height.energy) best = state;
    return double(flow.evaluations - before);
  }

  void displace(double* x) {
    Noise& noise = flow.noise;
    if (mostShifted == 0)
      for (size_t k = 0; k < model->dimension; k++) x[k] += shift * noise.centered();
    else
      for (uint32_t left = noise.between(1, mostShifted); left > 0; left--) {
        const uint32_t k = noise.between(0, uint32_t(model->dimension - 1));
        x[k] += shift * noise.centered();
      }
  }

  // Only a minimum that may be taken is polished.
  bool quench(State& which, double highest) {
    if (!flow.evaluate(which)) return false;
    descent.forget();
    for (uint64_t steps = 0; steps < mostSteps; steps++) {
      const double force = descent.largestForce(which);
      if (force <= (which.height.energy > highest + temperature / 4 ? 100 : 1) * tolerance || !descent.iterate(which))
        break;
    }
    return true;
  }

  void transfer(Archive& archive) override {
    state.transfer(archive);
    best.transfer(archive);
    flow.surface->transfer(archive);
    archive.numbers(time);
  }

  Reply result() override {
    return {{"energy", best.height.energy}, {"position", presented(best)}, {"readings", readingsOf(best)}};
  }

  const uint64_t hops;
  // 0 for all.
  const uint32_t mostShifted;
  const double shift, temperature, target;
  State trial, best;
  uint64_t time = 0;
};

}  // namespace

std::shared_ptr<Service> openDescent(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<OneDescent>(std::move(model), arguments);
}

std::shared_ptr<Service> openHopping(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<Hopping>(std::move(model), arguments);
}

}  // namespace ergodic
