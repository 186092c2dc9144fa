// Turns about a bond.
#pragma once

#include <array>

#include "peptides/kernels.hpp"
#include "samplers/angles.hpp"

namespace ergodic::peptides {

using Vector = std::array<double, 3>;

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
