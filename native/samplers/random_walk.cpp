// Metropolis steps with normal proposals, each made from the one before and `shrink` times as long.
#include "samplers/proposal_path.hpp"
#include "samplers/transition.hpp"

namespace ergodic {

namespace {

struct NormalPath {
  double logDensity(uint32_t k) const { return logDensities[k]; }
  double logProposal(uint32_t stage, uint32_t from, uint32_t to) const {
    return -squaredLengths[std::max(from, to)] / (2 * widths[stage] * widths[stage]);
  }

  // By proposal, and in first steps.
  std::vector<double> logDensities, squaredLengths, widths;
};

class RandomWalk : public Transition {
public:
  RandomWalk(Flow& source, const Arguments& arguments)
      : Transition(source),
        sequence(arguments),
        delays(arguments.flag("delaysRejection")),
        shrink(arguments.number("shrink")),
        rules(path, delays ? sequence.longest() : 0) {
    path.widths.assign(2, 1);
    while (path.widths.size() <= sequence.longest()) path.widths.push_back(path.widths.back() * shrink);
    Arguments::require(path.widths.back() > 1e-100 && path.widths.back() < 1e100, "shrink");
    path.logDensities = path.squaredLengths = path.widths;
  }

  Outcome advance(State& state, double step) override {
    sequence.begin(flow.noise);
    std::copy_n(state.position(), flow.padded, trial.position());
    path.logDensities[0] = -flow.reduced(state.height.energy);
    Outcome outcome;
    for (uint32_t n = 1; n <= sequence.allowed; n++) {
      const double* normals = flow.noise.normals();
      flow.move(trial.position(), step * path.widths[n], normals);
      path.logDensities[n] = flow.evaluateEnergy(trial) ? -flow.reduced(trial.height.energy) : -INFINITY;
      const double rise = path.logDensities[0] - path.logDensities[n];
      if (n == 1) outcome.judgeBy(rise), outcome.hasDiverged = std::isnan(trial.height.energy);
      // Kernels that are all alike cancel.
      path.squaredLengths[n] = shrink == 1 ? 0 : path.widths[n] * path.widths[n] * flow.dot(normals, normals);
      if (delays ? flow.noise.uniform() >= rules.delayedAcceptance(n)
                 : !sequence.takes(shrink == 1 ? rise : -rules.logRatio(n)))
        continue;
      if (!delays && shrink != 1 && rules.mirrorCount(n, -sequence.headroom) + 1 != sequence.wanted) break;
      std::copy_n(trial.position(), flow.padded, state.position());
      state.height = trial.height, outcome.chance = n;
      break;
    }
    return outcome;
  }

private:
  Sequence sequence;
  const bool delays;
  const double shrink;
  NormalPath path;
  ProposalRules<NormalPath> rules;
};

}  // namespace

std::unique_ptr<Transition> newRandomWalk(Flow& flow, const Arguments& arguments) {
  return std::make_unique<RandomWalk>(flow, arguments);
}

}  // namespace ergodic
