// The models that are surfaces and nothing else. lib/models says what their arguments are.
#pragma once

#include "samplers/surface.hpp"
#include "surfaces/kernels.hpp"

namespace ergodic {

// Each gives the model its function.
void shapeWells(SurfaceModel& model, const Arguments& arguments);
void shapeGas(SurfaceModel& model, const Arguments& arguments);
void shapeChain(SurfaceModel& model, const Arguments& arguments);
void shapeRegression(SurfaceModel& model, const Arguments& arguments);

// Puts the eigenvalues of a β-Hermite matrix (Dumitriu and Edelman 2002), over √N, in `values`.
void drawHermiteSpectrum(Noise& noise, double beta, std::span<double> values, std::span<double> scratch);

inline const SurfaceKernels& surfaceKernelsOf(const SurfaceModel& model) {
  return ERGODIC_TUNED(model.machine.instructionSet, surfaceKernels);
}

inline double squaredLength(const double* point, size_t axes) {
  double sum = point[0] * point[0];
  for (size_t axis = 1; axis < axes; axis++) sum += point[axis] * point[axis];
  return sum;
}

// Points that come one after the other, laid out for the kernels.
class Points {
public:
  Points(size_t pointCount, size_t axisCount)
      : count(pointCount),
        axes(axisCount),
        stride(paddedTo(8, count) + 8),
        kernelAxes(axes <= 3 ? axes : kMostDimensions),
        position(kernelAxes * stride),
        gradient(kernelAxes * stride) {}

  // With a gradient of zeros.
  Cloud cloudAt(const double* x) {
    for (size_t axis = 0; axis < axes; axis++)
      for (size_t point = 0; point < count; point++) position[axis * stride + point] = x[point * axes + axis];
    std::fill_n(gradient.data(), kernelAxes * stride, 0.0);
    return {position.data(), gradient.data(), stride, uint32_t(count), uint32_t(kernelAxes)};
  }

  void writeGradient(double* to) const {
    for (size_t axis = 0; axis < axes; axis++)
      for (size_t point = 0; point < count; point++) to[point * axes + axis] = gradient[axis * stride + point];
  }

  const size_t count, axes, stride, kernelAxes;
  AlignedNumbers position, gradient;
};

}  // namespace ergodic
