// A confined gas: Σ P(|x|²) + strength × Σ W(r), with a polynomial P that has no constant.
//
// Hard walls at ±1 are mirrors: a coordinate runs on, and stands for its image between them. That keeps volumes,
// so every sampler bounces off the walls without knowing of them.
#include <cmath>

#include "surfaces/surfaces.hpp"

namespace ergodic {

namespace {

class Gas : public Surface {
public:
  Gas(const SurfaceModel& model, const Arguments& arguments, size_t axes)
      : kernels(surfaceKernelsOf(model)),
        points(model.dimension / axes, axes),
        term{PairLaw(arguments.choice("law", {"logarithmic", "inverse", "power"})), arguments.number("exponent"),
             nullptr, nullptr},
        strength(arguments.number("strength")),
        polynomial(arguments.numbers("polynomial")),
        hasWalls(arguments.flag("walls")),
        bins(model.binCount),
        range(arguments.number("range")),
        inside(model.dimension) {
    Arguments::require(model.dimension % axes == 0 && range > 0, "axes");
  }

  Height evaluate(const double* x, double* gradient, bool wantsEnergy) override {
    const double* at = images(x);
    double energy = strength * kernels.allPairs(points.cloudAt(at), term, wantsEnergy);
    points.writeGradient(gradient);
    for (size_t first = 0; first < inside.size(); first += points.axes) {
      const double squared = squaredLength(at + first, points.axes);
      double value = 0, slope = 0;
      for (size_t power = polynomial.size(); power > 0; power--) {
        value = value * squared + polynomial[power - 1];
        slope = slope * squared + double(power) * polynomial[power - 1];
      }
      energy += value * squared;
      for (size_t k = first; k < first + points.axes; k++) gradient[k] = strength * gradient[k] + 2 * slope * at[k];
    }
    for (size_t k = 0; hasWalls && k < inside.size(); k++)
      if (phaseOf(x[k]) > 2) gradient[k] = -gradient[k];
    return {energy};
  }

  // The means of |x|² and |x|⁴, the largest |x|, and its square.
  void read(const double* x, Height, double* readings) override {
    const double* at = images(x);
    double second = 0, fourth = 0, largest = 0;
    for (size_t first = 0; first < inside.size(); first += points.axes) {
      const double squared = squaredLength(at + first, points.axes);
      second += squared, fourth += squared * squared, largest = std::max(largest, squared);
    }
    readings[0] = second / double(points.count), readings[1] = fourth / double(points.count);
    readings[2] = std::sqrt(largest), readings[3] = largest;
  }

  // Of the position from −range to range on a line, and else of the modulus.
  void count(const double* shown, double* counts) override {
    for (size_t first = 0; first < inside.size(); first += points.axes) {
      const double share = points.axes == 1 ? (shown[first] + range) / (2 * range)
                                            : std::sqrt(squaredLength(shown + first, points.axes)) / range;
      if (share >= 0 && share * bins < bins) counts[size_t(share * bins)]++;
    }
  }

  // On a line, particles can jump past each other.
  void present(double* x) override {
    if (hasWalls) std::copy_n(images(x), inside.size(), x);
    if (points.axes == 1) std::sort(x, x + points.count);
  }

  void drawExactly(Noise& noise, double* x) override {
    Arguments::require(points.axes == 1 && strength > 0, "rule");
    drawHermiteSpectrum(noise, strength, {x, points.count}, inside);
  }

private:
  // From 0 to 2 on the way up, and on to 4 on the way down.
  static double phaseOf(double x) { return x + 1 - 4 * std::floor((x + 1) / 4); }

  const double* images(const double* x) {
    if (!hasWalls) return x;
    for (size_t k = 0; k < inside.size(); k++) inside[k] = 1 - std::abs(phaseOf(x[k]) - 2);
    return inside.data();
  }

  const SurfaceKernels& kernels;
  Points points;
  const PairTerm term;
  const double strength;
  const std::vector<double> polynomial;
  const bool hasWalls;
  const double bins, range;
  std::vector<double> inside;
};

}  // namespace

void shapeGas(SurfaceModel& model, const Arguments& arguments) {
  model.readingCount = 4, model.binCount = uint32_t(arguments.whole("bins", 0, 10000));
  model.setPrototype(Gas(model, arguments, arguments.whole("axes", 1, kMostDimensions)));
}

}  // namespace ergodic
