// What the No-U-Turn samplers remember of a trajectory, and how they see that it has turned.
#pragma once

#include "samplers/flow.hpp"

namespace ergodic {

constexpr uint32_t kDeepestTree = 20;

// The travel of a state, and then its momentum, as the state itself has them.
using Mark = std::vector<double>;

inline void setMark(Mark& mark, State& state) { std::copy_n(state.travel(), mark.size(), mark.data()); }

class Turning {
public:
  explicit Turning(const Flow& source) : flow(source), gap(source.padded) {}

  // Whether the cosine between the travel from one mark to the other and either momentum is at most `least`.
  // `sense` is −1 if the first was passed in the other direction.
  bool hasTurned(const double* from, const double* to, double least = 0, double sense = 1) {
    for (size_t k = 0; k < gap.size(); k++) gap[k] = to[k] - from[k];
    const auto goesOn = [&](const double* momentum, double sign) {
      const double along = sign * flow.dot(gap.data(), momentum);
      return along > 0 && (least == 0 || along * along > least * least * flow.dot(gap.data(), gap.data()) *
                                                             flow.dot(momentum, momentum));
    };
    return !goesOn(from + gap.size(), sense) || !goesOn(to + gap.size(), 1);
  }

private:
  const Flow& flow;
  std::vector<double> gap;
};

}  // namespace ergodic
