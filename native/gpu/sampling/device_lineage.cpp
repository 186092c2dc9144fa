#include "gpu/kernels/lineage.h"
#include "gpu/sampling/device_population.hpp"
#include "gpu/sampling/reducer.hpp"

namespace ergodic::gpu {

namespace {

class DeviceLineage : public Lineage {
public:
  explicit DeviceLineage(DevicePopulation& source)
      : population(source),
        queue(source.queue),
        reducer(queue),
        kept(source.width()),
        familySizes(queue.allocate<uint32_t>(source.width())),
        complement(queue.allocate<uint32_t>(1)),
        totals(queue.allocate<ShareTotals>(1)) {}

  Census takeCensus() override {
    const uint32_t size = onDevice();
    population.updateEnergies(population.whole());
    queue.clear(familySizes);
    queue.launch(countFamilies, size, size, families, familySizes);
    queue.fit(partials, size_t{partialsFor(size)} * kCensusColumns);
    queue.launch(takeCensusPartials, partialsFor(size), size, population.shape.width, population.energies, energies,
                 familySizes, partials);
    reducer.fold(partials, 1, partialsFor(size), kCensusColumns, kCensusMinima);
    queue.copy(energies, population.energies, size);
    Census census;
    queue.download(census.data(), partials, census.size());
    return census;
  }

  Weighing weigh(double lowest, double betaStep, uint32_t target) override {
    const uint32_t size = onDevice();
    queue.fit(shares, size);
    queue.clear(totals);
    queue.launch(weighReplicas, partialsFor(size), size, lowest, betaStep, energies, shares, totals);
    queue.launch(shareOut, partialsFor(size), size, target, shares, totals);
    const ShareTotals sums = queue.read(totals, 1)[0];
    leftover = target * ONE_COPY - sums.assigned;
    heaviestEnergy = lowest;
    return {sums.weight, sums.kept};
  }

  void resample(Resampling scheme, Key key, uint64_t step) override {
    const uint32_t size = onDevice();
    const bool isSystematic = scheme == Resampling::Systematic;
    find(heaviestEnergy);
    queue.launch(giveLeftover, 1, leftover, complement, shares);
    queue.fit(ranks, size);
    if (isSystematic) reducer.prefixSum(shares, size, ranks);
    queue.launch(roundShares, partialsFor(size), size, isSystematic, key, step, ranks, shares, totals);
    const uint32_t newSize = isSystematic ? population.shape.width : uint32_t(queue.read(totals, 1)[0].copies),
                   places = std::max(size, newSize);
    queue.fit(ranks, places);
    queue.fit(sources, newSize);
    queue.grow(energies, places);
    queue.grow(families, places);
    queue.launch(markMoves, places, size, newSize, shares, ranks);
    reducer.prefixSum(ranks, places, ranks);
    queue.launch(fillVacancies, newSize, size, newSize, shares, ranks, sources, energies, families);
    population.gather(sources, newSize);
  }

  // The device counts into a window of bins that has room to spare, so that it seldom has to move.
  void addTo(MultiHistogram& histogram) override {
    const uint32_t size = onDevice();
    if (histogram.beginBin() < firstBin || histogram.endBin() > firstBin + int64_t(binCounts.size)) {
      settle(histogram);
      const int64_t length = histogram.endBin() - histogram.beginBin();
      firstBin = histogram.beginBin() - length;
      binCounts = queue.zeros<uint64_t>(size_t(2 * length + length / 4));
    }
    queue.launch(countEnergies, size, size, histogram.origin, 1 / histogram.width, firstBin, energies, binCounts);
  }

  void settle(MultiHistogram& histogram) override {
    histogram.add(firstBin, queue.read(binCounts, binCounts.size));
    queue.clear(binCounts);
  }

  void keepState(double energy) override {
    onDevice();
    find(energy);
    queue.fit(lowestState, population.stateLength());
    population.unpack(complement, lowestState);
    queue.clear(reachedLowest);
  }

  void markFamiliesUpTo(double energy) override {
    const uint32_t size = onDevice();
    queue.launch(markFamilies, size, size, energy, energies, families, reachedLowest);
  }

  Records& records() override {
    if (!custody.passToHost()) return kept;
    kept.energies = queue.read(energies, population.width());
    kept.families = queue.read(families, population.width());
    std::ranges::copy(queue.read(reachedLowest, reachedLowest.size), kept.reachedLowest.begin());
    kept.lowestState = queue.read(lowestState, lowestState.size);
    return kept;
  }

private:
  // Returns the size of the population.
  uint32_t onDevice() {
    if (custody.passToDevice()) {
      queue.store(energies, kept.energies);
      queue.store(families, kept.families);
      queue.store(reachedLowest, {kept.reachedLowest.begin(), kept.reachedLowest.end()});
      queue.store(lowestState, kept.lowestState);
    }
    return population.width();
  }

  void find(double energy) {
    queue.clear(complement);
    queue.launch(findFirstWith, partialsFor(population.width()), population.width(), energy, energies, complement);
  }

  DevicePopulation& population;
  Queue& queue;
  Reducer reducer;
  Records kept;
  Custody custody;
  Memory<double> energies, partials;
  Memory<uint32_t> families, reachedLowest, familySizes, sources, complement;
  Memory<int8_t> lowestState;
  // Expected copies in units of 2^−32; then whole copies.
  Memory<uint64_t> shares, ranks;
  Memory<ShareTotals> totals;
  // Of the last weighing: what rounding left over, and the energy of the replica that gets it.
  uint64_t leftover = 0;
  double heaviestEnergy = 0;
  Memory<uint64_t> binCounts;
  int64_t firstBin = 0;
};

}  // namespace

std::unique_ptr<Lineage> DevicePopulation::newLineage() { return std::make_unique<DeviceLineage>(*this); }

}  // namespace ergodic::gpu
