// The inner loops of the surfaces, all in double precision. Each adds to the gradient, and returns the energy if it
// is wanted.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/tuned.hpp"

namespace ergodic {

constexpr uint32_t kMostDimensions = 6;

// Axis by axis, `stride` apart. That is a multiple of 8, and at least 3 beyond the vector of the last point.
struct Cloud {
  const double* position;
  double* gradient;
  size_t stride;
  // The dimension is 1, 2, 3 or kMostDimensions.
  uint32_t count, dimension;
};

// −ln r, 1/r, r^−exponent, and repulsion/r¹² − attraction/r⁶.
enum class PairLaw { Logarithmic, Inverse, Power, LennardJones };

struct PairTerm {
  PairLaw law;
  double exponent;
  // By pair, in `stride` rows of as many entries.
  const double *repulsion, *attraction;
};

// Along a chain in three dimensions, whose padding must not lie in one line. Term k starts at bead k, and the
// constants of those that do not exist are 0.
struct BondedTerms {
  // Of (r − 1)², and of (θ − restAngle)² between successive bonds.
  const double *stretching, *bending;
  double restAngle;
  // The cubic in the cosine of the angle from trans, power by power, `stride` apart.
  const double* twisting;
  // Twelve strides of zeros at first.
  double* scratch;
};

constexpr size_t kCasesPerTile = 32;

// Σ ln(1 + exp(−row · x)). A tile has the first entry of its rows, then the second and so on. Rows that pad the
// last tile are 0.
struct Regression {
  const double* tiles;
  size_t cases, dimension;
  // Eight numbers for each dimension.
  double* scratch;
};

struct SurfaceKernels {
  double (*allPairs)(const Cloud& cloud, const PairTerm& term, bool wantsEnergy);
  double (*bonded)(const Cloud& cloud, const BondedTerms& terms);
  double (*logistic)(const Regression& data, const double* x, double* gradient, bool wantsEnergy);
};

ERGODIC_DECLARE_TUNED(SurfaceKernels, surfaceKernels)

}  // namespace ergodic
