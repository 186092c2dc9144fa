#include "samplers/chain.hpp"

namespace ergodic {

namespace {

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

Outcome Chain::advance(uint64_t number, double step) {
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
