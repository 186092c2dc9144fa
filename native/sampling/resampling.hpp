// Who gets how many copies when a population is cooled (Barash et al. 2017, Eqs. 1, 2 and 8).
// Weights and their sums are integers, so no order of summation can change a decision.
#pragma once

#include "sampling/population.hpp"

namespace ergodic {

enum class Resampling { Systematic, NearestInteger, None };

class Resampler {
public:
  // Finds each replica's expected number of copies in a population of `target`, a step in β colder.
  void weigh(std::span<const double> energies, double betaStep, uint32_t target);
  // ln Q, the logarithm of the mean of exp(−Δβ E).
  double logMeanWeight() const { return logMean; }
  // The overlap of the energy histograms before and after the step.
  double histogramOverlap() const { return overlap; }

  // The largest step up to `limit` that keeps the given overlap.
  double stepWithOverlap(std::span<const double> energies, double wanted, double limit);

  // Every replica gets its expected number of copies rounded down or up, and the new size is
  // returned. Systematic resampling rounds the running sum, which keeps the size fixed.
  uint32_t drawCopies(Resampling scheme, Key key, uint64_t step);
  // Survivors stay where they are; only surplus copies move, into the places of the dead.
  std::span<const Move> moves() const { return {moveList.data(), moveCount}; }

private:
  void planMoves(uint32_t newSize);

  // Expected copies in units of 2^−32; after drawCopies, whole copies.
  std::vector<uint64_t> shares;
  std::vector<Move> moveList;
  size_t moveCount = 0;
  double logMean = 0, overlap = 1;
};

}  // namespace ergodic
