// Single variates, for code that is not hot. Rejected attempts count up in the low byte of the step.
#pragma once

#include "shared/portable_math.h"
#include "shared/random.h"

OPEN_NAMESPACE

// In [−1, 1).
FUNCTION double centeredUniform(uint32_t high, uint32_t low) {
  return (double)((int64_t)((uint64_t)high << 32 | low) >> 11) * 0x1p-52;
}

// Marsaglia's polar method.
FUNCTION double standardNormal(Key key, Purpose purpose, uint64_t step, uint32_t id, uint32_t index) {
  for (uint64_t attempt = 0;; attempt++) {
    const Draw bits = draw(key, purpose, (step << 8) + attempt, id, index);
    const double x = centeredUniform(bits.word[0], bits.word[1]), y = centeredUniform(bits.word[2], bits.word[3]);
    const double radiusSquared = x * x + y * y;
    if (radiusSquared > 0 && radiusSquared < 1) return x * sqrt(-2 * portableLog(radiusSquared) / radiusSquared);
  }
}

// The sum of `degrees` squared normals, for two or more, by Marsaglia and Tsang's method (2000).
FUNCTION double chiSquared(Key key, Purpose purpose, uint64_t step, uint32_t id, double degrees) {
  const double shape = degrees / 2 - 1.0 / 3;
  for (uint32_t index = 0;; index += 2) {
    const double normal = standardNormal(key, purpose, step, id, index), root = 1 + normal / sqrt(9 * shape),
                 cube = root * root * root;
    const double uniform = (draw(key, purpose, step << 8, id, index + 1).word[0] + 0.5) * 0x1p-32;
    if (cube > 1e-100 && portableLog(uniform) < normal * normal / 2 + shape * (1 - cube + portableLog(cube)))
      return 2 * shape * cube;
  }
}

CLOSE_NAMESPACE
