// The vector vocabulary of the tuned kernels. A file that includes this is compiled once for each
// instruction set, with ERGODIC_TARGET naming the namespace that keeps the copies apart. Such a file
// must not instantiate anything outside that namespace, the standard library included.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/random.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#define ERGODIC_UNROLL _Pragma("GCC unroll 32")

namespace ergodic::ERGODIC_TARGET {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

// 32-bit elements in a vector.
constexpr int kWidth = kVectorBytes / 4;

using std::size_t;

using Bits = uint32_t __attribute__((vector_size(kVectorBytes)));
using Integers = int32_t __attribute__((vector_size(kVectorBytes)));
using Floats = float __attribute__((vector_size(kVectorBytes)));
using Doubles = double __attribute__((vector_size(kVectorBytes)));
using WideBits = uint64_t __attribute__((vector_size(kVectorBytes)));
using HalfBits = uint32_t __attribute__((vector_size(kVectorBytes / 2)));

template <class Vector = Bits> ERGODIC_INLINE Vector load(const void* from) {
  Vector value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class Vector> ERGODIC_INLINE void store(void* to, Vector value) {
  __builtin_memcpy(to, &value, sizeof value);
}

ERGODIC_INLINE Bits broadcast(uint32_t value) { return Bits{} + value; }

// first, first + 1, ...
ERGODIC_INLINE Bits ascending(uint32_t first) {
  static constexpr uint32_t steps[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load(steps) + first;
}

// Ternaries would keep the compiler from using the one-instruction minimum and maximum.
ERGODIC_INLINE Floats clamp(Floats value, float least, float most) {
#if defined(__AVX512F__)
  return _mm512_maskz_min_ps(0xFFFF, _mm512_maskz_max_ps(0xFFFF, value, _mm512_set1_ps(least)), _mm512_set1_ps(most));
#elif defined(__AVX2__)
  return _mm256_min_ps(_mm256_max_ps(value, _mm256_set1_ps(least)), _mm256_set1_ps(most));
#else
  value = value < least ? least : value;
  return value > most ? most : value;
#endif
}

// Boolean functions of three vectors. AVX-512 does any of them in one instruction, given its truth
// table, which is the function's value on the three bytes below.
#ifdef __AVX512F__
#define ERGODIC_LOGIC(name, expression)                                                             \
  ERGODIC_INLINE Bits name(Bits first, Bits second, Bits third) {                                   \
    constexpr int a = 0xF0, b = 0xCC, c = 0xAA, table = (expression) & 0xFF;                        \
    return Bits(_mm512_ternarylogic_epi32(__m512i(first), __m512i(second), __m512i(third), table)); \
  }
#else
#define ERGODIC_LOGIC(name, expression) \
  ERGODIC_INLINE Bits name(Bits a, Bits b, Bits c) { return expression; }
#endif

ERGODIC_LOGIC(parity, (a ^ b ^ c))
ERGODIC_LOGIC(majority, ((a & b) | ((a ^ b) & c)))
ERGODIC_LOGIC(anyOf, (a | b | c))
ERGODIC_LOGIC(allOf, (a & b & c))
ERGODIC_LOGIC(orBoth, (a | (b & c)))
ERGODIC_LOGIC(xorBoth, (a ^ (b & c)))
ERGODIC_LOGIC(andEither, (a & (b | c)))
// b where c is set, a elsewhere.
ERGODIC_LOGIC(blend, (a ^ ((a ^ b) & c)))

#undef ERGODIC_LOGIC

// Swaps the off-diagonal Distance × Distance blocks of a bit matrix whose rows are `Spacing` apart.
template <int Distance, int Spacing, int Rows> ERGODIC_INLINE void swapBlocks(Bits (&rows)[Rows]) {
  const Bits upper = broadcast(~uint32_t(0xFFFFFFFFu / ((uint64_t{1} << Distance) + 1)));
  ERGODIC_UNROLL
  for (int row = 0; row < Rows; row++) {
    if (row & Distance / Spacing) continue;
    const Bits top = rows[row], bottom = rows[row + Distance / Spacing];
    rows[row] = blend(top, bottom << Distance, upper);
    rows[row + Distance / Spacing] = blend(top >> Distance, bottom, upper);
  }
}

#ifdef __AVX2__
// Hides a value from the optimiser. Shifting by a vector of counts is one micro-operation, and
// shifting by one count, which it would prefer, is two.
ERGODIC_INLINE Bits opaque(Bits value) {
  asm("" : "+v"(value));
  return value;
}
#endif

#ifdef __AVX512F__
// table[index % 16] in each element.
ERGODIC_INLINE Bits pickOfSixteen(const Bits* table, Bits index) {
  return Bits(_mm512_maskz_permutexvar_epi32(0xFFFF, __m512i(index), __m512i(table[0])));
}
#elif defined(__AVX2__)
ERGODIC_INLINE Bits pickOfSixteen(const Bits* table, Bits index) {
  const __m256 low = _mm256_permutevar8x32_ps(__m256(table[0]), __m256i(index));
  const __m256 high = _mm256_permutevar8x32_ps(__m256(table[1]), __m256i(index));
  return Bits(_mm256_blendv_ps(low, high, __m256(index << 28)));
}
#else
ERGODIC_INLINE Bits pickOfSixteen(const Bits* table, Bits index) {
  const auto pick = [table](uint32_t at) { return load<uint32_t>(reinterpret_cast<const uint32_t*>(table) + at % 16); };
  return Bits{pick(index[0]), pick(index[1]), pick(index[2]), pick(index[3])};
}
#endif

// table[index % 32] in each element.
ERGODIC_INLINE Bits pickOfThirtyTwo(const Bits* table, Bits index) {
#if defined(__AVX512F__)
  return Bits(_mm512_permutex2var_epi32(__m512i(table[0]), __m512i(index), __m512i(table[1])));
#elif defined(__AVX2__)
  return Bits(_mm256_blendv_ps(__m256(pickOfSixteen(table, index)), __m256(pickOfSixteen(table + 2, index)),
                               __m256(index << 27)));
#else
  const auto pick = [table](uint32_t at) { return load<uint32_t>(reinterpret_cast<const uint32_t*>(table) + at % 32); };
  return Bits{pick(index[0]), pick(index[1]), pick(index[2]), pick(index[3])};
#endif
}

// sum + value in the elements where `word` has bit number `bit` set.
ERGODIC_INLINE Bits addWhere(Bits sum, Bits word, int bit, Bits value) {
#ifdef __AVX512F__
  const __mmask16 where = _mm512_test_epi32_mask(__m512i(word), __m512i(broadcast(1u << bit)));
  return Bits(_mm512_mask_add_epi32(__m512i(sum), where, __m512i(sum), __m512i(value)));
#else
  return sum + (Bits(Integers(word << (31 - bit)) >> 31) & value);
#endif
}

ERGODIC_INLINE Doubles addWhere(Doubles sum, WideBits word, int bit, Doubles value) {
#ifdef __AVX512F__
  const __mmask8 where = _mm512_test_epi64_mask(__m512i(word), _mm512_set1_epi64(int64_t{1} << bit));
  return _mm512_mask_add_pd(sum, where, sum, value);
#else
  return sum + Doubles(-(word >> bit & 1) & WideBits(value));
#endif
}

}  // namespace ergodic::ERGODIC_TARGET
