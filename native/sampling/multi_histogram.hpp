// The density of states from populations at many temperatures (Barash et al. 2017, Eq. 9):
// Ω(E) = Σ_i H_i(E) / Σ_i R_i exp(−β_i E − ln Z_i).
#pragma once

#include "core/service.hpp"

namespace ergodic {

class MultiHistogram {
public:
  struct Ensemble {
    double beta, logPartition, size;
  };

  // Energies are counted in fine bins of `histogramWidth` from `histogramOrigin`, within which the
  // denominator is taken as constant. `histogramMerge` of them make one reported bin.
  explicit MultiHistogram(const Arguments& arguments);

  // Ensembles beyond `histogramLargestBeta`, for which the fine bins are too coarse, are left out.
  void add(double beta, std::span<const double> energies, double lowest, double highest);
  // Sets "firstLevel" and "logCounts", with −∞ for a bin that nothing fell in.
  void report(ThreadPool& pool, std::span<const Ensemble> ensembles, Reply& reply) const;
  void transfer(Archive& archive);

private:
  int64_t binOf(double energy) const;

  double origin, width, largestBeta;
  int64_t merge, firstBin = 0;
  std::vector<uint64_t> counts;
};

}  // namespace ergodic
