// Floating-point vectors for the particle kernels, in single or double precision. Lanes come in
// quads, because atoms come in clusters of four. The rules of core/simd.hpp apply.
//
// Fused multiply-adds are written out, never left to the compiler, so that the forces are the same
// bits whether or not a kernel also sums energies.
#pragma once

#include "core/simd.hpp"

namespace ergodic::ERGODIC_TARGET {

template <class Element, int Count> struct VectorOf {
  typedef Element Type __attribute__((vector_size(Count * sizeof(Element))));
};

template <class Real> constexpr int kLanes = kVectorBytes / sizeof(Real) < 4 ? 4 : kVectorBytes / sizeof(Real);
template <class Real> using Reals = typename VectorOf<Real, kLanes<Real>>::Type;
template <class Real> using Quad = typename VectorOf<Real, 4>::Type;
template <class Real> using Indices = typename VectorOf<int32_t, kLanes<Real>>::Type;
template <class Real> using Widened = typename VectorOf<double, kLanes<Real>>::Type;

template <class Vector> constexpr bool kIsSingle = sizeof(Vector{}[0]) == 4;
template <class Vector> constexpr int kCount = sizeof(Vector) / sizeof(Vector{}[0]);

template <class Vector, class Real> ERGODIC_INLINE Vector all(Real value) {
  return decltype(+Vector{}[0])(value) - Vector{};
}

// a × b + c
template <class Vector> ERGODIC_INLINE Vector multiplyAdd(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return _mm512_fmadd_ps(a, b, c);
  else return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__)
  if constexpr (kIsSingle<Vector>) return _mm256_fmadd_ps(a, b, c);
  else return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

// c − a × b. The compiler would negate a factor that several of these share.
template <class Vector> ERGODIC_INLINE Vector multiplySubtract(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return _mm512_fnmadd_ps(a, b, c);
  else return _mm512_fnmadd_pd(a, b, c);
#elif defined(__AVX2__)
  if constexpr (kIsSingle<Vector>) return _mm256_fnmadd_ps(a, b, c);
  else return _mm256_fnmadd_pd(a, b, c);
#else
  return c - a * b;
#endif
}

template <class Vector> ERGODIC_INLINE Vector dot(const Vector (&a)[3], const Vector (&b)[3]) {
  return multiplyAdd(a[2], b[2], multiplyAdd(a[1], b[1], a[0] * b[0]));
}

// The processor's estimates of 1/x and 1/√x, refined by Newton's method to within a few last bits.
template <class Vector> ERGODIC_INLINE Vector reciprocal(Vector x) {
  [[maybe_unused]] const auto refined = [x](Vector y) { return multiplyAdd(multiplyAdd(-x, y, all<Vector>(1)), y, y); };
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return refined(_mm512_maskz_rcp14_ps(0xFFFF, x));
  else return refined(refined(_mm512_maskz_rcp14_pd(0xFF, x)));
#else
  return 1 / x;
#endif
}

template <class Vector> ERGODIC_INLINE Vector inverseRoot(Vector x) {
  [[maybe_unused]] const auto refined = [x](Vector y) {
    return multiplyAdd(multiplyAdd(-x * y, y, all<Vector>(1)), y * 0.5f, y);
  };
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return refined(_mm512_maskz_rsqrt14_ps(0xFFFF, x));
  else return refined(refined(_mm512_maskz_rsqrt14_pd(0xFF, x)));
#elif defined(__AVX2__)
  if constexpr (kIsSingle<Vector>) return 1 / Vector(_mm256_sqrt_ps(x));
  else return 1 / Vector(_mm256_sqrt_pd(x));
#else
  ERGODIC_UNROLL
  for (int lane = 0; lane < kCount<Vector>; lane++)
    x[lane] = kIsSingle<Vector> ? __builtin_sqrtf(x[lane]) : __builtin_sqrt(x[lane]);
  return 1 / x;
#endif
}

// Bit l is set if lane l of `a` is below that of `b`.
template <class Vector> ERGODIC_INLINE uint32_t lanesBelow(Vector a, Vector b) {
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
  else return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif defined(__AVX2__)
  if constexpr (kIsSingle<Vector>) return uint32_t(_mm256_movemask_ps(__m256(a < b)));
  else return uint32_t(_mm256_movemask_pd(__m256d(a < b)));
#else
  uint32_t bits = 0;
  ERGODIC_UNROLL
  for (int lane = 0; lane < kCount<Vector>; lane++) bits |= uint32_t(a[lane] < b[lane]) << lane;
  return bits;
#endif
}

template <class Vector> ERGODIC_INLINE double sumOfLanes(Vector value) {
  double sum = 0;
  for (int lane = 0; lane < kCount<Vector>; lane++) sum += value[lane];
  return sum;
}

// The same by halves, which is quicker and rounds differently.
template <class Vector> ERGODIC_INLINE double foldLanes(Vector value) {
  static_assert(!kIsSingle<Vector>);
  if constexpr (kCount<Vector> == 8)
    return foldLanes(__builtin_shufflevector(value, value, 0, 1, 2, 3) +
                     __builtin_shufflevector(value, value, 4, 5, 6, 7));
  else return (value[0] + value[2]) + (value[1] + value[3]);
}

// The layout of an IEEE number.
template <class Vector> struct Format {
  using Bits = decltype(Vector{} < Vector{});
  static constexpr int kFraction = kIsSingle<Vector> ? 23 : 52;
  // Adding this rounds to an integer, and leaves that integer in the low bits.
  static constexpr double kRoundingShift = kIsSingle<Vector> ? 0x1.8p23 : 0x1.8p52;
};

constexpr double kLn2 = 0.693147180559945309417;

// For x from −80 to 80.
template <class Vector> ERGODIC_INLINE Vector exponential(Vector x) {
  using Raw = typename Format<Vector>::Bits;
  constexpr int terms = kIsSingle<Vector> ? 7 : 13;
  const Vector shift = all<Vector>(Format<Vector>::kRoundingShift),
               shifted = multiplyAdd(x, all<Vector>(1 / kLn2), shift);
  const Vector rest = multiplyAdd(shifted - shift, all<Vector>(-kLn2), x);
  double factorial = 1;
  ERGODIC_UNROLL
  for (int n = 2; n <= terms; n++) factorial *= n;
  // Pairs of terms are summed side by side, which halves the chain of dependent operations.
  Vector series{};
  ERGODIC_UNROLL
  for (int n = terms; n > 0; factorial /= n * (n - 1), n -= 2) {
    const Vector pair = multiplyAdd(rest, all<Vector>(1 / factorial), all<Vector>(n / factorial));
    series = n == terms ? pair : multiplyAdd(series, rest * rest, pair);
  }
  return Vector(Raw(series) + (Raw(shifted) << Format<Vector>::kFraction));
}

// For positive normal numbers: ln m = 2 artanh((m − 1)/(m + 1)) with m within a factor √2 of 1.
template <class Vector> ERGODIC_INLINE Vector logarithm(Vector x) {
  using Raw = typename Format<Vector>::Bits;
  const Raw twos = (Raw(x) - Raw(all<Vector>(0.707106781186547524))) >> Format<Vector>::kFraction;
  const Vector mantissa = Vector(Raw(x) - (twos << Format<Vector>::kFraction));
  const Vector ratio = (mantissa - 1) * reciprocal(mantissa + 1);
  constexpr int highest = kIsSingle<Vector> ? 7 : 19;
  Vector series = all<Vector>(2.0 / highest);
  ERGODIC_UNROLL
  for (int odd = highest - 2; odd > 0; odd -= 2) series = multiplyAdd(series, ratio * ratio, all<Vector>(2.0 / odd));
  return multiplyAdd(__builtin_convertvector(twos, Vector), all<Vector>(kLn2), ratio * series);
}

// The same shuffle in every quad. Positions 0 to 3 are in `a`, and 4 to 7 in `b`.
template <int P0, int P1, int P2, int P3, class Vector> ERGODIC_INLINE Vector shuffleQuads(Vector a, Vector b) {
  constexpr int n = kCount<Vector>;
#define ERGODIC_PICK(position, quad) (position % 4 + position / 4 * n + 4 * quad)
#define ERGODIC_QUAD(quad) \
  ERGODIC_PICK(P0, quad), ERGODIC_PICK(P1, quad), ERGODIC_PICK(P2, quad), ERGODIC_PICK(P3, quad)
  if constexpr (n == 4) return __builtin_shufflevector(a, b, ERGODIC_QUAD(0));
  else if constexpr (n == 8) return __builtin_shufflevector(a, b, ERGODIC_QUAD(0), ERGODIC_QUAD(1));
  else return __builtin_shufflevector(a, b, ERGODIC_QUAD(0), ERGODIC_QUAD(1), ERGODIC_QUAD(2), ERGODIC_QUAD(3));
#undef ERGODIC_QUAD
#undef ERGODIC_PICK
}

template <class Vector> ERGODIC_INLINE void transposeQuads(Vector (&rows)[4]) {
  const Vector low01 = shuffleQuads<0, 4, 1, 5>(rows[0], rows[1]), high01 = shuffleQuads<2, 6, 3, 7>(rows[0], rows[1]);
  const Vector low23 = shuffleQuads<0, 4, 1, 5>(rows[2], rows[3]), high23 = shuffleQuads<2, 6, 3, 7>(rows[2], rows[3]);
  rows[0] = shuffleQuads<0, 1, 4, 5>(low01, low23);
  rows[1] = shuffleQuads<2, 3, 6, 7>(low01, low23);
  rows[2] = shuffleQuads<0, 1, 4, 5>(high01, high23);
  rows[3] = shuffleQuads<2, 3, 6, 7>(high01, high23);
}

// Quad q is the four numbers at quadAt(q).
template <class Real, class QuadAt> ERGODIC_INLINE Reals<Real> loadQuads(QuadAt quadAt) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Real) == 4) {
    __m512 value = _mm512_maskz_broadcast_f32x4(0xFFFF, _mm_loadu_ps(quadAt(0)));
    ERGODIC_UNROLL
    for (int q = 1; q < 4; q++)
      value = _mm512_mask_broadcast_f32x4(value, __mmask16(0xF << 4 * q), _mm_loadu_ps(quadAt(q)));
    return value;
  } else {
    return _mm512_mask_broadcast_f64x4(_mm512_maskz_broadcast_f64x4(0xFF, _mm256_loadu_pd(quadAt(0))), 0xF0,
                                       _mm256_loadu_pd(quadAt(1)));
  }
