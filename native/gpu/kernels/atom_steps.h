// The step of particles/trajectories.hpp. Kernels have a thread for each id, or for each copy.
#pragma once

#include "gpu/kernels/search.h"

OPEN_KERNELS

FUNCTION void kickAtom(System system, GLOBAL const int64_t* force, double perMass, uint32_t times, double* velocity) {
  FOR_AXES(axis) {
    const double change = forceOf(system, force[axis]) * perMass;
    // One after the other, so that two half kicks are the same bits together or apart.
    if (times > 0) velocity[axis] += change;
    if (times > 1) velocity[axis] += change;
  }
}

KERNEL(kickAtoms, (System system, double time, uint32_t times, GLOBAL const Status* status, GLOBAL const double* masses,
                   GLOBAL const uint32_t* slotOf, GLOBAL const int64_t* forces, GLOBAL double* velocities)) {
  const uint32_t id = atomOfThread(system);
  if (id >= system.atoms || status->haltedAt) return;
  double velocity[3];
  FOR_AXES(axis) velocity[axis] = velocities[3 * (size_t)THREAD + axis];
  kickAtom(system, forces + 3 * (firstOfCopy(system) + slotOf[THREAD]), time / masses[id], times, velocity);
  FOR_AXES(axis) velocities[3 * (size_t)THREAD + axis] = velocity[axis];
}

KERNEL(sumMoments, (System system, GLOBAL const Status* status, GLOBAL const double* masses,
                    GLOBAL const double* velocities, GLOBAL Copy* copies)) {
  GROUP_MEMORY double space[9 * kLargestGroup];
  double v[3] = {0, 0, 0}, mass = 0;
  if (atomOfThread(system) < system.atoms && !status->haltedAt) {
    mass = masses[atomOfThread(system)];
    FOR_AXES(axis) v[axis] = velocities[3 * (size_t)THREAD + axis];
  }
  const double p = mass / unitMomentum(system), e = mass / system.energy;
  const double values[9] = {p * v[0],        p * v[1],        p * v[2],        e * v[0] * v[0], e * v[1] * v[1],
                            e * v[2] * v[2], e * v[0] * v[1], e * v[0] * v[2], e * v[1] * v[2]};
  GLOBAL Copy* copy = copies + copyOfThread(system);
  addUpGroup(system, values, 9, space, copy->moments, &copy->fault);
}

FUNCTION Moments takeMoments(System system, GLOBAL Copy* copy) {
  Moments moments;
  FOR_AXES(axis) moments.momentum[axis] = takeTotal(copy->moments + axis) * unitMomentum(system);
  UNROLL
  for (int k = 0; k < 6; k++) moments.kinetic[k] = takeTotal(copy->moments + 3 + k) * system.energy;
  return moments;
}

// √(−2 m ln u) for u in (0, 1).
FUNCTION float rayleigh(float mass, uint32_t bits) {
  return sqrt(-2 * mass * log((float)(int32_t)(bits >> 1 | 1) * 0x1.fffffep-32f));
}

// Box and Muller's method, twice, from the CPU's random bits.
KERNEL(drawImpulses, (System system, GLOBAL const Status* status, GLOBAL const double* masses, GLOBAL float* impulses,
                      GLOBAL Copy* copies)) {
  GROUP_MEMORY double space[3 * kLargestGroup];
  GLOBAL Copy* copy = copies + copyOfThread(system);
  const uint32_t id = atomOfThread(system);
  double values[3] = {0, 0, 0};
  if (id < system.atoms && !status->haltedAt) {
    Romu noise = seedRomu(draw(copy->key, kForLangevin, copy->step, 0, 0), id);
    const float mass = (float)masses[id], planar = rayleigh(mass, nextOf(&noise));
    const float axial = rayleigh(mass, nextOf(&noise));
    const uint32_t turn = nextOf(&noise);
    const float angle = (float)(int32_t)turn * 0x1p-32f, other = (float)(int32_t)nextOf(&noise) * 0x1p-32f;
    // The lowest bit chooses the half of the circle.
    const float drawn[3] = {planar * SINE_OF_HALF_TURNS(angle),
                            (turn & 1 ? -planar : planar) * SINE_OF_HALF_TURNS(0.5f - fabs(angle)),
                            axial * SINE_OF_HALF_TURNS(other)};
    FOR_AXES(axis) {
      impulses[3 * (size_t)THREAD + axis] = drawn[axis];
      values[axis] = drawn[axis] / sqrt(system.bulk.totalMass / system.bulk.count);
    }
  }
  addUpGroup(system, values, 3, space, copy->impulse, &copy->fault);
}

FUNCTION Conditions conditionsOf(GLOBAL const Copy* copy, double pressureScale) {
  Conditions conditions = copy->conditions;
  conditions.pressure *= pressureScale;
  return conditions;
}

