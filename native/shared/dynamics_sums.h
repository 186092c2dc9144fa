// What dynamics adds up over a segment of time.
#pragma once

#include "shared/baths.h"

OPEN_NAMESPACE

// lib/methods/dynamics-task.ts reads them in this order.
enum {
  kMeasurements,
  kTime,
  kEnergy,
  kKineticEnergy,
  kVolume,
  // Of U + PV less an origin, which keeps the digits of the variance.
  kEnthalpy,
  kEnthalpySquared,
  // Six components, as the virial has.
  kPressure,
  kEdges = kPressure + 6,
  kReadings = kEdges + 3,
  kStructures = kReadings + kMostTerms,
  kOrder4,
  kOrder6,
  // The bins of g(r) follow.
  kDynamicsSums,
};

typedef struct {
  Box cell;
  Sums potential;
  Readings readings;
  // Under a thermostat, of the middle of the step, where velocities have the right distribution. Without
  // one, of the whole step, where they conserve the energy best.
  Moments moments;
  uint64_t step;
} Moment;

// The first measurement of the first segment sets the origin.
FUNCTION Fault addMeasurement(GLOBAL double* own, GLOBAL double* enthalpyOrigin, uint32_t segment,
                              Conditions conditions, double count, Box firstCell, Moment now) {
  const double volume = volumeOf(now.cell), enthalpy = now.potential.energy + conditions.pressure * volume,
               kinetic = twiceKineticOf(now.moments) / 2;
  if (!(fabs(enthalpy + kinetic) < 1e300)) return kEnergyNotFinite;
  if (conditions.barostat == kPerAxis && hasLostShape(now.cell, firstCell)) return kCellLostShape;
  if (segment == 0 && own[kMeasurements] == 0) *enthalpyOrigin = enthalpy;
  const double excess = enthalpy - *enthalpyOrigin;
  own[kMeasurements] += 1;
  own[kTime] += (double)now.step * conditions.timestep;
  own[kEnergy] += now.potential.energy;
  own[kKineticEnergy] += kinetic;
  own[kVolume] += volume;
  own[kEnthalpy] += excess;
  own[kEnthalpySquared] += excess * excess;
  UNROLL
  for (int k = 0; k < 6; k++) {
    // The ideal pressure is the bath's, if there is one. The centre of mass is at rest, but has its share.
    const double ideal = conditions.thermostat == kNoThermostat ? now.moments.kinetic[k] * count / (count - 1)
                         : k < 3                                ? count * conditions.temperature
                                                                : 0;
    own[kPressure + k] += (ideal + now.potential.virial[k]) / volume;
  }
  FOR_AXES(k) own[kEdges + k] += edgeLength(now.cell, k);
  UNROLL
  for (int k = 0; k < kMostTerms; k++) own[kReadings + k] += now.readings.of[k];
  return kSound;
}

// g(r) is the count of ordered pairs in a shell over that of N(N − 1) placed at random.
FUNCTION double pairCorrelation(uint64_t pairs, uint32_t bin, double binWidth, double count, double volume) {
  const double shell = 4 * PI / 3 * (3.0 * bin * (bin + 1) + 1) * binWidth * binWidth * binWidth;
  return (double)pairs * volume / (shell * count * (count - 1));
}

CLOSE_NAMESPACE
