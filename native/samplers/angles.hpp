// Coordinates that are angles, in degrees.
#pragma once

#include <cmath>
#include <span>

namespace ergodic {

// Rounds to a whole number without a call into the library.
inline double nearestWhole(double value) { return std::abs(value) < 0x1p51 ? (value + 0x1.8p52) - 0x1.8p52 : value; }

// Within half a period of 0.
inline double wrapped(double angle, double period = 360) { return angle - period * nearestWhole(angle / period); }

// The dihedral distance of Berg, Noguchi and Okamoto (2003) is the sum of these: 1 for half a turn. The period is that
// of the structure, which is 120° for a methyl group.
inline double angleDistance(double angle, double other, double period) {
  return std::abs(wrapped(angle - other, period)) / 180;
}

inline double dihedralDistance(const double* angles, const double* others, std::span<const double> periods) {
  double sum = 0;
  for (size_t k = 0; k < periods.size(); k++) sum += angleDistance(angles[k], others[k], periods[k]);
  return sum;
}

}  // namespace ergodic
