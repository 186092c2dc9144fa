#include "molecules/splitting.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "shared/portable_math.h"

namespace ergodic::molecules {

namespace {

// (2/√π) ∫₀¹ u^2n exp(−s u²) du, by a series whose terms are all positive. With n = 0 it is erf(√s)/√s.
double gaussianMoment(int n, double s) {
  double term = 1.0 / (2 * n + 1), sum = term;
  for (int k = 1; term > 1e-18 * sum; k++) sum += term *= 2 * s / (2 * (n + k) + 1);
  return 2 * std::numbers::inv_sqrtpi * portableExp(-s) * sum;
}

// The polynomial that agrees with a function at Chebyshev's nodes in [−1, 1].
template <class Function> void interpolate(Function function, size_t terms, double* powers) {
  std::vector<double> before(terms + 1), now(terms + 1), values;
  const auto cosineAt = [terms](size_t multiple, size_t node) {
    return portablePhase(double(multiple * (2 * node + 1) % (4 * terms)) / double(4 * terms)).cosine;
  };
  for (size_t node = 0; node < terms; node++) values.push_back(function(cosineAt(1, node)));
  now[0] = 1;
  for (size_t degree = 0; degree < terms; degree++) {
    double weight = 0;
    for (size_t node = 0; node < terms; node++) weight += values[node] * cosineAt(degree, node);
    for (size_t k = 0; k <= degree; k++) powers[k] += now[k] * weight * (degree == 0 ? 1 : 2) / double(terms);
    for (size_t k = 0; k <= degree + 1; k++) before[k] = (k == 0 ? 0 : (degree == 0 ? 1 : 2) * now[k - 1]) - before[k];
    std::swap(before, now);
  }
}

}  // namespace

double screeningReach(double tolerance) {
  double low = 0, high = 6;
  for (int halving = 0; halving < 40; halving++) {
    const double middle = (low + high) / 2;
    (1 - middle * gaussianMoment(0, middle * middle) > tolerance ? low : high) = middle;
  }
  return high;
}

Screening screeningOf(double alpha, double cutoff, bool isDouble) {
  Screening screening{alpha, cutoff, {}, {}};
  const size_t terms = isDouble ? kScreeningTerms<double> : kScreeningTerms<float>;
  const double half = alpha * alpha * cutoff * cutoff / 2;
  interpolate([=](double t) { return alpha * gaussianMoment(0, half * (t + 1)); }, terms, screening.potential);
  interpolate([=](double t) { return 2 * alpha * alpha * alpha * gaussianMoment(1, half * (t + 1)); }, terms,
              screening.force);
  return screening;
}

Screening stretched(Screening screening, double factor) {
  screening.alpha /= factor, screening.cutoff *= factor;
  for (double& term : screening.potential) term /= factor;
  for (double& term : screening.force) term /= factor * factor * factor;
  return screening;
}

ChargeTotals::ChargeTotals(std::span<const double> charges) {
  for (const double charge : charges) net += charge, squares += charge * charge;
}

Sums ChargeTotals::correction(double alpha, double volume) const {
  const double background = -PI * net * net / (2 * volume * alpha * alpha);
  return {background - alpha * std::numbers::inv_sqrtpi * squares, {background, background, background, 0, 0, 0}};
}

}  // namespace ergodic::molecules
