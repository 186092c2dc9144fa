// The global Q4 and Q6 of Steinhardt, Nelson and Ronchetti (1983).
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

// P_l^m(cos θ) exp(imφ) without normalisation, as real and imaginary parts: for l = 4 and m = 0 to 4,
// then l = 6 and m = 0 to 6. The last entry counts the bonds.
enum { kSixthHarmonics = 10, kBondCount = 24, kHarmonics };

FUNCTION void harmonicsOf(double x, double y, double z, double* out) {
  const double z2 = z * z;
  // The m-th derivatives of the Legendre polynomials.
  const double fourth[5] = {((35 * z2 - 30) * z2 + 3) / 8, (35 * z2 - 15) * z / 2, (105 * z2 - 15) / 2, 105 * z, 105};
  const double sixth[7] = {(((231 * z2 - 315) * z2 + 105) * z2 - 5) / 16,
                           ((693 * z2 - 630) * z2 + 105) * z / 8,
                           ((3465 * z2 - 1890) * z2 + 105) / 8,
                           (3465 * z2 - 945) * z / 2,
                           (10395 * z2 - 945) / 2,
                           10395 * z,
                           10395};
  double real = 1, imaginary = 0;
  UNROLL
  for (int m = 0; m < 7; m++) {
    if (m < 5) out[2 * m] = fourth[m] * real, out[2 * m + 1] = fourth[m] * imaginary;
    out[kSixthHarmonics + 2 * m] = sixth[m] * real, out[kSixthHarmonics + 2 * m + 1] = sixth[m] * imaginary;
    const double turned = real * x - imaginary * y;
    imaginary = real * y + imaginary * x;
    real = turned;
  }
  out[kBondCount] = 1;
}

// Q_l² = Σ_m (l − |m|)!/(l + |m|)! |⟨P_l^|m| exp(imφ)⟩|², from sums over bonds; 0 without any.
FUNCTION double bondOrder(const double* sums, int l) {
  const double* own = sums + (l == 6 ? kSixthHarmonics : 0);
  double squared = 0, ratio = 1;
  UNROLL
  for (int m = 0; m < 7; m++) {
    if (m <= l) squared += (m > 0 ? 2 : 1) * ratio * (own[2 * m] * own[2 * m] + own[2 * m + 1] * own[2 * m + 1]);
    if (m < l) ratio /= (l - m) * (l + m + 1);
  }
  return sums[kBondCount] > 0 ? sqrt(squared) / sums[kBondCount] : 0;
}

CLOSE_NAMESPACE
