// Hamiltonian motion on a surface. With a metric L Lᵀ, the momentum z is standard normal, and
//
//   dx/dt = L z,   dz/dt = −Lᵀ ∇u,   H = u(U(x)) + z²/2
//
// So no transition knows the metric, the integrator or the weight u.
#pragma once

#include <cmath>

#include "samplers/surface.hpp"
#include "shared/portable_math.h"

namespace ergodic {

// A rise of H above this is a divergence.
constexpr double kDivergentRise = 1000;

class State {
public:
  explicit State(size_t length) : padded(length), numbers(4 * length) {}

  // The travel is ∫z dt, and the pull is Lᵀ∇U.
  template <int Part> double* part() { return numbers.data() + Part * padded; }
  double* travel() { return part<0>(); }
  double* momentum() { return part<1>(); }
  double* position() { return part<2>(); }
  const double* position() const { return numbers.data() + 2 * padded; }
  double* pull() { return part<3>(); }

  void transfer(Archive& archive) {
    archive.fixedList(numbers);
    archive.numbers(height.energy, height.virial, height.hasExtrapolated);
  }

  Height height{};

private:
  size_t padded;
  AlignedNumbers numbers;
};

// u and du/dU, where they are not βU and β.
class Weighting {
public:
  struct Value {
    double value, slope;
  };
  virtual Value at(double energy) const = 0;

protected:
  ~Weighting() = default;
};

class Flow {
public:
  // The metric is "scales", or the rows of Lᵀ in "factor".
  Flow(const SurfaceModel& model, const Arguments& arguments, Key key);

  // Draws a place where the energy is finite, and a momentum.
  void start(State& state);
  // False if the energy or the pull is not finite.
  bool evaluate(State& state, bool wantsEnergy = true);
  // Leaves the pull out of date.
  bool evaluateEnergy(State& state);
  void move(double* position, double time, const double* momentum) const;
  void kick(State& state, double time) const;
  // Steps of the integrator, which stop as soon as `evaluate` fails.
  bool leap(State& state, double step, uint32_t count, bool wantsEnergy = true);
  // z ← kept × z + √(1 − kept²) × noise
  void refresh(State& state, double kept);
  void scale(double* vector, double factor) const { kernels.scale(vector, factor, padded); }

  // Of the rise of H to the place last evaluated, which is infinite if that failed. Leaving the support is no
  // divergence.
  bool isDivergent(double rise) const { return !(rise <= kDivergentRise) && !isOutside; }
  double dot(const double* a, const double* b) const { return kernels.dot(a, b, padded); }
  double reduced(double energy) const { return weighting ? weighting->at(energy).value : beta * energy; }
  double hamiltonian(State& state) const {
    return reduced(state.height.energy) + dot(state.momentum(), state.momentum()) / 2;
  }

  const SurfaceModel& model;
  const SamplerKernels& kernels;
  const size_t dimension, padded;
  const std::unique_ptr<Surface> surface;
  Noise noise;
  double beta = 1;
  const Weighting* weighting = nullptr;
  uint64_t evaluations = 0;

private:
  // The lengths of the kicks and of the moves between them, in steps.
  struct Splitting {
    int stages;
    double kicks[4], moves[3];
  };
  static Splitting splittingOf(const Arguments& arguments);
  bool isSound(double energy, bool hasPull);

  const Splitting splitting;
  bool isOutside = false;
  // Padded; the rows of Lᵀ and of L.
  AlignedNumbers scales, columns, rows, gradient;
};

inline double probabilityOf(double rise) { return rise <= 0 ? 1 : rise < 700 ? portableExp(-rise) : 0; }

}  // namespace ergodic
