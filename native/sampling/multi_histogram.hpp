// The density of states from populations at many temperatures (Barash et al. 2017, Eq. 9):
// Ω(E) = Σ_i H_i(E) / Σ_i R_i exp(−β_i E − ln Z_i).
#pragma once

#include "core/team.hpp"

namespace ergodic {

class MultiHistogram {
public:
  struct Ensemble {
    double beta, logPartition, size;
  };

  // Energies are counted in fine bins of `histogramWidth` from `histogramOrigin`, within which the
  // denominator is taken as constant. `histogramMerge` of them make one reported bin.
  explicit MultiHistogram(const Arguments& arguments);

  // Makes room for an ensemble's energies. False for one beyond `histogramLargestBeta`, for which the
  // fine bins are too coarse, and which must be left out.
  bool admit(double beta, double lowest, double highest);
  void add(std::span<const double> energies);
  // Adds counts of the fine bins from `first` on, those outside the admitted ones being zero.
  void add(int64_t first, std::span<const uint64_t> more);
  int64_t beginBin() const { return firstBin; }
  int64_t endBin() const { return firstBin + int64_t(counts.size()); }

  // Sets "firstLevel" and "logCounts", with −∞ for a bin that nothing fell in.
  void report(ThreadPool& pool, std::span<const Ensemble> ensembles, Reply& reply);
  void transfer(Archive& archive);

  const double origin, width;

private:
  int64_t binOf(double energy) const;

  // Each member counts its own replicas.
  Team team;
  double largestBeta;
  int64_t merge, firstBin = 0;
  std::vector<uint64_t> counts;
};

}  // namespace ergodic
