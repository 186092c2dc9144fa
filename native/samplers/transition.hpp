// One step of a Markov chain on a flow. A transition allocates nothing once it is built.
#pragma once

#include "samplers/flow.hpp"

namespace ergodic {

constexpr uint32_t kMostProposals = 1000;

struct Outcome {
  // The number of the proposal that was taken, or 0 if the chain stayed.
  uint32_t chance = 0;
  // Of the first proposal, or the mean over a tree: min(1, exp(−ΔH)), which steps are tuned by. Then |ΔH|.
  double probability = 0, energyError = 0;
  uint32_t depth = 0;
  // Further proposals start where the chain would not go, so only the first can count as this.
  bool hasDiverged = false;

  void judgeBy(double rise) {
    probability = probabilityOf(rise);
    energyError = std::abs(rise) < kDivergentRise ? std::abs(rise) : kDivergentRise;
  }
};

class Transition {
public:
  explicit Transition(Flow& source) : flow(source), trial(source.padded) {}
  virtual ~Transition() = default;

  virtual Outcome advance(State& state, double step) = 0;

protected:
  Flow& flow;
  State trial;
};

// One uniform number judges up to N proposals, and the L-th acceptable one is taken (Park and Atchadé 2020).
class Sequence {
public:
  // N and L are drawn from their ranges in each transition.
  explicit Sequence(const Arguments& arguments)
      : proposals(arguments.wholes("proposals", 1, kMostProposals)),
        taken(arguments.wholes("taken", 1, kMostProposals)) {
    for (const auto* range : {&proposals, &taken})
      Arguments::require(range->size() == 2 && range->front() <= range->back(), "proposals");
  }

  void begin(Noise& noise) {
    allowed = noise.between(uint32_t(proposals[0]), uint32_t(proposals[1]));
    wanted = missing = noise.between(uint32_t(taken[0]), uint32_t(taken[1]));
    headroom = -portableLog(noise.uniform());
  }

  // Of a proposal whose H is this far above that of the start.
  bool isAcceptable(double rise) const { return rise < headroom; }
  bool takes(double rise) { return isAcceptable(rise) && --missing == 0; }
  uint32_t longest() const { return uint32_t(proposals[1]); }

  uint32_t allowed = 0, wanted = 0;
  double headroom = 0;

private:
  const std::vector<uint64_t> proposals, taken;
  uint32_t missing = 0;
};

// lib/methods/samplers/rules.ts says what the arguments are.
std::unique_ptr<Transition> newLegs(Flow& flow, const Arguments& arguments);
std::unique_ptr<Transition> newUnadjusted(Flow& flow, const Arguments& arguments);
std::unique_ptr<Transition> newTree(Flow& flow, const Arguments& arguments);
std::unique_ptr<Transition> newSequentialTurns(Flow& flow, const Arguments& arguments);
std::unique_ptr<Transition> newRandomWalk(Flow& flow, const Arguments& arguments);
std::unique_ptr<Transition> newBouncing(Flow& flow, const Arguments& arguments);

}  // namespace ergodic
