// Logistic regression under a normal prior. Each row comes multiplied by its class, which is ±1.
#include "surfaces/surfaces.hpp"

namespace ergodic {

namespace {

class Logistic : public Surface {
public:
  Logistic(const SurfaceModel& model, const std::vector<double>& rows, double priorVariance)
      : kernels(surfaceKernelsOf(model)),
        dimension(model.dimension),
        cases(rows.size() / dimension),
        precision(1 / priorVariance),
        tiles(std::make_shared<AlignedNumbers>(paddedTo(kCasesPerTile, cases) * dimension)),
        scratch(8 * dimension) {
    Arguments::require(cases * dimension == rows.size() && priorVariance > 0, "rows");
    for (size_t row = 0; row < cases; row++)
      for (size_t k = 0; k < dimension; k++)
        (*tiles)[(row / kCasesPerTile * dimension + k) * kCasesPerTile + row % kCasesPerTile] =
            rows[row * dimension + k];
  }

  Height evaluate(const double* x, double* gradient, bool wantsEnergy) override {
    for (size_t k = 0; k < dimension; k++) gradient[k] = precision * x[k];
    return {kernels.logistic({tiles->data(), cases, dimension, scratch.data()}, x, gradient, wantsEnergy) +
            precision * squaredLength(x, dimension) / 2};
  }

private:
  const SurfaceKernels& kernels;
  const size_t dimension, cases;
  const double precision;
  const std::shared_ptr<AlignedNumbers> tiles;
  AlignedNumbers scratch;
};

}  // namespace

void shapeRegression(SurfaceModel& model, const Arguments& arguments) {
  model.setPrototype(Logistic(model, arguments.numbers("rows"), arguments.number("priorVariance")));
}

}  // namespace ergodic
