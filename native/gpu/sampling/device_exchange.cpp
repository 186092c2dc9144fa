#include "gpu/kernels/swaps.h"
#include "gpu/sampling/device_population.hpp"

namespace ergodic::gpu {

namespace {

class DeviceExchange : public Exchange {
public:
  DeviceExchange(DevicePopulation& source, const std::vector<double>& ladder, Key noiseKey)
      : population(source),
        queue(source.queue),
        rows(source.shape.rows),
        width(source.shape.width),
        key(noiseKey),
        kept(rows, width),
        betas(queue.copyOf(ladder)),
        accepted(queue.allocate<uint8_t>(size_t{rows / 2} * width)),
        newSwaps(queue.allocate<uint64_t>(size_t{rows - 1} * kSwapCounters)) {}

  void swap(Strand, uint64_t round) override {
    if (custody.passToDevice()) {
      queue.store(headings, kept.headings);
      queue.store(roundTrips, kept.roundTrips);
      queue.clear(newSwaps);
    }
    const auto first = uint32_t(round % 2), pairs = (rows - first) / 2;
    queue.launch(decideSwaps, size_t{pairs} * width, width, pairs, key, round, betas, population.energies, headings,
                 accepted, newSwaps);
    population.exchange(first, accepted);
    queue.launch(countRoundTrips, width, width, rows, headings, roundTrips);
    for (uint32_t pair = 0; pair < pairs; pair++) kept.attempts[first + 2 * pair] += width;
  }

  Ledger& ledger() override {
    if (!custody.passToHost()) return kept;
    kept.headings = queue.read(headings, headings.size);
    kept.roundTrips = queue.read(roundTrips, width);
    const auto counts = queue.read(newSwaps, newSwaps.size);
    for (size_t k = 0; k < counts.size(); k++) kept.swaps[k / kSwapCounters] += counts[k];
    return kept;
  }

private:
  DevicePopulation& population;
  Queue& queue;
  const uint32_t rows, width;
  const Key key;
  Ledger kept;
  Custody custody;
  Memory<double> betas;
  Memory<uint8_t> accepted, headings;
  Memory<uint64_t> newSwaps, roundTrips;
};

}  // namespace

std::unique_ptr<Exchange> DevicePopulation::newExchange(std::vector<double> betas, Key key) {
  return std::make_unique<DeviceExchange>(*this, betas, key);
}

}  // namespace ergodic::gpu
