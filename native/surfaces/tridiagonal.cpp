#include <cmath>

#include "shared/portable_math.h"
#include "surfaces/surfaces.hpp"

namespace ergodic {

namespace {

double normalOf(Noise& noise) {
  for (;;) {
    const double x = noise.centered(), y = noise.centered(), squared = x * x + y * y;
    if (squared < 1) return x * std::sqrt(-2 * portableLog(squared) / squared);
  }
}

// Marsaglia and Tsang (2000), at a shape that is higher by 1 and then brought down.
double gammaOf(Noise& noise, double shape) {
  const double center = shape + 2.0 / 3;
  for (;;) {
    const double normal = normalOf(noise), root = 1 + normal / std::sqrt(9 * center), cube = root * root * root;
    if (cube > 1e-100 && portableLog(noise.uniform()) < normal * normal / 2 + center * (1 - cube + portableLog(cube)))
      return center * cube * portableExp(portableLog(noise.uniform()) / shape);
  }
}

// Implicit QR steps with Wilkinson's shift, which chase a bulge down the matrix. beside[k] joins rows k and k + 1.
void diagonalize(std::span<double> diagonal, std::span<double> beside) {
  const auto isCut = [&](size_t k) {
    return std::abs(beside[k]) <= 1e-16 * (std::abs(diagonal[k]) + std::abs(diagonal[k + 1])) + 1e-140;
  };
  for (size_t last = diagonal.size() - 1; last > 0;) {
    if (isCut(last - 1)) {
      last--;
      continue;
    }
    size_t first = last - 1;
    while (first > 0 && !isCut(first - 1)) first--;
    const double half = (diagonal[last - 1] - diagonal[last]) / 2, squared = beside[last - 1] * beside[last - 1];
    const double shift = diagonal[last] - squared / (half + std::copysign(std::sqrt(half * half + squared), half));
    double lead = diagonal[first] - shift, bulge = beside[first];
    for (size_t k = first; k < last; k++) {
      const double length = std::sqrt(lead * lead + bulge * bulge);
      const double cosine = length > 0 ? lead / length : 1, sine = length > 0 ? bulge / length : 0;
      if (k > first) beside[k - 1] = length;
      const double turned = sine * (diagonal[k + 1] - diagonal[k]) + 2 * cosine * beside[k];
      diagonal[k] += sine * turned, diagonal[k + 1] -= sine * turned;
      lead = beside[k] = cosine * turned - beside[k];
      if (k + 1 < last) bulge = sine * beside[k + 1], beside[k + 1] *= cosine;
    }
  }
}

}  // namespace

// The diagonal is standard normal, and beside it stand χ/√2 with β(N − 1), β(N − 2), … degrees of freedom.
void drawHermiteSpectrum(Noise& noise, double beta, std::span<double> values, std::span<double> scratch) {
  const size_t count = values.size();
  for (double& value : values) value = normalOf(noise);
  for (size_t k = 1; k < count; k++) scratch[k - 1] = std::sqrt(gammaOf(noise, beta * double(count - k) / 2));
  diagonalize(values, scratch);
  for (double& value : values) value /= std::sqrt(double(count));
}

}  // namespace ergodic
