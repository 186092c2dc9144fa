#pragma once

#include <cstdint>

#include "core/vector3.hpp"

namespace ergodic::molecules {

// The angle about the middle bond of four atoms, by IUPAC's convention: 180° is trans.
class Dihedral {
public:
  Dihedral(const Vector3* positions, const uint32_t* four)
      : ids(four),
        first(positions[ids[1]] - positions[ids[0]]),
        axis(positions[ids[2]] - positions[ids[1]]),
        last(positions[ids[3]] - positions[ids[2]]),
        near(first.cross(axis)),
        far(axis.cross(last)),
        // Three atoms in line have no plane. This keeps their numbers finite.
        nearSquared(near.dot(near) + 1e-24),
        farSquared(far.dot(far) + 1e-24),
        axisLength(axis.length()),
        inverseNorms(1 / std::sqrt(nearSquared * farSquared)),
        cosine(near.dot(far) * inverseNorms),
        sine(axisLength * first.dot(far) * inverseNorms) {}

  double angle() const { return std::atan2(sine, cosine); }

  // For this derivative of the energy by the angle (Blondel and Karplus 1996).
  void addForces(double slope, Vector3* forces) const {
    const double scale = slope * axisLength * inverseNorms * inverseNorms, perAxis = 1 / (axisLength * axisLength);
    const Vector3 onFirst = near * (scale * farSquared), onLast = far * (-scale * nearSquared);
    const Vector3 lever = onFirst * (first.dot(axis) * perAxis) - onLast * (last.dot(axis) * perAxis);
    forces[ids[0]] = forces[ids[0]] + onFirst;
    forces[ids[1]] = forces[ids[1]] - onFirst - lever;
    forces[ids[2]] = forces[ids[2]] - onLast + lever;
    forces[ids[3]] = forces[ids[3]] + onLast;
  }

private:
  const uint32_t* ids;
  const Vector3 first, axis, last, near, far;
  const double nearSquared, farSquared, axisLength, inverseNorms;

public:
  const double cosine, sine;
};

}  // namespace ergodic::molecules
