#include "sampling/multi_histogram.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "shared/annealing.h"

namespace ergodic {

namespace {

constexpr double kNever = -std::numeric_limits<double>::infinity();

double logSumExp(const std::vector<double>& terms) {
  if (terms.empty()) return kNever;
  const double largest = std::ranges::max(terms);
  double sum = 0;
  for (const double term : terms)
    if (term > largest - 40) sum += portableExp(term - largest);
  return largest + portableLog(sum);
}

}  // namespace

MultiHistogram::MultiHistogram(const Arguments& arguments)
    : origin(arguments.number("histogramOrigin")),
      width(arguments.number("histogramWidth")),
      team(arguments),
      largestBeta(arguments.number("histogramLargestBeta")),
      merge(int64_t(arguments.whole("histogramMerge", 1, 65536))) {
  Arguments::require(width > 0 && largestBeta >= 0, "histogramWidth");
}

int64_t MultiHistogram::binOf(double energy) const {
  Arguments::require(std::abs((energy - origin) / width) < 0x1p31, "histogramWidth");
  return energyBin(energy, origin, 1 / width);
}

// The range always holds whole reported bins.
bool MultiHistogram::admit(double beta, double lowest, double highest) {
  if (beta > largestBeta) return false;
  const auto roundDown = [this](int64_t bin) { return bin - (bin % merge + merge) % merge; };
  const int64_t low = roundDown(binOf(lowest)), end = roundDown(binOf(highest)) + merge;
  if (counts.empty()) firstBin = low;
  if (low < firstBin) {
    counts.insert(counts.begin(), size_t(firstBin - low), 0);
    firstBin = low;
  }
  counts.resize(std::max(counts.size(), size_t(end - firstBin)));
  return true;
}

void MultiHistogram::add(std::span<const double> energies) {
  const double binsPerEnergy = 1 / width;
  for (const double energy : energies) counts[size_t(energyBin(energy, origin, binsPerEnergy) - firstBin)]++;
}

void MultiHistogram::add(int64_t first, std::span<const uint64_t> more) {
  for (int64_t bin = std::max(first, firstBin); bin < std::min(first + int64_t(more.size()), endBin()); bin++)
    counts[size_t(bin - firstBin)] += more[size_t(bin - first)];
}

void MultiHistogram::report(ThreadPool& pool, std::span<const Ensemble> ensembles, Reply& reply) {
  team.collect(counts);
  while (ensembles.back().beta > largestBeta) ensembles = ensembles.first(ensembles.size() - 1);
  std::vector<double> offsets, logCounts(counts.size() / size_t(merge));
  for (const Ensemble& ensemble : ensembles) offsets.push_back(portableLog(ensemble.size) - ensemble.logPartition);
  pool.forEach(logCounts.size(), 2e-9 * double(counts.size() * ensembles.size()), [&](size_t level) {
    std::vector<double> denominator(ensembles.size()), parts;
    for (size_t bin = level * size_t(merge); bin < (level + 1) * size_t(merge); bin++) {
      if (counts[bin] == 0) continue;
      const double energy = origin + (double(firstBin + int64_t(bin)) + 0.5) * width;
      for (size_t i = 0; i < ensembles.size(); i++) denominator[i] = offsets[i] - ensembles[i].beta * energy;
      parts.push_back(portableLog(double(counts[bin])) - logSumExp(denominator));
    }
    logCounts[level] = logSumExp(parts);
  });
  reply["firstLevel"] = double(firstBin / merge);
  reply["logCounts"] = std::move(logCounts);
}

void MultiHistogram::transfer(Archive& archive) {
  archive.numbers(firstBin);
  team.transferCounts(archive, counts);
  Archive::require(std::abs(double(firstBin)) < 0x1p32);
}

}  // namespace ergodic
