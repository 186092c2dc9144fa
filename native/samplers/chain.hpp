// One Markov chain on a surface.
#pragma once

#include "samplers/transition.hpp"

namespace ergodic {

class Chain {
public:
  Chain(std::shared_ptr<const SurfaceModel> model, const Arguments& arguments, Key key);

  void start();
  // Goes on from the argument "carried", under this chain's own metric, or else starts.
  void begin(const Arguments& arguments);
  // The number of a transition keys its noise.
  Outcome advance(uint64_t number, double step);
  // Whether a task should now see if it is to be saved, given the evaluations when it last did.
  bool isDue(uint64_t evaluations) const {
    return model->isForeign || double(flow.evaluations - evaluations) * model->secondsPerGradient > 1e-3;
  }
  // The coordinates as users see them, until the next call.
  const double* presented();
  void transfer(Archive& archive);
  Pieces saved();

  const std::shared_ptr<const SurfaceModel> model;
  Flow flow;
  State state;
  // Null if the surface has none.
  const std::unique_ptr<SingleMoves> singleMoves;

private:
  void redrawAngles(uint64_t number);

  const std::unique_ptr<Transition> transition;
  // Each transition's step is drawn within this share of the given one.
  const double jitter;
  std::vector<double> shown;
};

}  // namespace ergodic
