// How the coupling of a stretch of dynamics changes from segment to segment. Without the argument
// "weights" it is the model's throughout.
#pragma once

#include "core/service.hpp"
#include "shared/motion.h"

namespace ergodic::particles {

class Schedule {
public:
  // "weights" are by segment and term, and "pressureScales", if given, by segment.
  Schedule(const Arguments& arguments, Coupling usual, size_t termCount, size_t segmentCount)
      : fixed(usual), terms(termCount), segments(segmentCount) {
    if (arguments.has("weights")) weights = arguments.numbers("weights");
    if (arguments.has("pressureScales")) pressureScales = arguments.numbers("pressureScales");
    Arguments::require(weights.empty() || weights.size() == terms * segments, "weights");
    Arguments::require(pressureScales.empty() || pressureScales.size() == segments, "pressureScales");
  }

  // A term without weight is skipped, unless the next segment gives it some: the work of that change
  // needs its energy. Where atoms pass through each other, it might not even be finite.
  Coupling at(size_t segment) const {
    if (weights.empty()) return fixed;
    Coupling coupling{{}, pressureScales.empty() ? 1 : pressureScales[segment], 0};
    const size_t next = std::min(segment + 1, segments - 1);
    for (size_t k = 0; k < terms; k++) {
      coupling.weights[k] = weights[segment * terms + k];
      coupling.activeTerms |= uint32_t{coupling.weights[k] != 0 || weights[next * terms + k] != 0} << k;
    }
    return coupling;
  }

private:
  Coupling fixed;
  size_t terms, segments;
  std::vector<double> weights, pressureScales;
};

}  // namespace ergodic::particles
