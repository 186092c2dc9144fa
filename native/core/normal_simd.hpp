// The pieces of Box and Muller's normal numbers, in single precision. The rules of core/simd.hpp apply.
#pragma once

#include "core/real_simd.hpp"

namespace ergodic::ERGODIC_TARGET {

// √(−2 ln u) for u in (0, 1).
ERGODIC_INLINE Floats rayleigh(Bits bits) {
  const Floats twiceExponential =
      -2 * logarithm(__builtin_convertvector(Integers(bits >> 1 | 1), Floats) * 0x1.fffffep-32f);
  return twiceExponential * inverseRoot(twiceExponential);
}

// Of an angle uniform in (−π/2, π/2), by the Taylor series.
ERGODIC_INLINE Floats sine(Floats angle) {
  Floats series = all<Floats>(-1.0 / 39916800);
  constexpr float terms[] = {1.0f / 362880, -1.0f / 5040, 1.0f / 120, -1.0f / 6, 1};
  ERGODIC_UNROLL
  for (const float term : terms) series = multiplyAdd(series, angle * angle, all<Floats>(term));
  return series * angle;
}

constexpr float kHalfPi = 1.57079632679f;

ERGODIC_INLINE Floats halfTurn(Bits bits) {
  return __builtin_convertvector(Integers(bits), Floats) * (kHalfPi * 0x1p-31f);
}

struct PlanePoints {
  Floats across, along;
};

// At a uniform angle, whose lowest bit chooses the half of the circle.
ERGODIC_INLINE PlanePoints onCircle(Floats radius, Bits turn) {
  const Floats angle = halfTurn(turn), cosine = sine(kHalfPi - Floats(Bits(angle) & 0x7FFFFFFF));
  return {radius * sine(angle), Floats(Bits(radius * cosine) ^ turn << 31)};
}

}  // namespace ergodic::ERGODIC_TARGET
