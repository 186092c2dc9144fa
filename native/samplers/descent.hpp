// Limited-memory BFGS (Nocedal 1980), with steps that are cut back until the energy falls.
#pragma once

#include "samplers/flow.hpp"

namespace ergodic {

class Descent {
public:
  // The flow must have no metric, so that a pull is a gradient. No move is longer than `longest`.
  Descent(Flow& flow, double longest);

  void forget() { stored = 0; }
  // From an evaluated state to a lower one. False if none was found.
  bool iterate(State& state);
  double largestForce(State& state) const;
  void transfer(Archive& archive);

private:
  static constexpr uint64_t kMemory = 8;

  void chooseDirection(State& state);
  double* moveAt(uint64_t age) { return &history[2 * (age % kMemory) * flow.padded]; }
  double* changeAt(uint64_t age) { return moveAt(age) + flow.padded; }

  Flow& flow;
  const double longestMove;
  State trial;
  // Recent moves s and changes y of the gradient, and their 1/(s·y).
  AlignedNumbers direction, history, inverseCurvatures;
  uint64_t stored = 0;
  // The inverse of the stiffness along the last move.
  double softness = 0;
};

}  // namespace ergodic
