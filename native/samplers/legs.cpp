// Trajectories of a fixed length: plain, generalised, extra-chance and sequential Hamiltonian Monte Carlo.
// One leapfrog step of √(2Δt) with a new momentum is the Langevin proposal for a time Δt.
#include "samplers/transition.hpp"

namespace ergodic {

namespace {

double keptOf(const Arguments& arguments) {
  const double kept = arguments.number("keptMomentum");
  Arguments::require(kept >= 0 && kept <= 1, "keptMomentum");
  return kept;
}

// Figs. 2 and 3 of Campos and Sanz-Serna (2015), or with the refresh in two halves their Fig. 8.
class Legs : public Transition {
public:
  Legs(Flow& source, const Arguments& arguments)
      : Transition(source),
        sequence(arguments),
        length(uint32_t(arguments.whole("leapfrogSteps", 1, 1 << 20))),
        isPalindromic(arguments.flag("palindromic")),
        kept(isPalindromic ? std::sqrt(keptOf(arguments)) : keptOf(arguments)) {}

  Outcome advance(State& state, double step) override {
    flow.refresh(state, kept);
    sequence.begin(flow.noise);
    // Every leg is compared with the start, never with the leg before it.
    const double reference = flow.hamiltonian(state);
    Outcome outcome;
    trial = state;
    for (uint32_t leg = 1; leg <= sequence.allowed && outcome.chance == 0; leg++) {
      const bool isWhole = flow.leap(trial, step, length);
      const double rise = isWhole ? flow.hamiltonian(trial) - reference : INFINITY;
      if (leg == 1) outcome.judgeBy(rise), outcome.hasDiverged = flow.isDivergent(rise);
      if (!isWhole) break;
      if (sequence.takes(rise)) outcome.chance = leg;
    }
    if (outcome.chance > 0) std::swap(state, trial);
    else flow.scale(state.momentum(), -1);
    if (isPalindromic) flow.refresh(state, kept);
    return outcome;
  }

private:
  Sequence sequence;
  const uint32_t length;
  const bool isPalindromic;
  const double kept;
};

// The same step without its test. Taming divides the drift d by 1 + |d| (Chafaï and Ferré 2019, Eq. 2.3).
class Unadjusted : public Transition {
public:
  Unadjusted(Flow& source, const Arguments& arguments)
      : Transition(source), kept(keptOf(arguments)), isTamed(arguments.flag("tamed")) {}

  Outcome advance(State& state, double step) override {
    flow.refresh(state, kept);
    const double reference = flow.hamiltonian(state);
    if (!(isTamed ? tamedLeap(state, step) : flow.leap(state, step, 1)))
      throw Refusal("invalid-job",
                    "The unadjusted scheme has left the region where the energy is finite. Lower method.stepSize, or "
                    "use the variant \"mala\", which rejects such steps.");
    Outcome outcome{.chance = 1};
    const double rise = flow.hamiltonian(state) - reference;
    outcome.judgeBy(rise);
    outcome.hasDiverged = flow.isDivergent(rise);
    return outcome;
  }

private:
  bool tamedLeap(State& state, double step) {
    double* drift = trial.position();
    std::fill_n(drift, flow.padded, 0.0);
    flow.move(drift, step * step / 2 * flow.beta, state.pull());
    flow.kick(state, step / 2 / (1 + std::sqrt(flow.dot(drift, drift))));
    flow.move(state.position(), step, state.momentum());
    if (!flow.evaluate(state)) return false;
    flow.kick(state, step / 2);
    return true;
  }

  const double kept;
  const bool isTamed;
};

}  // namespace

std::unique_ptr<Transition> newLegs(Flow& flow, const Arguments& arguments) {
  return std::make_unique<Legs>(flow, arguments);
}

std::unique_ptr<Transition> newUnadjusted(Flow& flow, const Arguments& arguments) {
  return std::make_unique<Unadjusted>(flow, arguments);
}

}  // namespace ergodic