// Decides how a copy's atoms will drift, and moves its cell.
KERNEL(advanceBaths, (System system, Range range, double pressureScale, GLOBAL const Status* status,
                      GLOBAL Copy* copies, GLOBAL Search* searches)) {
  if (THREAD >= system.copies) return;
  GLOBAL Copy* copy = copies + THREAD;
  GLOBAL Search* search = searches + THREAD;
  copy->isMoving = 0;
  if (status->haltedAt || copy->fault != kSound) return;
  Box cell = copy->cell;
  Baths baths = copy->baths;
  BathInput input;
  FOR_AXES(axis)
    input.totalImpulse[axis] = takeTotal(copy->impulse + axis) * sqrt(system.bulk.totalMass / system.bulk.count);
  input.moments = takeMoments(system, copy);
  input.sums = copy->sums;
  input.volume = volumeOf(cell);
  const Motion motion =
      planMotion(&baths, conditionsOf(copy, pressureScale), system.bulk, input, copy->key, copy->step++);
  copy->baths = baths;
  copy->motion = motion;

  double stretch[3];
  FOR_AXES(axis) {
    stretch[axis] = (search->mustBuild ? 1 : search->stretchSinceBuild[axis]) * motion.scale[axis];
    search->stretchSinceBuild[axis] = stretch[axis];
    FOR_AXES(k) cell.edge[k][axis] *= motion.scale[axis];
  }
  search->mustBuild = 0;
  search->allowedMove = allowedMove(stretch, range.cutoff, range.skin);
  if (copy->conditions.barostat != kFixedCell) {
    copy->cell = cell;
    copy->fault = cellFault(cell, volumeOf(system.firstCell), system.bulk.count, system.length);
    if (copy->fault != kSound) return;
    fitSearch(search, range, cell);
  }
  copy->isMoving = 1;
}

// First does the half kicks that are owed. Clears the forces for the next evaluation.
KERNEL(driftAtoms, (System system, uint32_t kicks, GLOBAL const double* masses, GLOBAL const uint32_t* kinds,
                    GLOBAL const uint32_t* slotOf, GLOBAL const float* impulses, GLOBAL const double* references,
                    GLOBAL Copy* copies, GLOBAL Search* searches, GLOBAL int64_t* forces, GLOBAL double* velocities,
                    GLOBAL double* positions, GLOBAL Packed* packed)) {
  GLOBAL Copy* copy = copies + copyOfThread(system);
  GLOBAL Search* search = searches + copyOfThread(system);
  const uint32_t id = atomOfThread(system);
  if (id >= system.atoms || !copy->isMoving) return;
  const size_t own = 3 * (size_t)THREAD, slot = firstOfCopy(system) + slotOf[THREAD];
  const double mass = masses[id], kickSize = copy->motion.kickSize / mass;
  double velocity[3], position[3], stride[3], moved[3];
  FOR_AXES(axis) velocity[axis] = velocities[own + axis];
  kickAtom(system, forces + 3 * slot, copy->conditions.timestep / 2 / mass, kicks, velocity);
  FOR_AXES(axis) {
    double next = copy->motion.damping * velocity[axis] - copy->motion.offset[axis];
    if (copy->conditions.thermostat == kLangevin) next += kickSize * impulses[own + axis];
    stride[axis] = copy->motion.stride[axis] * (velocity[axis] + next) * 0.5;
    position[axis] = copy->motion.scale[axis] * positions[own + axis] + stride[axis];
    moved[axis] = position[axis] - search->stretchSinceBuild[axis] * references[own + axis];
    velocities[own + axis] = next;
  }
  FOR_AXES(axis) positions[own + axis] = position[axis], forces[3 * slot + axis] = 0;
  packed[slot] = pack(search, position, kinds[id]);
  if (!(4 * dotProduct(stride, stride) < system.length * system.length))
    ATOMIC_MAX(&copy->fault, (uint32_t)kMovedTooFar);
  if (sqrt(dotProduct(moved, moved)) > search->allowedMove) ATOMIC_MAX(&search->mustBuild, 1u);
}

// By term: the long-range corrections times the volume, and whether it leaves a reading of its own.
typedef struct {
  double tailEnergy[kMostTerms], tailVirial[kMostTerms];
  uint32_t biases;
} TermExtras;

// A step under a barostat ends with the piston's kick.
KERNEL(collectSums, (System system, Coupling coupling, TermExtras extras, uint32_t kicksPiston,
                     GLOBAL const Status* status, GLOBAL const Search* searches, GLOBAL Copy* copies)) {
  if (THREAD >= system.copies) return;
  GLOBAL Copy* copy = copies + THREAD;
  const double volume = volumeOf(searches[THREAD].cell);
  Sums sums = {0, {0, 0, 0, 0, 0, 0}};
  Readings readings = {{0, 0, 0, 0}};
  UNROLL
  for (int term = 0; term < kMostTerms; term++) {
    if (!(coupling.activeTerms >> term & 1)) continue;
    const double energy = takeTotal(copy->terms[term]) * system.energy + extras.tailEnergy[term] / volume,
                 tail = coupling.weights[term] * extras.tailVirial[term] / volume;
    readings.of[term] = extras.biases >> term & 1 ? copy->readings.of[term] : energy;
    sums.energy += coupling.weights[term] * energy;
    UNROLL
    for (int k = 0; k < 6; k++)
      sums.virial[k] += takeTotal(copy->terms[term] + 1 + k) * system.energy + (k < 3 ? tail : 0);
  }
  if (status->haltedAt) return;
  copy->sums = sums;
  copy->readings = readings;
  if (!kicksPiston) return;
  Baths baths = copy->baths;
  kickPiston(&baths, conditionsOf(copy, coupling.pressureScale), system.bulk, sums, volume);
  copy->baths = baths;
}

CLOSE_NAMESPACE
