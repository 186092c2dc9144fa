// The walker capability: Markov chains that sample any weight of walkers/weight.hpp. A model gives its
// walkers in packs, which fill the vector lanes or hold just one. Methods see nothing else of it.
#pragma once

#include <span>

#include "core/service.hpp"
#include "walkers/judge.hpp"

namespace ergodic {

// A model without such a state takes the given one.
enum class Start { Given, Random, Ordered };

inline Start startOf(const Arguments& arguments) {
  return Start(arguments.choice("start", {"given", "random", "ordered"}));
}

struct Acceptance {
  double moves = 0, accepted = 0, volumeMoves = 0, volumeAccepted = 0;

  void operator+=(const Acceptance& more) {
    moves += more.moves, accepted += more.accepted;
    volumeMoves += more.volumeMoves, volumeAccepted += more.volumeAccepted;
  }
};

class Pack {
public:
  virtual ~Pack() = default;

  virtual void start(Start start) = 0;
  // With one ensemble for each lane. Noise is keyed by the number of the sweep.
  virtual Acceptance sweep(const Course& course, const Ensemble* ensembles, uint64_t first, uint64_t count) = 0;
  // Exactly where the moves take the walker to be.
  virtual Point point(uint32_t lane, const Course& course) const = 0;
  // The model's observables, lane by lane. Changes no bit of what follows.
  virtual void read(double* readings) = 0;

  // The source is a pack of the same model.
  virtual void copy(uint32_t lane, Pack& source, uint32_t sourceLane) = 0;
  // Ising spins are one byte each, and other states are the bytes of doubles.
  virtual std::vector<int8_t> state(uint32_t lane) = 0;
  virtual void setState(uint32_t, const int8_t*) { Arguments::require(false, "state"); }
  virtual void transfer(Archive& archive) = 0;
};

// Continuous moves have these sizes at this β, and grow as √T.
struct Steps {
  double step, volumeStep, largest, beta;

  void size(Ensemble& ensemble, double atBeta) const {
    const double factor = std::sqrt(beta / std::max(atBeta, 1e-9 * beta));
    ensemble.step = std::min(step * factor, largest);
    ensemble.volumeStep = std::min(volumeStep * factor, 1.0);
  }
};

class WalkerModel {
public:
  WalkerModel(Machine where, const Arguments& arguments);
  virtual ~WalkerModel() = default;

  // The model must outlive it.
  virtual std::unique_ptr<Pack> newPack(Key key) const = 0;
  // Of a state with these coordinates, free of any rounding that the moves use.
  virtual double energyOf(std::span<const int8_t>, const Point& point) const { return point.x + field * point.y; }

  Ensemble canonical(double beta) const;
  double reducedEnergy(const Course& course, const Ensemble& ensemble, const Point& point) const;

  const Machine machine;
  const double field;
  // Of one pack on one core, roughly.
  const double secondsPerSweep;
  const Steps steps;
  uint32_t lanes = 1, readingCount = 0, stateBytes = 0;
  // Of one walker.
  double workPerSweep = 0;
  // What the sizes of moves are tuned to.
  double wantedAcceptance = 0.35;
  // Walkers follow forces, so the table is a spline.
  bool isSmooth = false;
};

inline std::vector<int8_t> bytesOf(std::span<const double> values) {
  const auto* first = reinterpret_cast<const int8_t*>(values.data());
  return {first, first + values.size_bytes()};
}

}  // namespace ergodic
