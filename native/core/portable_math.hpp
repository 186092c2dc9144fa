// Elementary functions built from IEEE additions, multiplications and divisions alone. The C
// library's differ in the last bit between CPUs and versions, which would change decisions.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

namespace ergodic::portable {

// Relative error under 1e-15. Arguments are clamped to ±700.
inline double exp(double x) {
  constexpr double roundingShift = 0x1.8p52;
  constexpr double ln2High = 0x1.62e42fee00000p-1, ln2Low = 0x1.a39ef35793c76p-33;
  x = std::min(std::max(x, -700.0), 700.0);
  const double shifted = x * std::numbers::log2e + roundingShift, twos = shifted - roundingShift;
  const double r = (x - twos * ln2High) - twos * ln2Low, r2 = r * r, r4 = r2 * r2;
  // The Taylor series to r^12, in Estrin's order.
  const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return std::bit_cast<double>(std::bit_cast<uint64_t>(series) + (std::bit_cast<uint64_t>(shifted) << 52));
}

// For positive normal numbers: ln m = 2 artanh((m − 1)/(m + 1)) with m within a factor √2 of 1.
inline double log(double x) {
  const uint64_t bits = std::bit_cast<uint64_t>(x);
  int twos = int(bits >> 52) - 1023;
  double mantissa = std::bit_cast<double>((bits & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000);
  if (mantissa > std::numbers::sqrt2) mantissa /= 2, twos++;
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int odd = 21; odd > 0; odd -= 2) series = series * (ratio * ratio) + 1.0 / odd;
  return 2 * ratio * series + twos * std::numbers::ln2;
}

struct Phase {
  double cosine, sine;
};

// exp(2πi turns), for turns in [0, 1].
inline Phase phase(double turns) {
  const double angle = 2 * std::numbers::pi * (turns > 0.5 ? turns - 1 : turns);
  Phase sum{1, 0};
  for (int n = 30; n > 0; n--) sum = {1 - sum.sine * angle / n, sum.cosine * angle / n};
  return sum;
}

}  // namespace ergodic::portable
