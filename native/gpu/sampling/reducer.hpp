// Drives the kernels of kernels/reduction.h, and keeps their scratch space.
#pragma once

#include <deque>

#include "gpu/kernels/reduction.h"
#include "gpu/queue.hpp"

namespace ergodic::gpu {

class Reducer {
public:
  explicit Reducer(Queue& work) : queue(work) {}

  // Folds each list's rows of `columns` down to one, which `partials` then holds list by list.
  void fold(Memory<double>& partials, uint32_t lists, uint32_t entries, uint32_t columns, uint32_t minima) {
    if (entries > 1) queue.fit(spare, partials.size);
    for (; entries > 1; entries = partialsFor(entries)) {
      queue.launch(foldPartials, size_t{lists} * partialsFor(entries) * columns, lists, entries, columns, minima,
                   partials, spare);
      std::swap(partials, spare);
    }
  }

  // Each result leaves its own value out. `results` may be `values`.
  void prefixSum(const Memory<uint64_t>& values, uint32_t count, const Memory<uint64_t>& results, size_t depth = 0) {
    const uint32_t runs = (count + kScanRun - 1) / kScanRun;
    if (totals.size() == depth) totals.emplace_back();
    if (runs > 1) {
      queue.fit(totals[depth], runs);
      queue.launch(sumRuns, runs, count, values, totals[depth]);
      prefixSum(totals[depth], runs, totals[depth], depth + 1);
    }
    queue.launch(scanRuns, runs, count, values, totals[depth], results);
  }

private:
  Queue& queue;
  Memory<double> spare;
  std::deque<Memory<uint64_t>> totals;
};

}  // namespace ergodic::gpu
