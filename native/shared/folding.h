// The one order in which the CPU and the devices add up long lists of reals. Of m partial sums, number
// k takes entries k, k + m, k + 2m and so on; the partial sums are then folded likewise, down to one.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

enum { kFoldedAtOnce = 64 };

FUNCTION uint32_t partialsFor(uint32_t entries) { return (entries + kFoldedAtOnce - 1) / kFoldedAtOnce; }

// `entries` rows of `columns` become partialsFor(entries) rows; this gives number `index` of those. The
// first `minima` columns keep their least value instead of the sum.
FUNCTION double foldedValue(GLOBAL const double* from, uint32_t entries, uint32_t columns, uint32_t minima,
                            size_t index) {
  const size_t stride = (size_t)partialsFor(entries) * columns, end = (size_t)entries * columns;
  const bool isMinimum = minima > 0 && index % columns < minima;
  double value = from[index];
  for (size_t k = index + stride; k < end; k += stride) value = isMinimum ? LESSER(value, from[k]) : value + from[k];
  return value;
}

CLOSE_NAMESPACE
