// The bouncy particle in discrete time, with sequential proposals (Park and Atchadé 2020, Algorithm 7). Before each
// move the velocity becomes −R v, where R reverses it or mirrors it in the contour; if all fail, it becomes R v.
#include "samplers/transition.hpp"

namespace ergodic {

namespace {

// The first is a billiard: it flies straight, and is mirrored only at proposals that are not acceptable.
enum class Reflection { Billiard, Reverse, Gradient, Mixed };

class Bouncing : public Transition {
public:
  Bouncing(Flow& source, const Arguments& arguments)
      : Transition(source),
        sequence(arguments),
        reflection(Reflection(arguments.choice("reflection", {"billiard", "reverse", "gradient", "mixed"}))),
        refreshProbability(arguments.number("refreshProbability")) {}

  Outcome advance(State& state, double step) override {
    if (flow.noise.uniform() < refreshProbability) flow.refresh(state, 0);
    sequence.begin(flow.noise);
    const double reference = flow.reduced(state.height.energy);
    turn(state, true);
    trial = state;
    Outcome outcome;
    for (uint32_t n = 1; n <= sequence.allowed && outcome.chance == 0; n++) {
      flow.move(trial.position(), step, trial.momentum());
      if (reflection == Reflection::Reverse) flow.evaluateEnergy(trial);
      else flow.evaluate(trial);
      const double rise = std::isfinite(trial.height.energy) ? flow.reduced(trial.height.energy) - reference : INFINITY;
      if (n == 1) outcome.judgeBy(rise), outcome.hasDiverged = std::isnan(trial.height.energy);
      if (sequence.takes(rise)) outcome.chance = n;
      else turn(trial, sequence.isAcceptable(rise));
    }
    if (outcome.chance > 0) std::swap(state, trial);
    else flow.scale(state.momentum(), -1);
    return outcome;
  }

private:
  void turn(State& state, bool isAcceptable) {
    if (reflection == Reflection::Billiard) return isAcceptable ? void() : mirror(state);
    if (reflection == Reflection::Reverse || (reflection == Reflection::Mixed && flow.noise.uniform() < 0.5)) return;
    mirror(state);
    flow.scale(state.momentum(), -1);
  }

  // Where there is no contour, the velocity stays.
  void mirror(State& state) const {
    const double squared = flow.dot(state.pull(), state.pull());
    if (!(squared > 1e-200 && squared < 1e200)) return;
    flow.kernels.addScaled(state.momentum(), -2 * flow.dot(state.pull(), state.momentum()) / squared, state.pull(),
                           flow.padded);
  }

  Sequence sequence;
  const Reflection reflection;
  const double refreshProbability;
};

}  // namespace

std::unique_ptr<Transition> newBouncing(Flow& flow, const Arguments& arguments) {
  return std::make_unique<Bouncing>(flow, arguments);
}

}  // namespace ergodic
