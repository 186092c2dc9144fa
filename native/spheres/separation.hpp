// The vector to the nearest periodic image, one pair at a time (Conway and Sloane 1982).
#pragma once

#include <array>
#include <cmath>

#include "spheres/kernels.hpp"

namespace ergodic::spheres {

using Place = std::array<uint32_t, rowOf(kMostAxes)>;

struct Separation {
  std::array<float, kMostAxes> along{};
  float squared = 0;
};

// By way of the images along the axes alone.
inline Separation separationInBox(const Torus& torus, int dimension, const uint32_t* from, const uint32_t* to) {
  Separation found;
  for (int axis = 0; axis < dimension; axis++) {
    found.along[axis] = float(int32_t(to[axis] - from[axis])) * torus.scale[axis];
    found.squared += found.along[axis] * found.along[axis];
  }
  return found;
}

inline Separation separationOf(const Torus& torus, int dimension, const uint32_t* from, const uint32_t* to) {
  if (torus.tiling == Tiling::Box) return separationInBox(torus, dimension, from, to);
  const float edge = torus.scale[0] * 0x1p31f;
  // The nearest point of D_d: round each coordinate, and if their sum is odd, round the worst one the other way.
  const auto toCheckerboard = [&](uint32_t origin) {
    Separation found;
    uint32_t sum = 0;
    int worst = 0;
    for (int axis = 0; axis < dimension; axis++) {
      const uint32_t gap = to[axis] - from[axis] - origin;
      sum += (gap + 0x40000000) >> 31;
      found.along[axis] = float(int32_t(gap << 1)) * (torus.scale[0] / 2);
      found.squared += found.along[axis] * found.along[axis];
      if (std::abs(found.along[axis]) > std::abs(found.along[worst])) worst = axis;
    }
    if (sum % 2 == 0) return found;
    found.squared += edge * (edge - 2 * std::abs(found.along[worst]));
    found.along[worst] -= std::copysign(edge, found.along[worst]);
    return found;
  };
  const Separation whole = toCheckerboard(0);
  if (torus.tiling == Tiling::Checkerboard) return whole;
  const Separation halves = toCheckerboard(0x40000000);
  return halves.squared < whole.squared ? halves : whole;
}

}  // namespace ergodic::spheres
