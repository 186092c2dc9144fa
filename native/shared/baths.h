// The variables that hold the temperature and the pressure. Each acts in the middle of a step.
#pragma once

#include "shared/box.h"
#include "shared/distributions.h"
#include "shared/motion.h"

OPEN_NAMESPACE

typedef enum { kNoThermostat, kLangevin, kNoseHoover, kVelocityRescaling } Thermostat;
typedef enum { kFixedCell, kIsotropic, kPerAxis, kAlongZ } CellMotion;

// What a step is asked to do.
typedef struct {
  double timestep;
  // k_B T, and the time in which the thermostat acts.
  double temperature, thermostatTime;
  double pressure, barostatTime;
  Thermostat thermostat;
  CellMotion barostat;
} Conditions;

// The piston is a Langevin one on the logarithms of the edges. As in Grønbech-Jensen and Farago (2014),
// the ideal part of the pressure is that of the bath, and velocities are not scaled. The volume then
// has the weight V^N exp(−PV/kT) dV.
typedef struct {
  // Of the links of the Nosé-Hoover chain.
  double rates[3];
  // Of the piston; its stiffness is 0 until it is calibrated.
  double stiffness, strainRates[3];
} Baths;

// What never changes about the atoms. The total momentum stays zero, which leaves 3N − 3 degrees of freedom.
typedef struct {
  double count, totalMass;
} Bulk;

FUNCTION bool scalesVelocities(Conditions conditions) {
  return conditions.thermostat == kNoseHoover || conditions.thermostat == kVelocityRescaling;
}

FUNCTION double twiceKineticOf(Moments moments) { return moments.kinetic[0] + moments.kinetic[1] + moments.kinetic[2]; }

// Σ m v² in the frame of the centre of mass.
FUNCTION double internalTwiceKinetic(Moments moments, Bulk bulk) {
  double sum = 0;
  FOR_AXES(axis) sum += moments.kinetic[axis] - moments.momentum[axis] * moments.momentum[axis] / bulk.totalMass;
  return GREATER(sum, 0.0);
}

// Keeps the part of a vector over x, y and z that the motion allows.
FUNCTION void keepAllowedPart(CellMotion motion, double* vector) {
  const double mean = (vector[0] + vector[1] + vector[2]) / 3;
  FOR_AXES(axis) {
    const bool isFree = motion == kPerAxis || (motion == kAlongZ && axis == 2);
    vector[axis] = motion == kIsotropic ? mean : isFree ? vector[axis] : 0;
  }
}

// The links have masses N_f kT τ², then kT τ².
FUNCTION void advanceLink(double* rates, int link, Conditions conditions, double twiceKinetic, double freedom) {
  const double time = conditions.timestep / 2,
               squaredRate = 1 / (conditions.thermostatTime * conditions.thermostatTime);
  const double drive = link == 0 ? (twiceKinetic / (freedom * conditions.temperature) - 1) * squaredRate
                                 : (link == 1 ? freedom : 1) * rates[link - 1] * rates[link - 1] - squaredRate;
  const double drag = link < 2 ? portableExp(-time / 4 * rates[link + 1]) : 1;
  rates[link] = (rates[link] * drag + time / 2 * drive) * drag;
}

// Half a step in the symmetric splitting of Martyna, Tuckerman, Tobias and Klein (1996): down the
// chain, the atoms, and up again.
FUNCTION double chainFactor(double* rates, Conditions conditions, double twiceKinetic, double freedom) {
  UNROLL
  for (int link = 2; link >= 0; link--) advanceLink(rates, link, conditions, twiceKinetic, freedom);
  const double factor = portableExp(-conditions.timestep / 2 * rates[0]);
  UNROLL
  for (int link = 0; link < 3; link++) advanceLink(rates, link, conditions, twiceKinetic * (factor * factor), freedom);
  return factor;
}

// Of the thermostats that scale all velocities alike.
FUNCTION double velocityFactor(Baths* baths, Conditions conditions, double twiceKinetic, double freedom, Key key,
                               uint64_t step) {
  if (conditions.thermostat == kNoseHoover) {
    const double first = chainFactor(baths->rates, conditions, twiceKinetic, freedom);
    return first * chainFactor(baths->rates, conditions, twiceKinetic * first * first, freedom);
  }
  // Bussi, Donadio and Parrinello (2007), Eq. A7. Atoms at rest have nothing to scale.
  if (twiceKinetic == 0) return 1;
  const double kept = portableExp(-conditions.timestep / conditions.thermostatTime),
               share = (1 - kept) * conditions.temperature / twiceKinetic;
  const double along = sqrt(kept) + sqrt(share) * standardNormal(key, kForThermostat, step, 0, 0);
  return sqrt(along * along + share * chiSquared(key, kForThermostat, step, 1, freedom - 1));
}

