// The second coordinate of a multi-overlap walk: the dihedral distance d from one reference, or with two d₁/(d₁ + d₂),
// which is 0 at the first alone and 1 at the second alone.
#pragma once

#include "samplers/angles.hpp"

namespace ergodic {

class ReferenceDistance {
public:
  // The references come one after the other. Without any, the coordinate is 0.
  ReferenceDistance(std::span<const double> given, std::span<const double> ownPeriods, const double* angles)
      : references(given), periods(ownPeriods), count(given.empty() ? 0 : given.size() / periods.size()) {
    for (size_t which = 0; which < count; which++)
      distances[which] = dihedralDistance(angles, &references[which * periods.size()], periods);
  }

  double value() const { return count < 2 ? distances[0] : distances[0] / (distances[0] + distances[1]); }

  ReferenceDistance after(size_t coordinate, double from, double to) const {
    ReferenceDistance next = *this;
    for (size_t which = 0; which < count; which++) {
      const double reference = references[which * periods.size() + coordinate], period = periods[coordinate];
      next.distances[which] += angleDistance(to, reference, period) - angleDistance(from, reference, period);
    }
    return next;
  }

private:
  std::span<const double> references, periods;
  size_t count;
  double distances[2] = {};
};

}  // namespace ergodic
