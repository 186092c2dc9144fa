// Magnetisation and overlap of packed spins, added to a tally.
#pragma once

#include "spins/spin_model.hpp"
#include "spins/tiles.hpp"

namespace ergodic {

// The sums of one unit; lib/models/spin-observables.ts reads them in this order. Magnetisation m and
// overlap q are per spin; a wave is the squared amplitude per spin at the smallest wave number.
enum SpinSum : uint32_t {
  kEnergyOrigin,
  kMeasurements,
  kEnergy,
  kEnergySquared,
  kMagnetization,
  kAbsoluteMagnetization,
  kMagnetizationSquared,
  kMagnetizationFourth,
  kMagnetizationWave,
  kPairs,
  kOverlapSquared,
  kOverlapFourth,
  kOverlapWave,
  kLinkOverlap,
  // The histogram of the overlap follows.
  kSpinSums,
};

// Of the N + 1 values of q, in rising order, each bin takes an equal share, symmetrically about 0.
inline uint32_t overlapBin(uint32_t agreeingSpins, uint32_t spins, uint32_t bins) {
  return uint32_t((2 * uint64_t{agreeingSpins} + 1) * bins / (2 * (uint64_t{spins} + 1)));
}

void measureSpins(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles, uint32_t row,
                  std::span<const double> energies, const Tally& tally);

}  // namespace ergodic
