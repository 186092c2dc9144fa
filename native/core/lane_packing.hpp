// Moving the chosen lanes of vectors to and from a dense list, so that costly work is done on full
// vectors. Both functions touch a whole vector of the list. The rules of core/simd.hpp apply.
#pragma once

#include "core/real_simd.hpp"

namespace ergodic::ERGODIC_TARGET {

#if defined(__AVX2__) && !defined(__AVX512F__)
// For each mask, the 32-bit element that each element takes, one to a byte. An expanded element that
// takes none has its top bit set.
template <int Lanes> struct Permutations {
  constexpr Permutations() {
    constexpr int size = 8 / Lanes;
    for (int mask = 0; mask < 1 << Lanes; mask++)
      for (int element = 0, taken = 0; element < 8; element++) {
        const bool chosen = mask >> element / size & 1;
        expand[mask][element] = int8_t(chosen ? taken : -1);
        if (chosen) compress[mask][taken++] = int8_t(element);
      }
  }
  int8_t compress[1 << Lanes][8] = {}, expand[1 << Lanes][8] = {};
};

template <int Lanes> constexpr Permutations<Lanes> kPermutations;

ERGODIC_INLINE __m256i widenedBytes(const int8_t* bytes) {
  return _mm256_cvtepi8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(bytes)));
}
#endif

template <class Real> ERGODIC_INLINE void compressTo(Real* list, Reals<Real> value, uint32_t mask) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Real) == 4) store(list, _mm512_maskz_compress_ps(__mmask16(mask), value));
  else store(list, _mm512_maskz_compress_pd(__mmask8(mask), value));
#elif defined(__AVX2__)
  store(list, _mm256_permutevar8x32_ps(__m256(value), widenedBytes(kPermutations<kLanes<Real>>.compress[mask])));
#else
  ERGODIC_UNROLL
  for (int lane = 0; lane < kLanes<Real>; lane++) *list = value[lane], list += mask >> lane & 1;
#endif
}

// The other lanes are zero.
template <class Real> ERGODIC_INLINE Reals<Real> expandFrom(const Real* list, uint32_t mask) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Real) == 4) return _mm512_maskz_expand_ps(__mmask16(mask), load<Reals<Real>>(list));
  else return _mm512_maskz_expand_pd(__mmask8(mask), load<Reals<Real>>(list));
#elif defined(__AVX2__)
  const __m256i from = widenedBytes(kPermutations<kLanes<Real>>.expand[mask]);
  return Reals<Real>(
      _mm256_blendv_ps(_mm256_permutevar8x32_ps(load<__m256>(list), from), _mm256_setzero_ps(), __m256(from)));
#else
  const Reals<Real> spreadOut{list[0], list[mask & 1], list[(mask & 1) + (mask >> 1 & 1)],
                              list[(mask & 1) + (mask >> 1 & 1) + (mask >> 2 & 1)]};
  using Raw = typename Format<Reals<Real>>::Bits;
  return (Raw{1, 2, 4, 8} & int(mask)) != 0 ? spreadOut : Reals<Real>{};
#endif
}

ERGODIC_INLINE uint32_t laneCount(uint32_t mask) {
#ifdef __AVX2__
  return uint32_t(__builtin_popcount(mask));
#else
  // The counts of the 16 masks of four lanes, a nibble each.
  return uint32_t(0x4332322132212110 >> 4 * mask & 7);
#endif
}

}  // namespace ergodic::ERGODIC_TARGET
