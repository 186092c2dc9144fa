// The arithmetic of the samplers. Vectors are padded with zeros to a multiple of kVectorPadding.
#pragma once

#include <cstddef>

#include "core/random.hpp"
#include "core/tuned.hpp"

namespace ergodic {

constexpr size_t kVectorPadding = 8, kNormalPadding = 32;

// Of the gap between two vectors: its products with the vectors that follow each in memory, and with itself.
struct Projections {
  double early, late, squared;
};

struct SamplerKernels {
  double (*dot)(const double* a, const double* b, size_t padded);
  Projections (*project)(const double* from, const double* to, size_t padded);
  void (*scale)(double* vector, double factor, size_t padded);
  // Entry by entry. Returns the sum of the products.
  double (*multiply)(double* to, const double* a, const double* b, size_t padded);
  // to += factor × from, and the same with a scale for each entry.
  void (*addScaled)(double* to, double factor, const double* from, size_t padded);
  void (*addProduct)(double* to, double factor, const double* scales, const double* from, size_t padded);
  // to += factor × Σ amounts[k] × row k
  void (*addRows)(double* to, double factor, const double* rows, const double* amounts, size_t count, size_t padded);
  // Writes a multiple of kNormalPadding. Stream k gives the numbers k and k + count/2.
  void (*drawNormals)(const Draw& seed, double* to, size_t count);
};

ERGODIC_DECLARE_TUNED(SamplerKernels, samplerKernels)

}  // namespace ergodic
