// Turns about a bond. They use only the four operations, so their bits are the same on every machine.
#pragma once

#include <array>
#include <numbers>

#include "peptides/kernels.hpp"
#include "samplers/angles.hpp"

namespace ergodic::peptides {

using Vector = std::array<double, 3>;

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

// A point on the unit circle. A product adds the angles.
struct Turn {
  double cosine, sine;

  Turn operator*(Turn other) const {
    return {cosine * other.cosine - sine * other.sine, sine * other.cosine + cosine * other.sine};
  }
  Turn reversed() const { return {cosine, -sine}; }
};

// By Taylor's series about the nearest right angle.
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

inline Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double rowTimes(const double (&row)[3], const Vector& x) {
  return row[0] * x[0] + row[1] * x[1] + row[2] * x[2];
}

inline Vector moved(const RigidMotion& motion, const Vector& x) {
  return {rowTimes(motion.matrix[0], x) + motion.shift[0], rowTimes(motion.matrix[1], x) + motion.shift[1],
          rowTimes(motion.matrix[2], x) + motion.shift[2]};
}

// Rodrigues's formula, about a unit vector through the pivot.
inline RigidMotion rotationAbout(const Vector& pivot, const Vector& axis, Turn turn) {
  const auto [x, y, z] = axis;
  const auto [cosine, sine] = turn;
  const double rest = 1 - cosine;
  RigidMotion motion{{{cosine + x * x * rest, x * y * rest - z * sine, x * z * rest + y * sine},
                      {x * y * rest + z * sine, cosine + y * y * rest, y * z * rest - x * sine},
                      {x * z * rest - y * sine, y * z * rest + x * sine, cosine + z * z * rest}},
                     {}};
  for (size_t k = 0; k < 3; k++) motion.shift[k] = pivot[k] - rowTimes(motion.matrix[k], pivot);
  return motion;
}

// First `inner`, and then `outer`.
inline RigidMotion composed(const RigidMotion& outer, const RigidMotion& inner) {
  RigidMotion both;
  for (size_t row = 0; row < 3; row++) {
    for (size_t k = 0; k < 3; k++)
      both.matrix[row][k] = rowTimes(outer.matrix[row], {inner.matrix[0][k], inner.matrix[1][k], inner.matrix[2][k]});
    both.shift[row] = rowTimes(outer.matrix[row], {inner.shift[0], inner.shift[1], inner.shift[2]}) + outer.shift[row];
  }
  return both;
}

}  // namespace ergodic::peptides
