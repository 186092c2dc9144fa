// What population annealing computes for each replica (Barash et al. 2017, Eqs. 1 and 2). Weights and
// their sums are integers, so no order of summation can change a decision.
#pragma once

#include "shared/folding.h"
#include "shared/portable_math.h"
#include "shared/random.h"

OPEN_NAMESPACE

// Weights, and shares of the next population, are in units of 2^−32.
#define ONE_COPY ((uint64_t)1 << 32)

FUNCTION uint64_t weightOf(double excessEnergy, double betaStep) {
  return (uint64_t)(int64_t)(portableExp(-betaStep * excessEnergy) * 0x1p32 + 0.5);
}

FUNCTION double sharePerWeight(uint32_t target, uint64_t totalWeight) { return target * 0x1p32 / (double)totalWeight; }

FUNCTION uint64_t shareOf(uint64_t weight, double perWeight) {
  return (uint64_t)(int64_t)((double)(int64_t)weight * perWeight);
}

// Four replicas in a row round their shares with its words. Systematic resampling takes the first alone.
FUNCTION Draw roundingNoise(Key key, uint64_t step, uint32_t replica) {
  return draw(key, kForResampling, step, 0, replica / 4);
}

FUNCTION int64_t energyBin(double energy, double origin, double binsPerEnergy) {
  return (int64_t)floor((energy - origin) * binsPerEnergy);
}

// x and y are a replica's energy now and before the sweeps, less those of the first replica.
enum {
  kLowestEnergy,
  kNegatedHighestEnergy,
  // The same in every partial sum.
  kFirstEnergy,
  kCensusMinima,
  kSumX = kCensusMinima,
  kSumXX,
  kSumY,
  kSumYY,
  kSumXY,
  kLivingFamilies,
  kSquaredFamilySizes,
  kCensusColumns,
};

// Partial sum number `k` of partialsFor(replicas). The last takes all the families that are left.
FUNCTION void censusPartial(GLOBAL const double* now, GLOBAL const double* before, double firstNow, double firstBefore,
                            uint32_t replicas, GLOBAL const uint32_t* familySizes, uint32_t families, uint32_t k,
                            GLOBAL double* out) {
  const uint32_t first = k * kFoldedAtOnce, end = LESSER(first + kFoldedAtOnce, replicas);
  double lowest = now[first], highest = lowest, x = 0, xx = 0, y = 0, yy = 0, xy = 0;
  for (uint32_t replica = first; replica < end; replica++) {
    const double energy = now[replica], a = energy - firstNow, b = before[replica] - firstBefore;
    lowest = LESSER(lowest, energy);
    highest = GREATER(highest, energy);
    x += a, xx += a * a, y += b, yy += b * b, xy += a * b;
  }
  uint64_t living = 0, squares = 0;
  for (uint32_t family = first; family < (end == replicas ? families : LESSER(end, families)); family++) {
    const uint64_t size = familySizes[family];
    living += size > 0;
    squares += size * size;
  }
  out[kLowestEnergy] = lowest, out[kNegatedHighestEnergy] = -highest;
  out[kSumX] = x, out[kSumXX] = xx, out[kSumY] = y, out[kSumYY] = yy, out[kSumXY] = xy;
  out[kLivingFamilies] = (double)living, out[kSquaredFamilySizes] = (double)squares;
  out[kFirstEnergy] = firstNow;
}

CLOSE_NAMESPACE
