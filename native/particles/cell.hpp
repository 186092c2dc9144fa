#pragma once

#include <bit>
#include <span>

#include "core/vector3.hpp"
#include "shared/box.h"

namespace ergodic::particles {

// Three edges from the origin, in any orientation. Along an open edge, atoms may be anywhere.
struct Cell {
  std::array<Vector3, 3> edges;
  std::array<bool, 3> periodic;

  Box box() const { return std::bit_cast<Box>(edges); }
  void setBox(const Box& box) { edges = std::bit_cast<std::array<Vector3, 3>>(box); }
  double volume() const { return volumeOf(box()); }
  // Row k of reciprocalsOf.
  Vector3 reciprocal(int k) const { return std::bit_cast<Vector3>(reciprocalsOf(box()).edge[k]); }

  template <class Number> Vector3 combine(const std::array<Number, 3>& amounts) const {
    return edges[0] * amounts[0] + edges[1] * amounts[1] + edges[2] * amounts[2];
  }

  bool isOrthogonal() const {
    return edges[0].dot(edges[1]) == 0 && edges[0].dot(edges[2]) == 0 && edges[1].dot(edges[2]) == 0;
  }

  // Along x, y and z.
  void stretch(const Vector3& factors) {
    for (Vector3& edge : edges)
      for (int axis = 0; axis < 3; axis++) edge[axis] *= factors[axis];
  }

  void setEdges(std::span<const double> nine) {
    for (size_t k = 0; k < 9; k++) edges[k / 3][k % 3] = nine[k];
  }
};

}  // namespace ergodic::particles
