// Sums and running sums over a population.
#pragma once

#include "gpu/kernels/prelude.h"
#include "shared/folding.h"

OPEN_KERNELS

// Folds `lists` lists one level down, each as foldedValue says.
KERNEL(foldPartials, (uint32_t lists, uint32_t entries, uint32_t columns, uint32_t minima,
                      GLOBAL const double* RESTRICT from, GLOBAL double* RESTRICT to)) {
  const uint32_t length = partialsFor(entries) * columns, list = THREAD / length;
  if (list >= lists) return;
  to[THREAD] = foldedValue(from + (size_t)list * entries * columns, entries, columns, minima, THREAD % length);
}

// A prefix sum takes the totals of runs, finds their prefix sum likewise, and spreads that back.
#define kScanRun 32u

KERNEL(sumRuns, (uint32_t count, GLOBAL const uint64_t* RESTRICT values, GLOBAL uint64_t* RESTRICT totals)) {
  const uint32_t first = THREAD * kScanRun;
  if (first >= count) return;
  uint64_t total = 0;
  for (uint32_t k = first; k < LESSER(first + kScanRun, count); k++) total += values[k];
  totals[THREAD] = total;
}

// Each result leaves its own value out. `results` may be `values`. One run alone needs no offsets.
KERNEL(scanRuns,
       (uint32_t count, GLOBAL const uint64_t* values, GLOBAL const uint64_t* offsets, GLOBAL uint64_t* results)) {
  const uint32_t first = THREAD * kScanRun;
  if (first >= count) return;
  uint64_t running = count > kScanRun ? offsets[THREAD] : 0;
  for (uint32_t k = first; k < LESSER(first + kScanRun, count); k++) {
    const uint64_t value = values[k];
    results[k] = running;
    running += value;
  }
}

CLOSE_NAMESPACE
