#include <cmath>
#include <numbers>

#include "samplers/kernels.hpp"

namespace ergodic::plain {

namespace {

double dot(const double* a, const double* b, size_t padded) {
  double sum = 0;
  for (size_t k = 0; k < padded; k++) sum += a[k] * b[k];
  return sum;
}

Projections project(const double* from, const double* to, size_t padded) {
  Projections sums{};
  for (size_t k = 0; k < padded; k++) {
    const double gap = to[k] - from[k];
    sums = {sums.early + gap * from[padded + k], sums.late + gap * to[padded + k], sums.squared + gap * gap};
  }
  return sums;
}

void scale(double* vector, double factor, size_t padded) {
  for (size_t k = 0; k < padded; k++) vector[k] *= factor;
}

double multiply(double* to, const double* a, const double* b, size_t padded) {
  for (size_t k = 0; k < padded; k++) to[k] = a[k] * b[k];
  return dot(a, b, padded);
}

void addScaled(double* to, double factor, const double* from, size_t padded) {
  for (size_t k = 0; k < padded; k++) to[k] += factor * from[k];
}

void addProduct(double* to, double factor, const double* scales, const double* from, size_t padded) {
  for (size_t k = 0; k < padded; k++) to[k] += factor * scales[k] * from[k];
}

void addRows(double* to, double factor, const double* rows, const double* amounts, size_t count, size_t padded) {
  for (size_t row = 0; row < count; row++) addScaled(to, factor * amounts[row], rows + row * padded, padded);
}

void drawNormals(const Draw& seed, double* to, size_t count) {
  for (size_t k = 0; k < count / 2; k++) {
    Stretch<uint32_t> noise(seed, uint32_t(k));
    const double radius = std::sqrt(-2 * std::log(double(float(noise.next() >> 1 | 1) * 0x1.fffffep-32f)));
    const uint32_t turn = noise.next();
    const double angle = int32_t(turn) * 0x1p-32 * std::numbers::pi;
    to[k] = radius * std::sin(angle);
    to[count / 2 + k] = (turn & 1 ? -radius : radius) * std::cos(angle);
  }
}

}  // namespace

const SamplerKernels samplerKernels{dot, project, scale, multiply, addScaled, addProduct, addRows, drawNormals};

}  // namespace ergodic::plain
