// The population capability: many replicas of a model, updated at once. Methods see nothing else of
// a model. Whatever exists once per replica stays behind these interfaces, on the CPU or on a device.
#pragma once

#include <algorithm>
#include <span>

#include "core/service.hpp"
#include "sampling/exchange.hpp"
#include "sampling/lineage.hpp"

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
  // Of one rank's share of a row: the replicas before it.
  uint32_t firstReplica = 0;

  static PopulationShape of(const Arguments& arguments, size_t rows) {
    const PopulationShape shape{uint32_t(rows), uint32_t(arguments.whole("width", 1, 1 << 30)),
                                uint32_t(arguments.whole("firstSample", 0, 1 << 30)),
                                uint32_t(arguments.whole("samples", 1, 1 << 20)), arguments.flag("acrossSamples")};
    Arguments::require(rows >= 1 && rows <= 65536 && shape.width % shape.samples == 0, "width");
    return shape;
  }
};

// Adds up measurements of some rows. Replica r adds to unit r % units.
class Tally {
public:
  struct Plan {
    std::vector<uint64_t> rows;
    uint32_t units, histogramBins;
    bool keepsContrasts;
  };

  struct Totals {
    // By row and unit. A unit's start with an origin of energy, the measurements, Σ E and Σ E².
    std::vector<double> sums;
    // By measurement and row: differences between independent replicas of one sample.
    std::vector<double> contrasts;
  };

  virtual ~Tally() = default;
  // The population's energies must be up to date.
  virtual void measure() = 0;
  // What has been measured. The caller may change it, and later measurements add to what it leaves.
  virtual Totals& totals() = 0;

  // Appends the totals to `all`, and starts anew.
  void moveTo(Totals& all) {
    Totals& own = totals();
    all.sums.insert(all.sums.end(), own.sums.begin(), own.sums.end());
    all.contrasts.insert(all.contrasts.end(), own.contrasts.begin(), own.contrasts.end());
    std::ranges::fill(own.sums, 0);
    own.contrasts.clear();
  }
};

class Population {
public:
  virtual ~Population() = default;

  virtual uint32_t width() const = 0;
  // Which replicas of a row this member of a team has.
  virtual Division replicasHere() const { return {{}, width(), 1}; }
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
  // Attempted moves in one sweep of all replicas, and roughly how long one thread or device takes for them.
  virtual double workPerSweep() const = 0;
  virtual double secondsPerSweep() const = 0;

  // Brings the energies that the population keeps up to date.
  virtual void updateEnergies(Strand strand) = 0;
  // Row by row.
  virtual std::vector<double> readEnergies() const = 0;

  // These work on this population, which must outlive them. A lineage is for one row of one sample.
  virtual std::unique_ptr<Tally> newTally(Tally::Plan plan) = 0;
  virtual std::unique_ptr<Lineage> newLineage() = 0;
  virtual std::unique_ptr<Exchange> newExchange(std::vector<double> betas, Key key) = 0;

  virtual uint32_t stateLength() const = 0;
  // Of the replicas in one row, one after the other. In a team, only the first member need get them.
  virtual std::vector<int8_t> readStates(Strand strand, uint32_t row) const = 0;
  virtual void writeStates(const int8_t* states) = 0;
  // The same bytes on every device.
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
