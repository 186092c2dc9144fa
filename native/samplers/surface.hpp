// The surface capability: an energy and its gradient over a list of real coordinates. Energies are over k_B.
#pragma once

#include <functional>

#include "core/service.hpp"
#include "samplers/noise.hpp"

namespace ergodic {

struct Height {
  // +∞ is outside the support, and NaN is a failure.
  double energy;
  // What only `read` looks at.
  double virial = 0;
  bool hasExtrapolated = false;
};

// Changes of one coordinate, for a surface where they cost far less than an evaluation.
class SingleMoves {
public:
  virtual ~SingleMoves() = default;

  // Goes to x and returns its energy. All that follows depends on x alone, and not on where it was before.
  virtual double settle(const double* x) = 0;
  // What the energy would gain if the coordinate had this value.
  virtual double propose(size_t coordinate, double value) = 0;
  // Takes the last proposal.
  virtual void accept() = 0;
};

// One chain's own copy of the function, with its scratch space.
class Surface {
public:
  virtual ~Surface() = default;

  // The gradient is the same whether or not the energy is wanted. If it is not, any finite one will do.
  virtual Height evaluate(const double* x, double* gradient, bool wantsEnergy) = 0;
  // For a model that does not start near its centre.
  virtual void scatter(Key, double*) {}
  virtual void read(const double*, Height, double*) {}
  // Adds to the bins of the model's histogram.
  virtual void count(const double*, double*) {}
  // Turns coordinates into those that users see.
  virtual void present(double*) {}
  virtual void drawExactly(Noise&, double*) { Arguments::require(false, "rule"); }
  // Null if it has none. The surface must outlive them.
  virtual std::unique_ptr<SingleMoves> newSingleMoves() const { return nullptr; }
  // What it remembers between evaluations.
  virtual void transfer(Archive&) {}
};

// Moves points in three dimensions so that their mean is `mean`.
inline void recenter(double* x, size_t points, const double* mean) {
  for (size_t axis = 0; axis < 3; axis++) {
    double sum = 0;
    for (size_t point = 0; point < points; point++) sum += x[3 * point + axis];
    for (size_t point = 0; point < points; point++) x[3 * point + axis] += mean[axis] - sum / double(points);
  }
}

class SurfaceModel : public Service {
public:
  SurfaceModel(Machine where, const SamplerKernels& arithmetic, const Arguments& arguments)
      : machine(where),
        kernels(arithmetic),
        center(arguments.numbers("center")),
        spread(arguments.numbers("scatter")),
        dimension(center.size()),
        padded(paddedTo(kVectorPadding, dimension)),
        secondsPerGradient(arguments.number("secondsPerGradient")) {
    Arguments::require(dimension > 0 && dimension < 1 << 28 && spread.size() == dimension, "center");
    Arguments::require(secondsPerGradient > 0, "secondsPerGradient");
  }

  Reply call(const std::string&, const Arguments&) override { throw std::invalid_argument("a surface has no verbs"); }

  // Each chain gets a copy of this one.
  template <class Own> void setPrototype(Own prototype) {
    newSurface = [prototype = std::move(prototype)] { return std::make_unique<Own>(prototype); };
  }

  const Machine machine;
  const SamplerKernels& kernels;
  // Chains start at center + spread × a normal number.
  const std::vector<double> center, spread;
  const size_t dimension, padded;
  const double secondsPerGradient;
  std::function<std::unique_ptr<Surface>()> newSurface;
  // Tallies look at two readings at least.
  uint32_t readingCount = 2, binCount = 0;
  // Empty unless the coordinates are angles in degrees; then, by coordinate, the least turn that keeps the structure.
  std::vector<double> periods;
  // It runs a user's code, which may take any time.
  bool isForeign = false;
};

inline std::shared_ptr<SurfaceModel> newSurfaceModel(Machine machine, const Arguments& arguments) {
  return std::make_shared<SurfaceModel>(machine, ERGODIC_TUNED(machine.instructionSet, samplerKernels), arguments);
}

}  // namespace ergodic
