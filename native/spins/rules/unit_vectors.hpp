// What spins that are unit vectors share. Their formulas serve one float and a vector of them alike, with the same
// bits.
#pragma once

#include "shared/portable_math.h"
#include "spins/rules/site_rule.hpp"

namespace ergodic {

// The rounding of energies to whole numbers that leaves room for so many terms of size 1.
inline float scaleFor(size_t terms) {
  return float(std::min(std::bit_floor(uint32_t(kLargestSum / double(terms))), 1u << 22));
}

namespace ERGODIC_TARGET {

template <class Real> struct Rotation {
  Real cosine, sine;
};

// By an angle within ±step, from a whole number within ±2²³. With t = tan(angle/2) from its series, the cosine and
// sine are rational.
template <class Real> ERGODIC_INLINE Rotation<Real> rotationBy(Real odd, Real step) {
  const Real half = odd * 0x1p-24f * step, square = half * half;
  const Real t = half * (1 + square * (1.0f / 3 + square * (2.0f / 15 + square * (17.0f / 315))));
  const Real inverse = 1 / (1 + t * t);
  return {(1 - t * t) * inverse, (t + t) * inverse};
}

ERGODIC_INLINE Rotation<float> rotationOf(const PlainTrial& trial) {
  return rotationBy(float(int32_t(trial.noise) >> 8 | 1), trial.step);
}
ERGODIC_INLINE Rotation<Floats> rotationOf(const SiteMove& move) {
  return rotationBy(floatsOf(Integers(move.noise) >> 8 | 1), move.step);
}

template <class Real, size_t Axes> struct Direction {
  ERGODIC_INLINE Real dot(const Direction& other) const {
    Real sum = along[0] * other.along[0];
    ERGODIC_UNROLL
    for (size_t k = 1; k < Axes; k++) sum += along[k] * other.along[k];
    return sum;
  }
  // One step of Newton's method keeps the length at 1.
  ERGODIC_INLINE Direction rescaled() const {
    const Real length = 1.5f - 0.5f * dot(*this);
    Direction unit;
    ERGODIC_UNROLL
    for (size_t k = 0; k < Axes; k++) unit.along[k] = along[k] * length;
    return unit;
  }

  Real along[Axes];
};

template <size_t Axes> ERGODIC_INLINE Direction<float, Axes> directionAt(const SiteLane& lane, uint32_t site) {
  Direction<float, Axes> found;
  for (uint32_t k = 0; k < Axes; k++) found.along[k] = lane.real(site, k);
  return found;
}
template <size_t Axes> ERGODIC_INLINE Direction<Floats, Axes> directionAt(const SiteMove& move, uint32_t site) {
  Direction<Floats, Axes> found;
  ERGODIC_UNROLL
  for (size_t k = 0; k < Axes; k++) found.along[k] = move.at<Floats>(Axes * site + k);
  return found;
}

template <size_t Axes> void turnTo(PlainTrial& trial, const Direction<float, Axes>& turned) {
  trial.change(trial.site, [&] {
    for (uint32_t k = 0; k < Axes; k++) trial.lane.setReal(trial.site, k, turned.along[k]);
  });
}

template <size_t Axes> struct TurningTrial {
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    ERGODIC_UNROLL
    for (size_t k = 0; k < Axes; k++) move.set(Axes * move.site + k, accepted, turned.along[k]);
  }

  Integers dx, dy;
  Direction<Floats, Axes> turned;
};

template <size_t Axes> struct UnitVectorRule : SiteRule {
  explicit UnitVectorRule(Spin ordered) : SiteRule({.words = Axes, .numbers = Axes, .ordered = ordered}) {}

  bool isValid(const SiteLane& lane, uint32_t site) const override {
    const auto spin = directionAt<Axes>(lane, site);
    return std::abs(spin.dot(spin) - 1) < 1e-3f;
  }
};

}  // namespace ERGODIC_TARGET

}  // namespace ergodic
