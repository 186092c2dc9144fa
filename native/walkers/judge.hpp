// A weight as one walker at a time uses it.
#pragma once

#include <algorithm>
#include <cmath>

#include "shared/portable_math.h"
#include "walkers/weight.hpp"

namespace ergodic {

inline Point pointAt(const Course& course, double x, double y) {
  Point point{x, y, {}};
  for (int k = 0; k < 2; k++) {
    const double position = course.axes[k].perX * x + course.axes[k].perY * y + course.axes[k].offset;
    point.position[k] =
        position < kFurthestPosition ? std::max<double>(position, -kFurthestPosition) : kFurthestPosition;
  }
  return point;
}

// Beyond the grid, the nearest cell.
inline int32_t cellOf(const Course& course, const Point& point) {
  return clampBin(int32_t(point.position[0]), 0, course.axes[0].bins - 1) +
         course.axes[0].bins * clampBin(int32_t(point.position[1]), 0, course.axes[1].bins - 1);
}

inline double tabulatedAt(const Course& course, const Ensemble& ensemble, const Point& point) {
  return course.table ? tabulatedAt(course, ensemble, int32_t(point.position[0]), int32_t(point.position[1])) : 0;
}

struct SmoothValue {
  // The slope is per bin.
  double value, slope;
};

// The quadratic B-spline along the first axis whose control points are the table's values.
inline SmoothValue smoothAt(const Course& course, const Ensemble& ensemble, const Point& point) {
  if (!course.table) return {0, 0};
  const double whole = std::floor(point.position[0]), t = point.position[0] - whole;
  double values[3];
  for (int k = 0; k < 3; k++) {
    const int32_t bin = int32_t(whole) + k - 1, inside = clampBin(bin, ensemble.low[0], ensemble.high[0]);
    values[k] = course.exactTable[ensemble.tableOffset + inside] +
                double(inside - bin) * (bin < inside ? ensemble.below[0] : -ensemble.above[0]);
  }
  const double before = values[1] - values[0], after = values[2] - values[1];
  return {values[1] + (after * t * t - before * (1 - t) * (1 - t)) / 2, before * (1 - t) + after * t};
}

// Where the point is in the table, or −1 outside the window.
inline int32_t tableCellOf(const Course& course, const Ensemble& ensemble, const Point& point) {
  for (int k = 0; k < 2; k++) {
    const int32_t bin = clampBin(int32_t(point.position[k]), 0, course.axes[k].bins - 1);
    if (bin < ensemble.low[k] || bin > ensemble.high[k]) return -1;
  }
  return ensemble.tableOffset + cellOf(course, point);
}

// Enters a move from one point to another in the ledger.
inline void noteMove(const Course& course, const Ensemble& ensemble, const Point& from, const Point& to) {
  const int32_t jump = int32_t(to.position[0]) - int32_t(from.position[0]);
  enterInLedger(course, ensemble.ledgerOffset + cellOf(course, from), tableCellOf(course, ensemble, from),
                std::abs(jump) <= course.reach ? jump : 0);
}

// The same for a step of dynamics. The increment is mirrored at the ends of the window.
inline void noteSmoothVisit(const Course& course, const Ensemble& ensemble, const Point& point) {
  const int32_t bin = cellOf(course, point), low = ensemble.low[0], high = ensemble.high[0];
  enterInLedger(course, ensemble.ledgerOffset + bin, -1, 0);
  if (course.increment == 0 || bin < low || bin > high) return;
  const double width = course.spread + 1;
  for (int32_t k = bin - course.spread; k <= bin + course.spread; k++) {
    const int32_t mirrored = clampBin(k < low ? 2 * low - 1 - k : k > high ? 2 * high + 1 - k : k, low, high);
    course.exactTable[ensemble.tableOffset + mirrored] +=
        course.increment * (width - std::abs(k - bin)) / (width * width);
  }
}

inline double roomAt(const Ceiling& ceiling, const Point& point) {
  return ceiling.roomAtZero - ceiling.perX * point.x - ceiling.perY * point.y;
}

// Single precision leaves such a change's rounding in a running sum that is so much smaller.
inline bool swampsSum(double change, double sum, double scale) {
  return std::abs(change) > 1000 * (std::abs(sum) + scale);
}

// Symmetric about 0, within ±1.
inline double centered(uint32_t noise) { return (int32_t(noise) + 0.5) * 0x1p-31; }

// The Metropolis decisions of one walker.
class Judge {
public:
  Judge(const Course& shared, const Ensemble& own, double x, double y)
      : course(shared), ensemble(own), now(pointAt(shared, x, y)) {}

  // `logBias` is the logarithm of the move's Jacobian and Hastings factor.
  bool accepts(double x, double y, uint32_t noise, double logBias = 0) {
    const Point trial = pointAt(course, x, y);
    if (course.visits) noteMove(course, ensemble, now, trial);
    if (ensemble.ceiling.exists) {
      const double before = roomAt(ensemble.ceiling, now), after = roomAt(ensemble.ceiling, trial);
      // A walker that starts above the ceiling may only come down.
      if (!(before > 0 && after > 0)) return after >= before && (now = trial, true);
      logBias += ensemble.ceiling.exponent * portableLog(after / before);
    }
    const double rise = tabulatedAt(course, ensemble, trial) - tabulatedAt(course, ensemble, now) +
                        ensemble.beta * (x - now.x) + ensemble.fieldBeta * (y - now.y) - logBias;
    // 1 − r ≤ exp(−r) ≤ 1/(1 + r + r²/2) settles most moves without a logarithm.
    const double uniform = (noise + 0.5) * 0x1p-32;
    const bool isAccepted =
        uniform < 1 - rise || (uniform * (1 + rise + rise * rise / 2) < 1 && portableLog(uniform) < -rise);
    if (isAccepted) now = trial;
    return isAccepted;
  }

  // For a move that a wall forbids.
  void refuse() {
    if (course.visits) noteMove(course, ensemble, now, now);
  }

  const Course& course;
  const Ensemble& ensemble;
  Point now;
};

}  // namespace ergodic