#else
  if constexpr (kLanes<Real> == 4) return load<Quad<Real>>(quadAt(0));
  else return __builtin_shufflevector(load<Quad<Real>>(quadAt(0)), load<Quad<Real>>(quadAt(1)), 0, 1, 2, 3, 4, 5, 6, 7);
#endif
}

// a b c d a b c d ...
template <class Real> ERGODIC_INLINE Reals<Real> repeatQuad(const Real* quad) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Real) == 4) return _mm512_maskz_broadcast_f32x4(0xFFFF, _mm_loadu_ps(quad));
  else return _mm512_maskz_broadcast_f64x4(0xFF, _mm256_loadu_pd(quad));
#elif defined(__AVX2__)
  if constexpr (sizeof(Real) == 4) return _mm256_broadcast_ps(reinterpret_cast<const __m128*>(quad));
  else return load<Quad<Real>>(quad);
#else
  return load<Quad<Real>>(quad);
#endif
}

// a a a a b b b b ..., as far as the vector goes.
template <class Real> ERGODIC_INLINE Reals<Real> spread(const Real* values) {
  if constexpr (kLanes<Real> == 4) {
    return all<Reals<Real>>(values[0]);
  } else if constexpr (kLanes<Real> == 8) {
    return __builtin_shufflevector(all<Reals<Real>>(values[0]), all<Reals<Real>>(values[1]), 0, 1, 2, 3, 12, 13, 14,
                                   15);
  } else {
    const Reals<Real> repeated = repeatQuad(values);
    return __builtin_shufflevector(repeated, repeated, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
  }
}

template <class Real> ERGODIC_INLINE Quad<Real> sumOfQuads(const Real* vector) {
  Quad<Real> sum = load<Quad<Real>>(vector);
  ERGODIC_UNROLL
  for (int lane = 4; lane < kLanes<Real>; lane += 4) sum += load<Quad<Real>>(vector + lane);
  return sum;
}

// Every lane gets the sum of its quad.
template <class Vector> ERGODIC_INLINE Vector sumWithinQuads(Vector value) {
  value += shuffleQuads<1, 0, 3, 2>(value, value);
  return value + shuffleQuads<2, 3, 0, 1>(value, value);
}

// columns[c] gets entry c of row rows[lane] in each lane, from a table with rows of four. Whole rows
// are loaded and transposed, which is several times quicker than four gather instructions.
template <class Real, class Index>
ERGODIC_INLINE void loadRows(const Real* table, const Index* rows, Reals<Real> (&columns)[4]) {
  ERGODIC_UNROLL
  for (int k = 0; k < 4; k++)
    columns[k] = loadQuads<Real>([=](int quad) { return table + size_t{4} * uint32_t(rows[4 * quad + k]); });
  transposeQuads(columns);
}

// The reverse, adding. Lanes may name the same row.
template <class Real> ERGODIC_INLINE void addToRows(Real* table, const uint32_t* rows, const Reals<Real> (&three)[3]) {
  Reals<Real> columns[4] = {three[0], three[1], three[2], Reals<Real>{}};
  transposeQuads(columns);
  const Real* quads = reinterpret_cast<const Real*>(columns);
  ERGODIC_UNROLL
  for (int lane = 0; lane < kLanes<Real>; lane++) {
    Real* row = table + size_t{4} * rows[lane];
    store(row, load<Quad<Real>>(row) + load<Quad<Real>>(quads + lane % 4 * kLanes<Real> + lane / 4 * 4));
  }
}

// Row numbers in memory, from where the loads of loadRows fetch them.
template <class Real> struct RowNumbers {
  ERGODIC_INLINE explicit RowNumbers(Indices<Real> numbers) {
    store(at, numbers);
    // Without this the compiler extracts each lane from the register, which takes longer.
    asm("" : "+m"(at));
  }
  ERGODIC_INLINE explicit RowNumbers(Reals<Real> numbers)
      : RowNumbers(__builtin_convertvector(numbers, Indices<Real>)) {}
  int32_t at[kLanes<Real>];
};

}  // namespace ergodic::ERGODIC_TARGET
