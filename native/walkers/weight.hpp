// The one family of weights. A state has two coordinates x and y, whose energy is x + field × y, and is
// sampled with probability exp(−u):
//
//   u = beta × x + fieldBeta × y + table[bin of each axis]
//
// Outside an ensemble's window of bins, the table goes on in straight lines. Canonical, isobaric,
// multicanonical, Tsallis and windowed ensembles differ only in these numbers.
// Kernels include this, so everything here is a plain type or has internal linkage.
#pragma once

#include "core/random.hpp"

namespace ergodic {

// The bin is the whole part of perX × x + perY × y + offset.
struct Axis {
  double perX, perY, offset;
  int32_t bins;
};

// Positions are kept within this, so that bins fit their integers.
constexpr float kFurthestPosition = 0x1p29f;

struct Point {
  double x, y, position[2];
};

// With momenta and a fixed total energy E, the weight has the factor (E − U)^exponent. `room` is 1 − U/E.
struct Ceiling {
  bool exists;
  double perX, perY, roomAtZero, exponent;
};

struct Ensemble {
  double beta, fieldBeta;
  // By axis: the first and last bin of the window, and what u gains with each bin below and above it.
  int32_t low[2], high[2];
  float below[2], above[2];
  // Where its cells start in the table, and in the ledger.
  int32_t tableOffset, ledgerOffset;
  // The sizes of continuous moves.
  double step, volumeStep;
  // For walkers that ask a `Judge`.
  Ceiling ceiling;
};

// What the walkers of a task share. Cells run fastest along the first axis.
struct Course {
  Axis axes[2];
  // Null without a table. Moves are judged by the rounded copy; increments are summed in the other.
  float* table;
  double* exactTable;
  // The ledger, or null. By cell: the moves tried there, and of those, how many would have jumped by
  // −reach to reach bins along the first axis. Longer jumps count as none.
  double *visits, *proposals;
  int32_t reach;
  // What each move adds to the table inside the window (Wang and Landau 2001); for a smooth weight, over
  // a triangle of this half-width.
  double increment;
  int32_t spread;
  bool conservesY;
};

static ERGODIC_INLINE int32_t clampBin(int32_t bin, int32_t low, int32_t high) {
  return bin < low ? low : bin > high ? high : bin;
}

static ERGODIC_INLINE float tabulatedAt(const Course& course, const Ensemble& ensemble, int32_t first, int32_t second) {
  const int32_t i = clampBin(first, ensemble.low[0], ensemble.high[0]),
                j = clampBin(second, ensemble.low[1], ensemble.high[1]);
  const float rise = float(i - first) * (first < i ? ensemble.below[0] : -ensemble.above[0]) +
                     float(j - second) * (second < j ? ensemble.below[1] : -ensemble.above[1]);
  return course.table[ensemble.tableOffset + i + course.axes[0].bins * j] + rise;
}

// `tableCell` is negative outside the window.
static ERGODIC_INLINE void enterInLedger(const Course& course, int32_t ledgerCell, int32_t tableCell, int32_t jump) {
  course.visits[ledgerCell] += 1;
  if (course.proposals != nullptr)
    course.proposals[int64_t{ledgerCell} * (2 * course.reach + 1) + course.reach + jump] += 1;
  if (course.increment > 0 && tableCell >= 0)
    course.table[tableCell] = float(course.exactTable[tableCell] += course.increment);
}

}  // namespace ergodic
