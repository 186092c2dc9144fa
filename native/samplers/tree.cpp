// The No-U-Turn sampler (Hoffman and Gelman 2014). A trajectory doubles, in either direction, until it or one of
// its halves, quarters and so on has turned. Two halves are also checked across their seam, since on a nearly
// periodic orbit their far ends can miss a whole turn.
#include "samplers/transition.hpp"
#include "samplers/turning.hpp"

namespace ergodic {

namespace {

// Leaves weigh exp(−H), or 1 inside a slice. All but the last favour the newer half.
enum class Selection { Multinomial, Slice, UniformSlice };

class Tree : public Transition {
public:
  Tree(Flow& source, const Arguments& arguments)
      : Transition(source),
        selection(Selection(arguments.choice("selection", {"multinomial", "slice", "uniform-slice"}))),
        deepest(uint32_t(arguments.whole("maxDepth", 1, kDeepestTree))),
        length(uint32_t(arguments.whole("leapfrogSteps", 1, 1 << 20))),
        ends(2, trial),
        seam(2 * source.padded),
        firsts(deepest, seam),
        lasts(deepest, seam) {}

  Outcome advance(State& state, double step) override {
    flow.refresh(state, 0);
    std::fill_n(state.travel(), flow.padded, 0.0);
    reference = flow.hamiltonian(state);
    headroom = selection == Selection::Multinomial ? 0 : -portableLog(flow.noise.uniform());
    ends[0] = ends[1] = state;
    flow.scale(ends[0].momentum(), -1);
    outcome = {}, leaves = 0;
    for (double weight = 1; outcome.depth < deepest;) {
      const size_t side = flow.noise.uniform() < 0.5;
      State &near = ends[side], &far = ends[1 - side];
      setMark(seam, near);
      const uint32_t depth = outcome.depth++;
      double added = 0;
      if (!grow(near, step, depth, added)) break;
      if (flow.noise.uniform() * (selection == Selection::UniformSlice ? weight + added : weight) < added) {
        std::swap(state, trial);
        outcome.chance = 1;
      }
      weight += added;
      if (hasTurned(flow, far.travel(), near.travel(), 0, -1) ||
          hasTurned(flow, far.travel(), firsts[depth].data(), 0, -1) || hasTurned(flow, seam.data(), near.travel()))
        break;
    }
    outcome.probability /= leaves, outcome.energyError /= leaves;
    return outcome;
  }

private:
  // Adds 2^depth leaves, with their weight, and leaves one of them in `trial`. False if they cannot be used.
  bool grow(State& end, double step, uint32_t depth, double& weight) {
    for (uint32_t leaf = 0; leaf < 1u << depth; leaf++) {
      const bool isWhole = flow.leap(end, step, length);
      const double rise = isWhole ? flow.hamiltonian(end) - reference : INFINITY;
      Outcome own;
      own.judgeBy(rise);
      leaves++, outcome.probability += own.probability, outcome.energyError += own.energyError;
      if (!(rise < headroom + kDivergentRise)) return outcome.hasDiverged = flow.isDivergent(rise), false;
      const double share = selection != Selection::Multinomial ? double(rise < headroom)
                           : rise > 0                          ? own.probability
                                                               : portableExp(std::min(-rise, 600.0));
      weight += share;
      if (flow.noise.uniform() * weight < share) trial = end;
      if (!joinHalves(end, leaf)) return false;
    }
    return true;
  }

  // The binary digits of a leaf's number say which finished halves wait for the one that it ends.
  bool joinHalves(State& end, uint32_t leaf) {
    uint32_t level = 0;
    for (; leaf >> level & 1; level++) {
      const double* first = firsts[level].data();
      if (hasTurned(flow, first, end.travel())) return false;
      if (level > 0 &&
          (hasTurned(flow, first, firsts[level - 1].data()) || hasTurned(flow, lasts[level].data(), end.travel())))
        return false;
    }
    if (level == 0) return setMark(firsts[0], end), true;
    firsts[level].swap(firsts[level - 1]);
    setMark(lasts[level], end);
    return true;
  }

  const Selection selection;
  const uint32_t deepest, length;
  // Each with its momentum pointing outwards.
  std::vector<State> ends;
  // The end that is being extended, as it was; and by level, the ends of a half that waits.
  Mark seam;
  std::vector<Mark> firsts, lasts;
  double reference = 0, headroom = 0, leaves = 0;
  Outcome outcome;
};

}  // namespace

std::unique_ptr<Transition> newTree(Flow& flow, const Arguments& arguments) {
  return std::make_unique<Tree>(flow, arguments);
}

}  // namespace ergodic
