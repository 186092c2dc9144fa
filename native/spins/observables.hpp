// Tallies of Ising-type models that are added up on the CPU.
#pragma once

#include "shared/spin_sums.h"
#include "spins/spin_model.hpp"
#include "spins/tiles.hpp"

namespace ergodic {

// Adds each lane's wave. `countPlane(plane, counts)` gives the set bits of the planes in turn.
template <class Count> void addWaves(const SpinModel& model, uint32_t lanes, double* waves, Count countPlane) {
  const Graph& graph = model.hamiltonian.graph;
  const double scale = waveScale(graph.wholeSites, uint32_t(graph.axes.size()));
  for (const auto& axis : graph.axes) {
    alignas(64) double real[kTileLanes] = {}, imaginary[kTileLanes] = {};
    for (const Plane& plane : axis) {
      model.machine.pool.gate();
      alignas(64) int32_t counts[kTileLanes];
      countPlane(plane, counts);
      model.kernels.addWave(counts, plane.phase.cosine, plane.phase.sine, real, imaginary);
    }
    for (uint32_t lane = 0; lane < lanes; lane++)
      waves[lane] += scale * (real[lane] * real[lane] + imaginary[lane] * imaginary[lane]);
  }
}

// Adds a row to the sums of its units. A team shares a row of one unit, which is `wholeWidth` long.
void addUpRow(RowShape shape, RowReadings readings, uint32_t histogramBins, double* sums, const Division& replicas,
              uint32_t wholeWidth);

class RowTally : public Tally {
public:
  // Threads share the rows if `seconds`, which is the time of one, repays that.
  RowTally(ThreadPool& threads, Plan wanted, double seconds);

  void measure() final;
  Totals& totals() final { return kept; }

protected:
  // Must call `add`.
  virtual void measureRow(uint32_t row, double* sums, double* contrasts) = 0;
  void add(RowShape shape, RowReadings readings, double* sums, double* contrasts) const;

  const Plan plan;

private:
  ThreadPool& pool;
  const double secondsPerRow;
  Totals kept;
};

// The arguments must outlive it.
std::unique_ptr<Tally> newSpinTally(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles,
                                    const std::vector<double>& energies, Tally::Plan plan);

}  // namespace ergodic
