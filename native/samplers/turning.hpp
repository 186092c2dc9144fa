// What the No-U-Turn samplers remember of a trajectory, and how they see that it has turned.
#pragma once

#include "samplers/flow.hpp"

namespace ergodic {

constexpr uint32_t kDeepestTree = 20;

// The travel of a state, and then its momentum, as the state itself has them.
using Mark = AlignedNumbers;

inline void setMark(Mark& mark, State& state) { std::copy_n(state.travel(), mark.size(), mark.data()); }

// Whether the cosine between the travel from one mark to the other and either momentum is at most `least`.
// `sense` is −1 if the first was passed in the other direction.
inline bool hasTurned(const Flow& flow, const double* from, const double* to, double least = 0, double sense = 1) {
  const auto [early, late, squared] = flow.kernels.project(from, to, flow.padded);
  const auto goesOn = [&, gap = squared](double along, const double* momentum) {
    return along > 0 && (least == 0 || along * along > least * least * gap * flow.dot(momentum, momentum));
  };
  return !goesOn(sense * early, from + flow.padded) || !goesOn(late, to + flow.padded);
}

}  // namespace ergodic
