// From counts of set bits to the sums of a tally. Magnetisation m and overlap q are per spin; a wave is
// the squared amplitude per spin at the smallest wave number.
#pragma once

#include "shared/folding.h"

OPEN_NAMESPACE

// The sums of one unit; lib/models/spin-observables.ts reads them in this order.
enum {
  kEnergyOrigin,
  kReplicasMeasured,
  kExcessEnergy,
  kExcessEnergySquared,
  kMagnetization,
  kAbsoluteMagnetization,
  kMagnetizationSquared,
  kMagnetizationFourth,
  kMagnetizationWave,
  kPairsMeasured,
  kOverlapSquared,
  kOverlapFourth,
  kOverlapWave,
  kLinkOverlap,
  // The histogram of the overlap follows.
  kSpinSums,
};

// Contrasts are differences between independent replicas of one sample: in the energy, in |m| and in q².
// Their mean is known to be zero, which makes them good probes of slow relaxation.
enum { kContrastSeries = 32, kContrastsPerRow = 3 * kContrastSeries };

// One measured row. Its readings are those of its `width` replicas, then those of its `pairs`.
typedef struct {
  uint32_t sites, bonds, width, pairs, units;
  // Entries this far apart belong to one sample.
  uint32_t samples;
} RowShape;

typedef struct {
  GLOBAL const double *energies, *waves;
  GLOBAL const int32_t* setBits;
  // By pair.
  GLOBAL const int32_t* brokenLinks;
} RowReadings;

// Σ s exp(ikx) = −2 Σ (set bits) exp(ikx), since the phases alone sum to zero.
FUNCTION double waveScale(uint32_t sites, uint32_t axes) { return 4 / ((double)sites * sites * GREATER(axes, 1u)); }

FUNCTION double meanSpin(RowShape shape, RowReadings row, uint32_t entry) {
  return (shape.sites - 2.0 * row.setBits[entry]) * (1.0 / shape.sites);
}

// Of the N + 1 values of q, in rising order, each bin takes an equal share, symmetrically about 0.
FUNCTION uint32_t overlapBin(uint32_t agreeingSpins, uint32_t spins, uint32_t bins) {
  return (uint32_t)((2 * (uint64_t)agreeingSpins + 1) * bins / (2 * ((uint64_t)spins + 1)));
}

FUNCTION uint32_t partialsPerUnit(RowShape shape) { return partialsFor((shape.width + shape.units - 1) / shape.units); }

// The first measurement sets the energy that a unit's others are measured from.
FUNCTION double energyOrigin(GLOBAL const double* unitSums, double firstEnergy) {
  return unitSums[kReplicasMeasured] == 0 ? firstEnergy : unitSums[kEnergyOrigin];
}

// Partial sum number `k` of partialsPerUnit × units, which belongs to unit k % units.
FUNCTION void spinPartial(RowShape shape, RowReadings row, double origin, uint32_t k, GLOBAL double* out) {
  const uint32_t stride = shape.units, first = k / stride * kFoldedAtOnce * stride + k % stride,
                 end = first + kFoldedAtOnce * stride;
  const double perBond = 1.0 / GREATER(shape.bonds, 1u);
  double own[kSpinSums] = {0};
  for (uint32_t replica = first; replica < LESSER(end, shape.width); replica += stride) {
    const double m = meanSpin(shape, row, replica), excess = row.energies[replica] - origin;
    own[kReplicasMeasured] += 1;
    own[kExcessEnergy] += excess;
    own[kExcessEnergySquared] += excess * excess;
    own[kMagnetization] += m;
    own[kAbsoluteMagnetization] += fabs(m);
    own[kMagnetizationSquared] += m * m;
    own[kMagnetizationFourth] += (m * m) * (m * m);
    own[kMagnetizationWave] += row.waves[replica];
  }
  for (uint32_t pair = first; pair < LESSER(end, shape.pairs); pair += stride) {
    const double q = meanSpin(shape, row, shape.width + pair);
    own[kPairsMeasured] += 1;
    own[kOverlapSquared] += q * q;
    own[kOverlapFourth] += (q * q) * (q * q);
    own[kOverlapWave] += row.waves[shape.width + pair];
    own[kLinkOverlap] += 1 - 2 * perBond * row.brokenLinks[pair];
  }
  UNROLL
  for (int sum = 0; sum < kSpinSums; sum++) out[sum] = own[sum];
}

FUNCTION void addToUnit(GLOBAL double* unitSums, double firstEnergy, GLOBAL const double* folded) {
  unitSums[kEnergyOrigin] = energyOrigin(unitSums, firstEnergy);
  for (int sum = kReplicasMeasured; sum < kSpinSums; sum++) unitSums[sum] += folded[sum];
}

// Number `index` of kContrastsPerRow.
FUNCTION double contrastOf(RowShape shape, RowReadings row, uint32_t index) {
  const uint32_t kind = index / kContrastSeries, series = index % kContrastSeries;
  const uint32_t first = series / shape.samples * 2 * shape.samples + series % shape.samples,
                 second = first + shape.samples;
  if (second >= (kind == 2 ? shape.pairs : shape.width)) return 0;
  if (kind == 0) return row.energies[first] - row.energies[second];
  if (kind == 1) return fabs(meanSpin(shape, row, first)) - fabs(meanSpin(shape, row, second));
  const double q = meanSpin(shape, row, shape.width + first), other = meanSpin(shape, row, shape.width + second);
  return q * q - other * other;
}

CLOSE_NAMESPACE
