// Σ (k r² + λ r⁴) over groups of coordinates, each with its own k.
#include "surfaces/surfaces.hpp"

namespace ergodic {

namespace {

class Wells : public Surface {
public:
  Wells(size_t dimension, const Arguments& arguments)
      : stiffness(arguments.numbers("stiffness")),
        quartic(arguments.number("quartic")),
        axes(dimension / std::max<size_t>(stiffness.size(), 1)) {
    Arguments::require(axes * stiffness.size() == dimension, "stiffness");
  }

  Height evaluate(const double* x, double* gradient, bool) override {
    return {axes == 1 ? sum<1>(x, gradient) : axes == 3 ? sum<3>(x, gradient) : sum<0>(x, gradient)};
  }

  // The means of r² and r⁴.
  void read(const double* x, Height, double* readings) override {
    double second = 0, fourth = 0;
    for (size_t group = 0; group < stiffness.size(); group++) {
      const double squared = squaredLength(x + group * axes, axes);
      second += squared, fourth += squared * squared;
    }
    readings[0] = second / double(stiffness.size()), readings[1] = fourth / double(stiffness.size());
  }

private:
  template <size_t KnownAxes> double sum(const double* x, double* gradient) const {
    const size_t count = KnownAxes > 0 ? KnownAxes : axes;
    double energy = 0;
    for (size_t group = 0; group < stiffness.size(); group++, x += count, gradient += count) {
      const double squared = squaredLength(x, count), pull = 2 * stiffness[group] + 4 * quartic * squared;
      energy += squared * (stiffness[group] + quartic * squared);
      for (size_t axis = 0; axis < count; axis++) gradient[axis] = pull * x[axis];
    }
    return energy;
  }

  const std::vector<double> stiffness;
  const double quartic;
  const size_t axes;
};

}  // namespace

void shapeWells(SurfaceModel& model, const Arguments& arguments) {
  model.setPrototype(Wells(model.dimension, arguments));
}

}  // namespace ergodic