// A cell is stiffest when all three edges shrink together with the atoms. It is tried at this strain.
#define TRIAL_STRAIN 2e-3

FUNCTION double meanVirialOf(Sums sums) { return (sums.virial[0] + sums.virial[1] + sums.virial[2]) / 3; }

// Gives the stiffest motion the angular frequency 1/barostatTime, and keeps the piston's kinetic energy.
// The ideal gas and the load give a floor, so that a dilute start does not get a piston too light to hold.
FUNCTION void calibratePiston(Baths* baths, Conditions conditions, Bulk bulk, Sums squeezed, Sums sums, double volume) {
  const double before = baths->stiffness;
  baths->stiffness = fabs(meanVirialOf(squeezed) - meanVirialOf(sums)) / TRIAL_STRAIN +
                     3 * ((bulk.count + 1) * conditions.temperature + fabs(conditions.pressure) * volume);
  FOR_AXES(axis) baths->strainRates[axis] *= sqrt(before / baths->stiffness);
}

// For half a step.
FUNCTION void kickPiston(Baths* baths, Conditions conditions, Bulk bulk, Sums sums, double volume) {
  const double rest = (bulk.count + 1) * conditions.temperature - conditions.pressure * volume;
  const double mass = baths->stiffness * conditions.barostatTime * conditions.barostatTime;
  double force[3] = {sums.virial[0] + rest, sums.virial[1] + rest, sums.virial[2] + rest};
  keepAllowedPart(conditions.barostat, force);
  FOR_AXES(axis) baths->strainRates[axis] += force[axis] * (conditions.timestep / 2 / mass);
}

// Gives the factors by which one step stretches the cell. A friction of 1/barostatTime damps the piston
// within about one period.
FUNCTION void driftPiston(Baths* baths, Conditions conditions, Key key, uint64_t step, double* factors) {
  const double kept = portableExp(-conditions.timestep / conditions.barostatTime);
  const double spread = sqrt((1 - kept * kept) * conditions.temperature / baths->stiffness) / conditions.barostatTime;
  double before[3] = {baths->strainRates[0], baths->strainRates[1], baths->strainRates[2]};
  keepAllowedPart(conditions.barostat, before);
  FOR_AXES(axis)
    baths->strainRates[axis] =
        before[axis] * kept + spread * standardNormal(key, kForBarostat, step, 0, (uint32_t)axis);
  keepAllowedPart(conditions.barostat, baths->strainRates);
  FOR_AXES(axis) factors[axis] = portableExp(conditions.timestep * (before[axis] + baths->strainRates[axis]) / 2);
}

// What the baths see of the atoms after the first half kick. Each reads only what it needs.
typedef struct {
  double totalImpulse[3];
  Moments moments;
  Sums sums;
  double volume;
} BathInput;

// Takes the baths through the first half of a step, and says how the atoms then drift.
FUNCTION Motion planMotion(Baths* baths, Conditions conditions, Bulk bulk, BathInput input, Key key, uint64_t step) {
  Motion motion = {{1, 1, 1}, {0, 0, 0}, {0, 0, 0}, 1, 0};
  if (conditions.thermostat == kLangevin) {
    motion.damping = portableExp(-conditions.timestep / conditions.thermostatTime);
    motion.kickSize = sqrt((1 - motion.damping * motion.damping) * conditions.temperature);
    FOR_AXES(axis) motion.offset[axis] = motion.kickSize * input.totalImpulse[axis] / bulk.totalMass;
  } else if (scalesVelocities(conditions)) {
    motion.damping =
        velocityFactor(baths, conditions, internalTwiceKinetic(input.moments, bulk), 3 * bulk.count - 3, key, step);
    // Rounding leaves a little momentum, which scaling would let grow.
    FOR_AXES(axis) motion.offset[axis] = motion.damping * input.moments.momentum[axis] / bulk.totalMass;
  }
  if (conditions.barostat != kFixedCell) {
    kickPiston(baths, conditions, bulk, input.sums, input.volume);
    driftPiston(baths, conditions, key, step, motion.scale);
  }
  FOR_AXES(axis) motion.stride[axis] = conditions.timestep * sqrt(motion.scale[axis]);
  return motion;
}

// An unlisted pair was at least cutoff + skin apart. Stretching shortens that by the smallest factor
// at most, and each atom's own move from its stretched reference by its length.
FUNCTION double allowedMove(const double* stretchSinceBuild, double cutoff, double skin) {
  return (fmin(stretchSinceBuild[0], fmin(stretchSinceBuild[1], stretchSinceBuild[2])) * (cutoff + skin) - cutoff) / 2;
}

CLOSE_NAMESPACE
