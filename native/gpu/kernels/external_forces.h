// Springs and the bias on a density wave. Each first sums over the atoms of a copy, and then acts on
// them. One thread for each id.
#pragma once

#include "gpu/kernels/force_sums.h"
#include "shared/external_terms.h"

OPEN_KERNELS

FUNCTION void addExternalForce(System system, Term term, const double* force, GLOBAL const uint32_t* slotOf,
                               GLOBAL Copy* copy, GLOBAL int64_t* forces) {
  forces += 3 * (firstOfCopy(system) + slotOf[THREAD]);
  FOR_AXES(axis) {
    const double fixed = force[axis] * (term.weight * FIXED_ONE * system.length / system.energy);
    forces[axis] = (int64_t)((uint64_t)forces[axis] + (uint64_t)NEAREST_INT64(fixed));
    if (!(fabs(fixed) < 0x1p61)) ATOMIC_MAX(&copy->fault, (uint32_t)kBeyondFixedPoint);
  }
}

// Totals are the energy, and Σ k (r − site).
KERNEL(sumSprings, (System system, Term term, GLOBAL const double* sites, GLOBAL const double* constants,
                    GLOBAL const double* positions, GLOBAL Copy* copies)) {
  GROUP_MEMORY double space[4 * kLargestGroup];
  const uint32_t id = atomOfThread(system);
  double values[4] = {0, 0, 0, 0};
  if (id < system.atoms)
    FOR_AXES(axis) {
      const double stretch = positions[3 * (size_t)THREAD + axis] - sites[3 * (size_t)id + axis];
      values[0] += constants[id] * stretch * stretch / (2 * system.energy);
      values[1 + axis] = constants[id] * stretch * system.length / system.energy;
    }
  GLOBAL Copy* copy = copies + copyOfThread(system);
  addUpGroup(system, values, 4, space, copy->terms[term.index], &copy->fault);
}

KERNEL(pullBySprings, (System system, Term term, GLOBAL const double* sites, GLOBAL const double* constants,
                       GLOBAL const double* masses, GLOBAL const double* positions, GLOBAL const uint32_t* slotOf,
                       GLOBAL Copy* copies, GLOBAL int64_t* forces)) {
  const uint32_t id = atomOfThread(system);
  if (id >= system.atoms) return;
  GLOBAL Copy* copy = copies + copyOfThread(system);
  const double share = masses[id] / system.bulk.totalMass * system.energy / system.length;
  double force[3];
  FOR_AXES(axis)
    force[axis] = share * valueOf(copy->terms[term.index][1 + axis]) -
                  constants[id] * (positions[3 * (size_t)THREAD + axis] - sites[3 * (size_t)id + axis]);
  addExternalForce(system, term, force, slotOf, copy, forces);
}

// Leaves the energy alone among the totals, or nothing.
KERNEL(closeSprings, (System system, Term term, uint32_t withSums, GLOBAL Copy* copies)) {
  if (THREAD >= system.copies) return;
  for (uint32_t k = withSums; k < 4; k++) takeTotal(copies[THREAD].terms[term.index] + k);
}

FUNCTION Phase phaseOfAtom(WaveBias bias, GLOBAL const Copy* copy, GLOBAL const double* position, double* vector) {
  waveVectorOf(bias, copy->cell, vector);
  return phaseOfTurns(position[0] * vector[0] + position[1] * vector[1] + position[2] * vector[2]);
}

KERNEL(sumWave, (System system, Term term, WaveBias bias, GLOBAL const double* positions, GLOBAL Copy* copies)) {
  GROUP_MEMORY double space[2 * kLargestGroup];
  GLOBAL Copy* copy = copies + copyOfThread(system);
  double values[2] = {0, 0}, vector[3];
  if (atomOfThread(system) < system.atoms) {
    const Phase own = phaseOfAtom(bias, copy, positions + 3 * (size_t)THREAD, vector);
    values[0] = own.cosine, values[1] = own.sine;
  }
  addUpGroup(system, values, 2, space, copy->terms[term.index], &copy->fault);
}

KERNEL(pullByWave, (System system, Term term, WaveBias bias, GLOBAL const double* positions,
                    GLOBAL const uint32_t* slotOf, GLOBAL Copy* copies, GLOBAL int64_t* forces)) {
  if (atomOfThread(system) >= system.atoms) return;
  GLOBAL Copy* copy = copies + copyOfThread(system);
  double force[3];
  const Phase total = {valueOf(copy->terms[term.index][0]), valueOf(copy->terms[term.index][1])};
  const Phase own = phaseOfAtom(bias, copy, positions + 3 * (size_t)THREAD, force),
              pull = wavePull(bias, total, system.bulk.count);
  FOR_AXES(axis) force[axis] *= pull.cosine * own.cosine + pull.sine * own.sine;
  addExternalForce(system, term, force, slotOf, copy, forces);
}

// Leaves the energy among the totals, or nothing.
KERNEL(closeWave,
       (System system, Term term, WaveBias bias, uint32_t withSums, GLOBAL const Status* status, GLOBAL Copy* copies)) {
  if (THREAD >= system.copies) return;
  GLOBAL Total* totals = copies[THREAD].terms[term.index];
  const Phase total = {takeTotal(totals), takeTotal(totals + 1)};
  if (!withSums || status->haltedAt) return;
  const double amplitude = copies[THREAD].readings.of[term.index] = waveAmplitude(total, system.bulk.count);
  *totals = toTotal(waveEnergy(bias, amplitude) / system.energy);
}

CLOSE_NAMESPACE
