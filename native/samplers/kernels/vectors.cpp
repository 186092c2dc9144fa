#include "core/normal_simd.hpp"
#include "samplers/kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

using Vector = Reals<double>;
constexpr size_t kStep = kLanes<double>;

double dotOf(const double* a, const double* b, size_t padded) {
  Vector even{}, odd{};
  size_t k = 0;
  for (; k + kStep < padded; k += 2 * kStep) {
    even = multiplyAdd(load<Vector>(a + k), load<Vector>(b + k), even);
    odd = multiplyAdd(load<Vector>(a + k + kStep), load<Vector>(b + k + kStep), odd);
  }
  if (k < padded) even = multiplyAdd(load<Vector>(a + k), load<Vector>(b + k), even);
  return foldLanes(even + odd);
}

Projections project(const double* from, const double* to, size_t padded) {
  Vector early{}, late{}, squared{};
  for (size_t k = 0; k < padded; k += kStep) {
    const Vector gap = load<Vector>(to + k) - load<Vector>(from + k);
    early = multiplyAdd(gap, load<Vector>(from + padded + k), early);
    late = multiplyAdd(gap, load<Vector>(to + padded + k), late);
    squared = multiplyAdd(gap, gap, squared);
  }
  return {foldLanes(early), foldLanes(late), foldLanes(squared)};
}

void scale(double* vector, double factor, size_t padded) {
  for (size_t k = 0; k < padded; k += kStep) store(vector + k, load<Vector>(vector + k) * factor);
}

double multiply(double* to, const double* a, const double* b, size_t padded) {
  Vector sum{};
  for (size_t k = 0; k < padded; k += kStep) {
    const Vector product = load<Vector>(a + k) * load<Vector>(b + k);
    store(to + k, product);
    sum += product;
  }
  return foldLanes(sum);
}

void addScaled(double* to, double factor, const double* from, size_t padded) {
  for (size_t k = 0; k < padded; k += kStep)
    store(to + k, multiplyAdd(load<Vector>(from + k), all<Vector>(factor), load<Vector>(to + k)));
}

void addProduct(double* to, double factor, const double* scales, const double* from, size_t padded) {
  for (size_t k = 0; k < padded; k += kStep)
    store(to + k, multiplyAdd(load<Vector>(from + k), load<Vector>(scales + k) * factor, load<Vector>(to + k)));
}

template <size_t Vectors>
ERGODIC_INLINE void addColumns(double* to, double factor, const double* rows, const double* amounts, size_t count,
                               size_t padded) {
  Vector sums[Vectors] = {};
  for (size_t row = 0; row < count; row++) {
    ERGODIC_UNROLL
    for (size_t v = 0; v < Vectors; v++)
      sums[v] = multiplyAdd(load<Vector>(rows + row * padded + v * kStep), all<Vector>(amounts[row]), sums[v]);
  }
  ERGODIC_UNROLL
  for (size_t v = 0; v < Vectors; v++)
    store(to + v * kStep, multiplyAdd(sums[v], all<Vector>(factor), load<Vector>(to + v * kStep)));
}

void addRows(double* to, double factor, const double* rows, const double* amounts, size_t count, size_t padded) {
  size_t k = 0;
  for (; k + 4 * kStep <= padded; k += 4 * kStep) addColumns<4>(to + k, factor, rows + k, amounts, count, padded);
  for (; k < padded; k += kStep) addColumns<1>(to + k, factor, rows + k, amounts, count, padded);
}

void drawNormals(const Draw& draw, double* to, size_t count) {
  const Draw seed = draw;
  for (size_t k = 0; k < count / 2; k += kWidth) {
    Stretch<Bits> noise(seed, ascending(uint32_t(k)));
    const Floats radius = rayleigh(noise.next());
    const auto [across, along] = onCircle(radius, noise.next());
    store(to + k, __builtin_convertvector(across, Widened<float>));
    store(to + count / 2 + k, __builtin_convertvector(along, Widened<float>));
  }
}

}  // namespace

const SamplerKernels samplerKernels{dotOf, project, scale, multiply, addScaled, addProduct, addRows, drawNormals};

}  // namespace ergodic::ERGODIC_TARGET
