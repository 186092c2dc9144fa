#include <cmath>

#include "core/vector3.hpp"
#include "surfaces/kernels.hpp"

namespace ergodic::plain {

namespace {

struct Term {
  double energy, slope;
};

Term pairAt(const PairTerm& term, size_t pair, double r) {
  if (term.law == PairLaw::Logarithmic) return {-std::log(r), -1 / r};
  if (term.law == PairLaw::LennardJones) {
    const double repelling = term.repulsion[pair] * std::pow(r, -12),
                 attracting = term.attraction[pair] * std::pow(r, -6);
    return {repelling - attracting, (6 * attracting - 12 * repelling) / r};
  }
  const double exponent = term.law == PairLaw::Inverse ? 1 : term.exponent;
  return {std::pow(r, -exponent), -exponent * std::pow(r, -exponent - 1)};
}

double allPairs(const Cloud& cloud, const PairTerm& term, bool) {
  double energy = 0;
  for (size_t i = 0; i < cloud.count; i++)
    for (size_t j = i + 1; j < cloud.count; j++) {
      double gap[kMostDimensions], squared = 0;
      for (size_t axis = 0; axis < cloud.dimension; axis++) {
        gap[axis] = cloud.position[axis * cloud.stride + i] - cloud.position[axis * cloud.stride + j];
        squared += gap[axis] * gap[axis];
      }
      const double r = std::sqrt(squared);
      const Term pair = pairAt(term, i * cloud.stride + j, r);
      energy += pair.energy;
      for (size_t axis = 0; axis < cloud.dimension; axis++) {
        cloud.gradient[axis * cloud.stride + i] += pair.slope * gap[axis] / r;
        cloud.gradient[axis * cloud.stride + j] -= pair.slope * gap[axis] / r;
      }
    }
  return energy;
}

// The gradient in u of the cosine between u and v.
Vector3 turning(const Vector3& u, const Vector3& v) {
  return (v - u * (u.dot(v) / u.dot(u))) * (1 / (u.length() * v.length()));
}

double bonded(const Cloud& cloud, const BondedTerms& terms) {
  const auto bond = [&](size_t k) {
    Vector3 along;
    for (size_t axis = 0; axis < 3; axis++)
      along[axis] = cloud.position[axis * cloud.stride + k + 1] - cloud.position[axis * cloud.stride + k];
    return along;
  };
  const auto addByBond = [&](size_t k, const Vector3& slope) {
    for (size_t axis = 0; axis < 3; axis++)
      cloud.gradient[axis * cloud.stride + k + 1] += slope[axis],
          cloud.gradient[axis * cloud.stride + k] -= slope[axis];
  };
  double energy = 0;
  for (size_t k = 0; k + 1 < cloud.count; k++) {
    const Vector3 a = bond(k);
    energy += terms.stretching[k] * std::pow(a.length() - 1, 2);
    addByBond(k, a * (2 * terms.stretching[k] * (1 - 1 / a.length())));
    if (k + 2 == cloud.count) continue;

    const Vector3 b = bond(k + 1);
    const double angle = std::acos(a.dot(b) / (a.length() * b.length()));
    const double byCosine = -2 * terms.bending[k] * (angle - terms.restAngle) / std::sin(angle);
    energy += terms.bending[k] * std::pow(angle - terms.restAngle, 2);
    addByBond(k, turning(a, b) * byCosine);
    addByBond(k + 1, turning(b, a) * byCosine);
    if (k + 3 == cloud.count) continue;

    const Vector3 c = bond(k + 2), near = a.cross(b), far = b.cross(c);
    const double twist = -near.dot(far) / (near.length() * far.length());
    double slope = 0;
    for (size_t power = 0; power < 4; power++) {
      const double constant = terms.twisting[power * cloud.stride + k];
      energy += constant * std::pow(twist, double(power));
      if (power > 0) slope += double(power) * constant * std::pow(twist, double(power - 1));
    }
    const Vector3 byNear = turning(near, far) * -slope, byFar = turning(far, near) * -slope;
    addByBond(k, b.cross(byNear));
    addByBond(k + 1, byNear.cross(a) + c.cross(byFar));
    addByBond(k + 2, byFar.cross(b));
  }
  return energy;
}

double logistic(const Regression& data, const double* x, double* gradient, bool) {
  double energy = 0;
  for (size_t row = 0; row < data.cases; row++) {
    const double* entries = data.tiles + row / kCasesPerTile * kCasesPerTile * data.dimension + row % kCasesPerTile;
    double margin = 0;
    for (size_t k = 0; k < data.dimension; k++) margin += entries[k * kCasesPerTile] * x[k];
    energy += std::fmax(-margin, 0) + std::log1p(std::exp(-std::abs(margin)));
    for (size_t k = 0; k < data.dimension; k++) gradient[k] -= entries[k * kCasesPerTile] / (1 + std::exp(margin));
  }
  return energy;
}

}  // namespace

const SurfaceKernels surfaceKernels{allPairs, bonded, logistic};

}  // namespace ergodic::plain
