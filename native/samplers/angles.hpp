// Coordinates that are angles, in degrees.
#pragma once

#include <cmath>
#include <numbers>
#include <span>

namespace ergodic {

// Rounds to a whole number without a call into the library.
inline double nearestWhole(double value) { return std::abs(value) < 0x1p51 ? (value + 0x1.8p52) - 0x1.8p52 : value; }

// Within half a period of 0.
inline double wrapped(double angle, double period = 360) { return angle - period * nearestWhole(angle / period); }

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

// A point on the unit circle. A product adds the angles.
struct Turn {
  double cosine, sine;

  Turn operator*(Turn other) const {
    return {cosine * other.cosine - sine * other.sine, sine * other.cosine + cosine * other.sine};
  }
  Turn reversed() const { return {cosine, -sine}; }
};

// By Taylor's series about the nearest right angle, so its bits are the same on every machine.
inline Turn turnOf(double degrees) {
  const double within = wrapped(degrees), quarters = nearestWhole(within / 90);
  const double rest = (within - 90 * quarters) * kRadiansPerDegree, square = rest * rest;
  double cosine = 1, sine = 1;
#pragma GCC unroll 8
  for (int n = 16; n > 0; n -= 2) {
    cosine = 1 - cosine * (square * (1.0 / (n * (n - 1))));
    sine = 1 - sine * (square * (1.0 / (n * (n + 1))));
  }
  constexpr Turn kRightAngles[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  return kRightAngles[std::abs(quarters) <= 2 ? int(quarters) & 3 : 0] * Turn{cosine, sine * rest};
}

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
