// Fourier transforms of as many sequences as a vector has lanes, by Stockham's algorithm, which needs no reordering.
#pragma once

#include "core/real_simd.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

template <class Real> struct Complex {
  Reals<Real> re, im;

  ERGODIC_INLINE Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  ERGODIC_INLINE Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  ERGODIC_INLINE Complex operator*(double factor) const { return {re * Real(factor), im * Real(factor)}; }
  ERGODIC_INLINE Complex timesMinusI() const { return {im, -re}; }
  // Before and after a transform, this makes it the inverse one.
  ERGODIC_INLINE Complex swapped() const { return {im, re}; }

  ERGODIC_INLINE Complex turned(const Real* phase) const {
    const auto cosine = all<Reals<Real>>(phase[0]), sine = all<Reals<Real>>(phase[1]);
    return {multiplyAdd(re, cosine, -im * sine), multiplyAdd(re, sine, im * cosine)};
  }
};

template <class Real, int Radix> ERGODIC_INLINE void butterfly(Complex<Real> (&a)[Radix]) {
  using Value = Complex<Real>;
  if constexpr (Radix == 2) {
    const Value gap = a[0] - a[1];
    a[0] = a[0] + a[1], a[1] = gap;
  } else if constexpr (Radix == 3) {
    const Value sum = a[1] + a[2], middle = a[0] - sum * 0.5, side = (a[1] - a[2]).timesMinusI() * 0.8660254037844386;
    a[0] = a[0] + sum, a[1] = middle + side, a[2] = middle - side;
  } else if constexpr (Radix == 4) {
    const Value even = a[0] + a[2], evenGap = a[0] - a[2], odd = a[1] + a[3], oddGap = (a[1] - a[3]).timesMinusI();
    a[0] = even + odd, a[1] = evenGap + oddGap, a[2] = even - odd, a[3] = evenGap - oddGap;
  } else {
    // Of one and two fifths of a turn.
    constexpr double cos1 = 0.30901699437494745, cos2 = -0.8090169943749475;
    constexpr double sin1 = 0.9510565162951535, sin2 = 0.5877852522924731;
    const Value outer = a[1] + a[4], inner = a[2] + a[3];
    const Value outerGap = (a[1] - a[4]).timesMinusI(), innerGap = (a[2] - a[3]).timesMinusI();
    const Value first = a[0] + outer * cos1 + inner * cos2, firstSide = outerGap * sin1 + innerGap * sin2;
    const Value second = a[0] + outer * cos2 + inner * cos1, secondSide = outerGap * sin2 - innerGap * sin1;
    a[0] = a[0] + outer + inner;
    a[1] = first + firstSide, a[4] = first - firstSide, a[2] = second + secondSide, a[3] = second - secondSide;
  }
}

// Splits each of `stride` interleaved sequences of this length into Radix shorter ones.
template <class Real, int Radix>
ERGODIC_INLINE void fourierPass(const Complex<Real>* from, Complex<Real>* to, size_t length, size_t stride,
                                const Real* twiddles) {
  for (size_t p = 0, shorter = length / Radix; p < shorter; p++)
    for (size_t q = 0; q < stride; q++) {
      Complex<Real> a[Radix];
      ERGODIC_UNROLL
      for (size_t r = 0; r < Radix; r++) a[r] = from[q + stride * (p + r * shorter)];
      butterfly<Real, Radix>(a);
      ERGODIC_UNROLL
      for (size_t r = 0; r < Radix; r++)
        to[q + stride * (Radix * p + r)] = r == 0 || p == 0 ? a[r] : a[r].turned(twiddles + 2 * p * r * stride);
    }
}

// Σ x(j) exp(−2πi jk/size), in one of the two arrays, which is returned.
template <class Real>
__attribute__((noinline)) Complex<Real>* fourier(Complex<Real>* values, Complex<Real>* spare, size_t size,
                                                 const void* table) {
  const auto* twiddles = static_cast<const Real*>(table);
  for (size_t length = size, stride = 1; length > 1;) {
    if (length % 4 == 0) fourierPass<Real, 4>(values, spare, length, stride, twiddles), length /= 4, stride *= 4;
    else if (length % 2 == 0) fourierPass<Real, 2>(values, spare, length, stride, twiddles), length /= 2, stride *= 2;
    else if (length % 3 == 0) fourierPass<Real, 3>(values, spare, length, stride, twiddles), length /= 3, stride *= 3;
    else fourierPass<Real, 5>(values, spare, length, stride, twiddles), length /= 5, stride *= 5;
    Complex<Real>* const done = spare;
    spare = values, values = done;
  }
  return values;
}

}  // namespace ergodic::ERGODIC_TARGET::molecular
