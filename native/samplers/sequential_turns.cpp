// spNUTS1 and spNUTS2 (Park and Atchadé 2020, Algorithms 5 and 6). A trajectory runs one way until it has turned at
// point 1, 2, 4 or so on, and its end is the proposal. If the way back would stop sooner, the transition ends.
#include <bit>

#include "samplers/transition.hpp"
#include "samplers/turning.hpp"

namespace ergodic {

namespace {

class SequentialTurns : public Transition {
public:
  SequentialTurns(Flow& source, const Arguments& arguments)
      : Transition(source),
        sequence(arguments),
        skipsUnacceptable(arguments.flag("skipsUnacceptable")),
        deepest(uint32_t(arguments.whole("maxDepth", 1, kDeepestTree))),
        length(uint32_t(arguments.whole("leapfrogSteps", 1, 1 << 20))),
        origin(2 * source.padded),
        checkpoints(deepest, origin) {}

  Outcome advance(State& state, double step) override {
    flow.refresh(state, 0);
    sequence.begin(flow.noise);
    reference = flow.hamiltonian(state);
    trial = state, outcome = {};
    if (skipsUnacceptable) followAcceptable(step);
    else restartAtTurns(step);
    if (outcome.chance > 0) std::swap(state, trial);
    return outcome;
  }

private:
  // Type 1 looks at the energy only at a turn. From an unacceptable one it goes on in a new direction.
  void restartAtTurns(double step) {
    for (uint32_t proposal = 1; proposal <= sequence.allowed; proposal++) {
      bool isWhole = true;
      const bool isSymmetric = runToTurn([&](bool mayEnd) { return isWhole = flow.leap(trial, step, length, mayEnd); });
      const double rise = isWhole ? flow.hamiltonian(trial) - reference : INFINITY;
      if (proposal == 1) outcome.judgeBy(rise), outcome.hasDiverged = flow.isDivergent(rise);
      if (!isSymmetric) return;
      if (sequence.takes(rise)) return void(outcome.chance = proposal);
      const double squaredSpeed = flow.dot(trial.momentum(), trial.momentum());
      flow.refresh(trial, 0);
      flow.scale(trial.momentum(), std::sqrt(squaredSpeed / flow.dot(trial.momentum(), trial.momentum())));
    }
  }

  // Type 2 counts acceptable points alone, and gives up after N in a row that are not.
  void followAcceptable(double step) {
    double points = 0;
    outcome.chance = runToTurn([&](bool) {
      for (uint32_t tried = 0; tried < sequence.allowed; tried++) {
        const bool isWhole = flow.leap(trial, step, length);
        const double rise = isWhole ? flow.hamiltonian(trial) - reference : INFINITY;
        Outcome own;
        own.judgeBy(rise);
        points++, outcome.probability += own.probability, outcome.energyError += own.energyError;
        if (tried == 0) outcome.hasDiverged |= flow.isDivergent(rise);
        if (!isWhole) return false;
        if (sequence.isAcceptable(rise)) return true;
      }
      return false;
    });
    outcome.probability /= points, outcome.energyError /= points;
  }

  // `next(mayEnd)` takes the trial to the next point, if it can. True if the end may be proposed.
  template <class Next> bool runToTurn(Next next) {
    const double cosine = flow.noise.uniform();
    std::fill_n(trial.travel(), flow.padded, 0.0);
    setMark(origin, trial);
    if (!next(true)) return false;
    uint32_t depth = 0;
    for (; depth < deepest && !hasTurned(flow, origin.data(), trial.travel(), cosine); depth++)
      for (uint32_t left = 1u << depth; left > 0; left--) {
        if (std::has_single_bit(left)) setMark(checkpoints[size_t(std::countr_zero(left))], trial);
        if (!next(left == 1)) return false;
      }
    outcome.depth = depth;
    for (uint32_t level = 0; level < depth; level++)
      if (hasTurned(flow, checkpoints[level].data(), trial.travel(), cosine)) return false;
    return true;
  }

  Sequence sequence;
  const bool skipsUnacceptable;
  const uint32_t deepest, length;
  // The points 1, 2, 4 and so on before the end.
  Mark origin;
  std::vector<Mark> checkpoints;
  double reference = 0;
  Outcome outcome;
};

}  // namespace

std::unique_ptr<Transition> newSequentialTurns(Flow& flow, const Arguments& arguments) {
  return std::make_unique<SequentialTurns>(flow, arguments);
}

}  // namespace ergodic
