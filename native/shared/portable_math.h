// Elementary functions built from IEEE additions, multiplications and divisions alone. Those of the
// libraries differ in the last bit between CPUs, devices and versions, which would change decisions.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

#define PI 3.141592653589793

// Relative error under 1e-15. Arguments are clamped to ±700.
FUNCTION double portableExp(double x) {
  const double roundingShift = 0x1.8p52, log2e = 1.4426950408889634;
  const double ln2High = 0x1.62e42fee00000p-1, ln2Low = 0x1.a39ef35793c76p-33;
  x = GREATER(x, -700.0);
  x = LESSER(x, 700.0);
  const double shifted = x * log2e + roundingShift, twos = shifted - roundingShift;
  const double r = (x - twos * ln2High) - twos * ln2Low, r2 = r * r, r4 = r2 * r2;
  // The Taylor series to r^12, in Estrin's order.
  const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return DOUBLE_OF_BITS(BITS_OF_DOUBLE(series) + (BITS_OF_DOUBLE(shifted) << 52));
}

// For positive normal numbers: ln m = 2 artanh((m − 1)/(m + 1)) with m within a factor √2 of 1.
FUNCTION double portableLog(double x) {
  const uint64_t bits = BITS_OF_DOUBLE(x);
  int twos = (int)(bits >> 52) - 1023;
  double mantissa = DOUBLE_OF_BITS((bits & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000);
  if (mantissa > 1.4142135623730951) mantissa /= 2, twos++;
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  UNROLL
  for (int odd = 21; odd > 0; odd -= 2) series = series * (ratio * ratio) + 1.0 / odd;
  return 2 * ratio * series + twos * 0.6931471805599453;
}

typedef struct {
  double cosine, sine;
} Phase;

// exp(2πi turns), for turns in [0, 1].
FUNCTION Phase portablePhase(double turns) {
  const double angle = 2 * PI * (turns > 0.5 ? turns - 1 : turns);
  Phase sum = {1, 0};
  for (int n = 30; n > 0; n--) {
    const Phase next = {1 - sum.sine * angle / n, sum.cosine * angle / n};
    sum = next;
  }
  return sum;
}

CLOSE_NAMESPACE
