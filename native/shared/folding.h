// The one order in which the CPU and the devices add up long lists of reals. Each partial sum takes 64
// entries in a row, so ranks can share a list; the partial sums are then folded likewise, down to one.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

enum { kFoldedAtOnce = 64 };

FUNCTION uint32_t partialsFor(uint32_t entries) { return (entries + kFoldedAtOnce - 1) / kFoldedAtOnce; }

// `entries` rows of `columns` become partialsFor(entries) rows; this gives number `index` of those. The
// first `minima` columns keep their least value instead of the sum.
FUNCTION double foldedValue(GLOBAL const double* from, uint32_t entries, uint32_t columns, uint32_t minima,
                            size_t index) {
  const size_t first = index / columns * kFoldedAtOnce * columns + index % columns;
  const size_t end = LESSER(first + (size_t)kFoldedAtOnce * columns, (size_t)entries * columns);
  const bool isMinimum = minima > 0 && index % columns < minima;
  double value = from[first];
  for (size_t k = first + columns; k < end; k += columns) value = isMinimum ? LESSER(value, from[k]) : value + from[k];
  return value;
}

CLOSE_NAMESPACE
