// The probability of a flip under real couplings, for a few vectors of lanes at once.
#pragma once

#include "spins/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

constexpr int kBandBits = kBandLanes / kWordElements;

// A flip rule in registers.
struct RealRule {
  ERGODIC_INLINE explicit RealRule(const FlipRule& rule) : slope(rule.slope), ceiling(rule.ceiling) {
    for (int part = 0; part < 16 / kWidth; part++)
      steps[part] = load(rule.sixteenths + part * kWidth) - (ascending(part * kWidth) << 19);
  }
  float slope, ceiling;
  // Less their own index, where shifting an exponent into place will leave it.
  Bits steps[16 / kWidth];
};

// Each step is taken for all the vectors before the next, so that their chains of latency overlap.
#define FOR_VECTORS(v, count) \
  ERGODIC_UNROLL              \
  for (int v = 0; v < (count); v++)

// In units of 2^−31, from slope × spin × local field.
template <bool HeatBath, int Count>
ERGODIC_INLINE void findThresholds(const RealRule& rule, Floats (&exponent)[Count], Integers (&thresholds)[Count]) {
  // Adding this rounds to sixteenths, and leaves their number in the low bits.
  constexpr float roundingShift = 0x1.8p19f;
  Floats shifted[Count], weight[Count];
  FOR_VECTORS(v, Count) exponent[v] = clamp(exponent[v], -kLargestExponent, HeatBath ? kLargestExponent : 0);
  FOR_VECTORS(v, Count) shifted[v] = exponent[v] + roundingShift;
  FOR_VECTORS(v, Count) exponent[v] -= shifted[v] - roundingShift;
  FOR_VECTORS(v, Count) weight[v] = 1 + exponent[v] * (kPowerOfTwoLinear + kPowerOfTwoQuadratic * exponent[v]);
  FOR_VECTORS(v, Count) weight[v] *= Floats(pickOfSixteen(rule.steps, Bits(shifted[v])) + (Bits(shifted[v]) << 19));
  if constexpr (HeatBath)
    FOR_VECTORS(v, Count) weight[v] = rule.ceiling * (weight[v] / (1 + weight[v]));
  FOR_VECTORS(v, Count) thresholds[v] = __builtin_convertvector(weight[v], Integers);
}

// Metropolis sweeps of one sample without fields, whose sites all have the same number of links, up to this.
constexpr int kLargestTabledDegree = 6;
void sweepByTable(const CouplingView& couplings, const Sweep& sweep, Chunk chunk);

}  // namespace ergodic::ERGODIC_TARGET
