#include "samplers/chain.hpp"

namespace ergodic {

namespace {

constexpr uint64_t kTransitionsPerRedraw = 4;

class ExactDraws : public Transition {
public:
  using Transition::Transition;

  Outcome advance(State& state, double) override {
    flow.surface->drawExactly(flow.noise, state.position());
    flow.evaluateEnergy(state);
    return {.chance = 1, .probability = 1};
  }
};

std::unique_ptr<Transition> newTransition(Flow& flow, const Arguments& arguments) {
  if (arguments.text("rule") == "exact") return std::make_unique<ExactDraws>(flow);
  constexpr decltype(&newLegs) makers[] = {newLegs,       newUnadjusted, newTree, newSequentialTurns,
                                           newRandomWalk, newBouncing};
  return makers[arguments.choice("rule", {"legs", "unadjusted", "tree", "turns", "random-walk", "bouncing"})](
      flow, arguments);
}

}  // namespace

Chain::Chain(std::shared_ptr<const SurfaceModel> source, const Arguments& arguments, Key key)
    : model(std::move(source)),
      flow(*model, arguments, key),
      state(model->padded),
      singleMoves(flow.surface->newSingleMoves()),
      transition(newTransition(flow, arguments)),
      jitter(arguments.number("jitter")),
      shown(model->dimension) {
  if (arguments.has("beta")) flow.beta = arguments.number("beta");
}

void Chain::start() {
  flow.start(state);
  flow.evaluate(state);
}

void Chain::begin(const Arguments& arguments) {
  if (!arguments.has("carried")) return start();
  Archive archive(arguments.pieces("carried"));
  transfer(archive);
  flow.evaluate(state);
}

// Atoms that would have to pass through each other wall some wells off from any small step, and chains that all miss
// the same well agree on a wrong answer. So each angle is drawn anew now and then, under Metropolis's rule.
void Chain::redrawAngles(uint64_t number) {
  double* angles = state.position();
  double energy = singleMoves->settle(angles);
  flow.noise.seek(kForCluster, number);
  for (size_t k = 0; k < model->dimension; k++) {
    const double angle = 180 * flow.noise.centered(), trial = energy + singleMoves->propose(k, angle);
    if (!(flow.noise.uniform() < probabilityOf(flow.reduced(trial) - flow.reduced(energy)))) continue;
    singleMoves->accept();
    angles[k] = angle, energy = trial;
  }
  flow.evaluate(state);
}

Outcome Chain::advance(uint64_t number, double step) {
  if (singleMoves && !model->periods.empty() && number % kTransitionsPerRedraw == 0) redrawAngles(number);
  flow.noise.seek(kForSweep, number);
  return transition->advance(state, step * (1 + jitter * flow.noise.centered()));
}

const double* Chain::presented() {
  std::copy_n(state.position(), shown.size(), shown.data());
  flow.surface->present(shown.data());
  return shown.data();
}

void Chain::transfer(Archive& archive) {
  state.transfer(archive);
  flow.surface->transfer(archive);
}

Pieces Chain::saved() {
  Archive archive;
  transfer(archive);
  return archive.takePieces();
}

}  // namespace ergodic
