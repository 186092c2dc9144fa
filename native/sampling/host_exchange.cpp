#include "sampling/host_population.hpp"
#include "shared/exchange.h"

namespace ergodic {

namespace {

class HostExchange : public Exchange {
public:
  HostExchange(HostPopulation& source, std::vector<double> ladder, Key noiseKey)
      : population(source),
        rows(source.shape.rows),
        width(source.shape.width),
        betas(std::move(ladder)),
        key(noiseKey),
        kept(rows, width) {}

  void swap(Strand strand, uint64_t round) override {
    const auto first = uint32_t(round % 2), pairs = (rows - first) / 2;
    std::vector<uint8_t> accepted(size_t{pairs} * strand.count);
    population.pool.forEach(pairs, 3e-9 * double(accepted.size()), [&](size_t pair) {
      decide(strand, round, first + 2 * uint32_t(pair), &accepted[pair * strand.count]);
    });
    population.exchange(strand, first, accepted);
    uint8_t *hottest = kept.headings.data(), *coldest = &kept.headings[size_t{rows - 1} * width];
    for (uint32_t replica = strand.first; replica < strand.first + strand.count; replica++)
      kept.roundTrips[replica] += completesRoundTrip(hottest + replica, coldest + replica);
  }

  Ledger& ledger() override { return kept; }

private:
  void decide(Strand strand, uint64_t round, uint32_t row, uint8_t* __restrict verdicts) {
    const size_t start = size_t{row} * width + strand.first, toCold = width;
    double* hot = &population.energies[start];
    const double gap = betas[row + 1] - betas[row];
    const Draw seed = swapSeed(key, round, row);
    for (uint32_t k = 0; k < strand.count; k++)
      verdicts[k] = acceptsSwap(seed, strand.first + k, gap, hot[k], hot[k + toCold]);

    uint8_t* heading = &kept.headings[start];
    uint32_t total = 0;
    for (size_t k = 0; k < strand.count; k++) {
      // Swapping an entry with itself avoids a branch that could not be predicted.
      const size_t other = k + verdicts[k] * toCold;
      total += verdicts[k];
      std::swap(hot[k], hot[other]);
      std::swap(heading[k], heading[other]);
    }
    const std::lock_guard lock(countsMutex);
    kept.attempts[row] += strand.count;
    kept.swaps[row] += total;
  }

  HostPopulation& population;
  const uint32_t rows, width;
  const std::vector<double> betas;
  const Key key;
  Ledger kept;
  // Strands add to the counts at once.
  std::mutex countsMutex;
};

}  // namespace

std::unique_ptr<Exchange> HostPopulation::newExchange(std::vector<double> betas, Key key) {
  return std::make_unique<HostExchange>(*this, std::move(betas), key);
}

}  // namespace ergodic
