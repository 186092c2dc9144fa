#include "samplers/descent.hpp"

#include <utility>

namespace ergodic {

Descent::Descent(Flow& source, double longest)
    : flow(source),
      longestMove(longest),
      trial(flow.padded),
      direction(flow.padded),
      history(2 * kMemory * flow.padded),
      inverseCurvatures(kMemory) {}

double Descent::largestForce(State& state) const {
  double largest = 0;
  for (size_t k = 0; k < flow.dimension; k++) largest = std::max(largest, std::abs(state.pull()[k]));
  return largest;
}

void Descent::chooseDirection(State& state) {
  double *to = direction.data(), shares[kMemory];
  const uint64_t oldest = stored - std::min(stored, kMemory);
  for (size_t k = 0; k < flow.padded; k++) to[k] = -state.pull()[k];
  for (uint64_t age = stored; age-- > oldest;) {
    shares[age % kMemory] = inverseCurvatures[age % kMemory] * flow.dot(moveAt(age), to);
    flow.kernels.addScaled(to, -shares[age % kMemory], changeAt(age), flow.padded);
  }
  flow.scale(to, stored > 0 ? softness : std::min(longestMove, 1.0) / std::sqrt(flow.dot(to, to)));
  for (uint64_t age = oldest; age < stored; age++) {
    const double share = inverseCurvatures[age % kMemory] * flow.dot(changeAt(age), to);
    flow.kernels.addScaled(to, shares[age % kMemory] - share, moveAt(age), flow.padded);
  }
}

bool Descent::iterate(State& state) {
  chooseDirection(state);
  const double slope = flow.dot(direction.data(), state.pull()), energy = state.height.energy;
  double share = std::min(1.0, longestMove / std::sqrt(flow.dot(direction.data(), direction.data())));
  for (int cuts = stored > 0 ? 12 : 60; cuts > 0 && slope < 0; cuts--, share /= 4) {
    std::copy_n(state.position(), flow.padded, trial.position());
    flow.kernels.addScaled(trial.position(), share, direction.data(), flow.padded);
    // Near a minimum the fall is lost in the rounding of the energy.
    if (!flow.evaluate(trial) || trial.height.energy > energy + 1e-4 * share * slope + 1e-13 * std::abs(energy))
      continue;
    std::swap(state, trial);
    const double curvature = share * (flow.dot(direction.data(), state.pull()) - slope);
    if (!(curvature > 0)) return softness *= 2, true;
    double *move = moveAt(stored), *change = changeAt(stored);
    for (size_t k = 0; k < flow.padded; k++)
      move[k] = share * direction[k], change[k] = state.pull()[k] - trial.pull()[k];
    inverseCurvatures[stored++ % kMemory] = 1 / curvature;
    softness = curvature / flow.dot(change, change);
    return true;
  }
  return std::exchange(stored, 0) > 0;
}

void Descent::transfer(Archive& archive) {
  archive.fixedList(history);
  archive.fixedList(inverseCurvatures);
  archive.numbers(stored, softness);
}

}  // namespace ergodic
