// The population capability: many replicas of a model, updated at once. Methods see nothing else of
// a model, and a new model or device needs only to implement this.
#pragma once

#include <algorithm>
#include <span>

#include "core/service.hpp"

namespace ergodic {

enum class Update { DampedMetropolis, Metropolis, HeatBath, Cluster };

inline Update updateOf(const Arguments& arguments) {
  return Update(arguments.choice("update", {"damped-metropolis", "metropolis", "heat-bath", "cluster"}));
}

// Replicas stand in `rows` of `width`, and each row has one temperature.
struct PopulationShape {
  uint32_t rows, width;
  // Replica r of a row belongs to disorder sample firstSample + r % samples.
  uint32_t firstSample, samples;
  // Whether vector lanes hold different samples, which may share noise, or replicas of one.
  bool acrossSamples;

  static PopulationShape of(const Arguments& arguments, size_t rows) {
    const PopulationShape shape{uint32_t(rows), uint32_t(arguments.whole("width", 1, 1 << 30)),
                                uint32_t(arguments.whole("firstSample", 0, 1 << 30)),
                                uint32_t(arguments.whole("samples", 1, 1 << 20)), arguments.flag("acrossSamples")};
    Arguments::require(rows >= 1 && rows <= 65536 && shape.width % shape.samples == 0, "width");
    return shape;
  }
};

// The replicas first to first + count − 1 of every row. Different strands may be worked on at once.
struct Strand {
  uint32_t first, count;
};

struct Move {
  uint32_t from, to;
};

// Where measurements of one row are added up. Replica r adds to unit r % units.
struct Tally {
  // A unit's sums start with an origin of energy, the measurements, Σ E and Σ E². The model's own follow.
  static constexpr uint32_t kContrasts = 3, kContrastSeries = 32;

  uint32_t units, histogramBins;
  double* sums;
  // If not null, receives kContrasts × kContrastSeries differences between independent replicas of
  // one sample. Their mean is known to be zero, which makes them good probes of slow relaxation.
  double* contrasts;
};

class Population {
public:
  virtual ~Population() = default;

  virtual uint32_t width() const = 0;
  Strand whole() const { return {0, width()}; }
  // The finest division into strands that costs no speed.
  virtual std::vector<Strand> strands() const = 0;

  // Draws every replica at infinite temperature.
  virtual void randomize() = 0;
  // Puts every replica in the model's starting state.
  virtual void start() = 0;

  virtual void setTemperatures(std::span<const double> betas, Update update) = 0;
  // Noise is keyed by the number of the sweep, so how sweeps are split over calls changes nothing.
  virtual void sweep(Strand strand, uint64_t first, uint64_t count) = 0;
  // Attempted moves in one sweep of all replicas, and roughly how long one thread takes for them.
  virtual double workPerSweep() const = 0;
  virtual double secondsPerSweep() const = 0;

  // Fills the strand's entries of a list of all replicas, row by row.
  virtual void energies(Strand strand, std::span<double> out) const = 0;
  virtual uint32_t sumsPerUnit(uint32_t histogramBins) const = 0;
  virtual void measure(uint32_t row, std::span<const double> rowEnergies, const Tally& tally) const = 0;

  // For one row of one sample. No replica is both read and written.
  virtual void copy(std::span<const Move> moves, uint32_t newWidth) = 0;
  // Rows pair up from `firstRow` on. Swaps the strand's replica r in pair p where accepted[p × count + r] is 1.
  virtual void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) = 0;

  virtual uint32_t stateLength() const = 0;
  // Of a replica in the first row.
  virtual void readState(uint32_t replica, int8_t* state) const = 0;
  virtual void writeState(uint32_t replica, const int8_t* state) = 0;
  virtual void transfer(Archive& archive) = 0;

  // How many of the `wanted` sweeps to do before a task may be saved again.
  uint64_t sweepsInOneStep(uint64_t wanted) const {
    return std::min(wanted, uint64_t(std::clamp(0.2 / secondsPerSweep(), 1.0, 1e9)));
  }
};

class PopulationModel {
public:
  virtual ~PopulationModel() = default;
  // May be called from several threads at once.
  virtual std::unique_ptr<Population> populate(const PopulationShape& shape, Key key) = 0;
};

}  // namespace ergodic
