#include "sampling/resampling.hpp"

#include "core/portable_math.hpp"

namespace ergodic {

namespace {

constexpr uint64_t kOne = uint64_t{1} << 32;

// 2^32 exp(−Δβ × excess energy). Discrete models have few distinct energies, so answers are kept.
class WeightTable {
public:
  explicit WeightTable(double step) : betaStep(step) {}

  uint64_t operator()(double excess) {
    Entry& entry = entries[std::bit_cast<uint64_t>(excess) * 0x9E3779B97F4A7C15 >> 54];
    if (entry.excess != excess) entry = {excess, uint64_t(int64_t(portable::exp(-betaStep * excess) * kOne + 0.5))};
    return entry.weight;
  }

private:
  struct Entry {
    double excess = 0;
    uint64_t weight = kOne;
  };
  double betaStep;
  Entry entries[1024];
};

}  // namespace

void Resampler::weigh(std::span<const double> energies, double betaStep, uint32_t target) {
  const auto heaviest = std::ranges::min_element(energies);
  const double lowest = *heaviest;
  WeightTable weightOf(betaStep);
  shares.resize(energies.size());
  uint64_t total = 0;
  for (size_t replica = 0; replica < energies.size(); replica++)
    total += shares[replica] = weightOf(energies[replica] - lowest);
  logMean = portable::log(double(total) / (double(energies.size()) * kOne)) - betaStep * lowest;

  const double scale = double(target) * kOne / double(total);
  uint64_t assigned = 0, kept = 0;
  for (uint64_t& share : shares) {
    share = uint64_t(int64_t(double(int64_t(share)) * scale));
    assigned += share;
    kept += std::min(share, kOne);
  }
  // What rounding left over is less than one copy in all.
  shares[size_t(heaviest - energies.begin())] += target * kOne - assigned;
  overlap = double(kept) / (double(energies.size()) * kOne);
}

double Resampler::stepWithOverlap(std::span<const double> energies, double wanted, double limit) {
  const auto suffices = [&](double betaStep) {
    weigh(energies, betaStep, uint32_t(energies.size()));
    return overlap >= wanted;
  };
  if (suffices(limit)) return limit;
  double low = limit / 2;
  while (!suffices(low)) low /= 2;
  double high = 2 * low;
  for (int halving = 0; halving < 8; halving++) {
    const double middle = (low + high) / 2;
    (suffices(middle) ? low : high) = middle;
  }
  return low;
}

uint32_t Resampler::drawCopies(Resampling scheme, Key key, uint64_t step) {
  uint64_t size = 0;
  if (scheme == Resampling::Systematic) {
    uint64_t running = draw(key, Purpose::Resampling, step, 0, 0).word[0];
    for (uint64_t& share : shares) {
      running += share;
      share = (running >> 32) - size;
      size = running >> 32;
    }
  } else {
    Draw uniforms{};
    for (size_t replica = 0; replica < shares.size(); replica++) {
      if (replica % 4 == 0) uniforms = draw(key, Purpose::Resampling, step, 0, uint32_t(replica / 4));
      size += shares[replica] = (shares[replica] + uniforms.word[replica % 4]) >> 32;
    }
  }
  planMoves(uint32_t(size));
  return uint32_t(size);
}

// Both lists are written ahead and then claimed, because branches on the copies would be random.
void Resampler::planMoves(uint32_t newSize) {
  const auto oldSize = uint32_t(shares.size());
  moveList.resize(size_t{newSize} + 1);
  size_t vacancies = 0;
  for (uint32_t place = 0; place < newSize; place++) {
    moveList[vacancies].to = place;
    vacancies += place >= oldSize || shares[place] == 0;
  }
  moveCount = 0;
  for (uint32_t replica = 0; replica < oldSize; replica++) {
    const uint64_t surplus = shares[replica] - ((replica < newSize) & (shares[replica] > 0));
    moveList[moveCount].from = replica;
    for (uint64_t extra = 1; extra < surplus; extra++) moveList[moveCount + extra].from = replica;
    moveCount += surplus;
  }
}

}  // namespace ergodic
