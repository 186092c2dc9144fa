// Single variates, for code that is not hot. Rejected attempts count up in the low byte of the step.
#pragma once

#include <cmath>

#include "core/portable_math.hpp"
#include "core/random.hpp"

namespace ergodic {

// Marsaglia's polar method.
inline double standardNormal(Key key, Purpose purpose, uint64_t step, uint32_t id, uint32_t index) {
  const auto centered = [](uint32_t high, uint32_t low) {
    return double(int64_t(uint64_t{high} << 32 | low) >> 11) * 0x1p-52;
  };
  for (uint64_t attempt = 0;; attempt++) {
    const Draw bits = draw(key, purpose, (step << 8) + attempt, id, index);
    const double x = centered(bits.word[0], bits.word[1]), y = centered(bits.word[2], bits.word[3]);
    const double radiusSquared = x * x + y * y;
    if (radiusSquared > 0 && radiusSquared < 1) return x * std::sqrt(-2 * portable::log(radiusSquared) / radiusSquared);
  }
}

// The sum of `degrees` squared normals, for two or more, by Marsaglia and Tsang's method (2000).
inline double chiSquared(Key key, Purpose purpose, uint64_t step, uint32_t id, double degrees) {
  const double shape = degrees / 2 - 1.0 / 3;
  for (uint32_t index = 0;; index += 2) {
    const double normal = standardNormal(key, purpose, step, id, index), root = 1 + normal / std::sqrt(9 * shape),
                 cube = root * root * root;
    const double uniform = (draw(key, purpose, step << 8, id, index + 1).word[0] + 0.5) * 0x1p-32;
    if (cube > 1e-100 && portable::log(uniform) < normal * normal / 2 + shape * (1 - cube + portable::log(cube)))
      return 2 * shape * cube;
  }
}

}  // namespace ergodic
