#include "core/task.hpp"
#include "samplers/flow.hpp"
#include "samplers/tasks.hpp"

namespace ergodic {

namespace {

// The scale of a coordinate is not known, so differences are taken over many lengths, until one agrees. A step
// of the task does one coordinate, and the task ends at the first that is wrong.
class GradientCheck : public Task {
public:
  GradientCheck(SharedSurface source, const Arguments& arguments)
      : model(std::move(source)),
        flow(*model, arguments, arguments.key()),
        state(model->padded),
        count(std::min<size_t>(model->dimension, arguments.whole("coordinates", 1, kLargestWhole))),
        gradient(model->dimension) {}

private:
  void begin(const Arguments&) override {
    flow.start(state);
    flow.surface->evaluate(state.position(), gradient.data(), true);
  }

  bool finished() const override { return isWrong || done >= count; }
  double fraction() const override { return double(done) / double(count); }
  size_t coordinate() const { return count > 1 ? done * (model->dimension - 1) / (count - 1) : 0; }

  double step() override {
    const uint64_t before = flow.evaluations;
    const double claimed = gradient[coordinate()], place = state.position()[coordinate()];
    double last = NAN, leastChange = INFINITY;
    bool agrees = false;
    for (double length = 1e-2 * std::max(std::abs(place), 1.0); !agrees && length > 1e-13 * std::abs(place) + 1e-24;
         length /= 8) {
      const double above = energyAt(place + length), below = energyAt(place - length),
                   slope = (above - below) / (2 * length);
      const double rounding = 1e-14 * (std::abs(above) + std::abs(below)) / length;
      if (!std::isfinite(slope)) continue;
      // Differences that are lost in rounding say nothing more.
      if (leastChange < rounding) break;
      agrees = std::abs(slope - claimed) <= 1e-4 * std::abs(slope) + rounding;
      if (std::abs(slope - last) < leastChange) leastChange = std::abs(slope - last), expected = slope;
      last = slope;
    }
    state.position()[coordinate()] = place;
    isWrong = !agrees && leastChange < INFINITY &&
              !(std::abs(expected - claimed) <= 1e-3 * std::abs(expected) + 4 * leastChange);
    if (!isWrong) done++;
    return double(flow.evaluations - before);
  }

  double energyAt(double place) {
    state.position()[coordinate()] = place;
    flow.evaluateEnergy(state);
    return state.height.energy;
  }

  void transfer(Archive& archive) override {
    state.transfer(archive);
    archive.fixedList(gradient);
    archive.numbers(done);
  }

  Reply result() override {
    if (!isWrong) return {};
    Reply reply{{"coordinate", double(coordinate())}, {"claimed", gradient[coordinate()]}, {"expected", expected}};
    reply["position"] = std::vector(state.position(), state.position() + model->dimension);
    return reply;
  }

  const SharedSurface model;
  Flow flow;
  State state;
  const size_t count;
  std::vector<double> gradient;
  uint64_t done = 0;
  bool isWrong = false;
  double expected = 0;
};

}  // namespace

std::shared_ptr<Service> openGradientCheck(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<GradientCheck>(std::move(model), arguments);
}

}  // namespace ergodic
