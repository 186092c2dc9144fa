// How Ewald's method splits 1/r: erfc(αr)/r is summed over near pairs, and the smooth rest over waves. The cell lies
// in a conductor, and any net charge in a uniform background.
#pragma once

#include <span>

#include "molecules/kernels.hpp"

namespace ergodic::molecules {

// The α × cutoff at which erfc has fallen to the tolerance.
double screeningReach(double tolerance);

// With polynomials for single or double precision.
Screening screeningOf(double alpha, double cutoff, bool isDouble);

// The same screening, for lengths that are longer by a factor.
Screening stretched(Screening screening, double factor);

struct ChargeTotals {
  explicit ChargeTotals(std::span<const double> charges);

  // Takes each charge's energy with itself out of the waves, and adds that of the background.
  Sums correction(double alpha, double volume) const;

  double net = 0, squares = 0;
};

}  // namespace ergodic::molecules
