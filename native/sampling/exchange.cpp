#include "sampling/exchange.hpp"

#include "core/portable_math.hpp"

namespace ergodic {

Exchange::Exchange(ThreadPool& threads, const PopulationShape& shape, std::vector<double> ladder, Key noiseKey)
    : pool(threads),
      rows(shape.rows),
      width(shape.width),
      betas(std::move(ladder)),
      key(noiseKey),
      headings(size_t{rows} * width, kUnknown),
      attempts(rows - 1),
      swaps(rows - 1),
      roundTrips(width) {}

void Exchange::swap(Population& population, Strand strand, std::span<double> energies, uint64_t round) {
  const auto first = uint32_t(round % 2), pairs = (rows - first) / 2;
  std::vector<uint8_t> accepted(size_t{pairs} * strand.count);
  pool.forEach(pairs, 3e-9 * double(accepted.size()), [&](size_t pair) {
    decide(strand, energies, round, first + 2 * uint32_t(pair), &accepted[pair * strand.count]);
  });
  population.exchange(strand, first, accepted);

  // A round trip goes from the hottest row to the coldest and back.
  uint8_t* coldest = &headings[size_t{rows - 1} * width];
  for (uint32_t replica = strand.first; replica < strand.first + strand.count; replica++) {
    roundTrips[replica] += headings[replica] == kHotter;
    headings[replica] = kColder;
    coldest[replica] = coldest[replica] == kUnknown ? kUnknown : kHotter;
  }
}

// A swap has probability min(1, exp[(β_cold − β_hot)(E_cold − E_hot)]).
void Exchange::decide(Strand strand, std::span<double> energies, uint64_t round, uint32_t row, uint8_t* verdicts) {
  const size_t count = strand.count, start = size_t{row} * width + strand.first, toCold = width;
  double* hot = &energies[start];
  const double* cold = hot + toCold;
  const double gap = betas[row + 1] - betas[row];
  std::vector<double> odds(count);
  for (size_t replica = 0; replica < count; replica++)
    odds[replica] = 0x1p32 * portable::exp(gap * (cold[replica] - hot[replica]));

  uint8_t* heading = &headings[start];
  Stretch<uint32_t> noise(draw(key, Purpose::Exchange, round, row, strand.first), 0);
  uint32_t total = 0;
  for (size_t replica = 0; replica < count; replica++) {
    const bool swapped = noise.next() + 0.5 < odds[replica];
    total += verdicts[replica] = swapped;
    // Swapping an entry with itself avoids a branch that could not be predicted.
    std::swap(hot[replica], hot[replica + swapped * toCold]);
    std::swap(heading[replica], heading[replica + swapped * toCold]);
  }
  const std::lock_guard lock(countsMutex);
  attempts[row] += strand.count;
  swaps[row] += total;
}

void Exchange::transferCounts(Archive& archive) {
  archive.fixedList(attempts);
  archive.fixedList(swaps);
  archive.fixedList(roundTrips);
}

void Exchange::report(Reply& reply) const {
  reply["attempts"] = attempts;
  reply["swaps"] = swaps;
  reply["roundTrips"] = roundTrips;
}

}  // namespace ergodic
