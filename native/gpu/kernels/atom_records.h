// The measurements of dynamics. Sums are by copy, segment and entry, as shared/dynamics_sums.h lists them.
#pragma once

#include "gpu/kernels/atom_steps.h"
#include "shared/dynamics_sums.h"

OPEN_KERNELS

typedef struct {
  double radialRange, bondLength;
  uint32_t segments, bins;
} RecordShape;

FUNCTION size_t firstSumOf(RecordShape shape, uint32_t copy, uint32_t segment) {
  return ((size_t)copy * shape.segments + segment) * (kDynamicsSums + shape.bins);
}

// Follows sumMoments.
KERNEL(recordMeasurement, (System system, RecordShape shape, uint32_t segment, GLOBAL const Status* status,
                           GLOBAL Copy* copies, GLOBAL double* enthalpyOrigins, GLOBAL double* sums)) {
  if (THREAD >= system.copies || status->haltedAt || copies[THREAD].fault != kSound) return;
  GLOBAL Copy* copy = copies + THREAD;
  Moment now;
  now.cell = copy->cell, now.potential = copy->sums, now.readings = copy->readings,
  now.moments = takeMoments(system, copy), now.step = copy->step;
  copy->fault = addMeasurement(sums + firstSumOf(shape, THREAD, segment), enthalpyOrigins + THREAD, segment,
                               copy->conditions, system.bulk.count, system.firstCell, now);
}

// Of Σ f²/m and Σ m v². Large, since squared forces can be.
FUNCTION double stiffnessUnit(System system, uint32_t which) {
  const double meanMass = system.bulk.totalMass / system.bulk.count;
  return 0x1p20 * system.energy * (which == 0 ? system.energy / (system.length * system.length * meanMass) : 1);
}

// Totals are by copy and species.
KERNEL(sumStiffness, (System system, uint32_t speciesCount, GLOBAL const Status* status, GLOBAL const double* masses,
                      GLOBAL const uint32_t* species, GLOBAL const uint32_t* slotOf, GLOBAL const int64_t* forces,
                      GLOBAL const double* velocities, GLOBAL Total* totals)) {
  const uint32_t id = atomOfThread(system);
  if (id >= system.atoms || status->haltedAt) return;
  double force[3], velocity[3];
  FOR_AXES(axis) {
    force[axis] = forceOf(system, forces[3 * (firstOfCopy(system) + slotOf[THREAD]) + axis]);
    velocity[axis] = velocities[3 * (size_t)THREAD + axis];
  }
  totals += 2 * ((size_t)copyOfThread(system) * speciesCount + species[id]);
  addToTotal(totals, toTotal(dotProduct(force, force) / masses[id] / stiffnessUnit(system, 0)));
  addToTotal(totals + 1, toTotal(dotProduct(velocity, velocity) * masses[id] / stiffnessUnit(system, 1)));
}

KERNEL(recordStiffness, (System system, uint32_t speciesCount, GLOBAL Total* totals, GLOBAL double* sums)) {
  if (THREAD < 2 * speciesCount * system.copies)
    sums[THREAD] += takeTotal(totals + THREAD) * stiffnessUnit(system, THREAD % 2);
}

FUNCTION double displacementUnit(System system) { return 0x1p12 * system.length * system.length; }

KERNEL(sumDisplacements, (System system, GLOBAL const Status* status, GLOBAL const double* positions,
                          GLOBAL const double* origins, GLOBAL Copy* copies)) {
  GROUP_MEMORY double space[kLargestGroup];
  GLOBAL Copy* copy = copies + copyOfThread(system);
  double moved[3] = {0, 0, 0};
  if (atomOfThread(system) < system.atoms && !status->haltedAt)
    FOR_AXES(axis) {
      moved[axis] = positions[3 * (size_t)THREAD + axis];
      FOR_AXES(k) moved[axis] -= origins[3 * (size_t)THREAD + k] * copy->cell.edge[k][axis];
    }
  const double value = dotProduct(moved, moved) / displacementUnit(system);
  addUpGroup(system, &value, 1, space, copy->displacement, &copy->fault);
}

KERNEL(recordDisplacement, (System system, RecordShape shape, uint32_t segment, GLOBAL const Status* status,
                            GLOBAL Copy* copies, GLOBAL double* displacements)) {
  if (THREAD >= system.copies || status->haltedAt) return;
  displacements[(size_t)THREAD * shape.segments + segment] =
      takeTotal(copies[THREAD].displacement) * displacementUnit(system) / system.bulk.count;
}

// A group counts this many bins of distance in its own memory first.
#define kGroupBins 1024u

// One thread for each slot of a search that has just sorted the atoms. Counts are by copy and bin.
KERNEL(surveyPairs, (System system, Range range, RecordShape shape, GLOBAL const Status* status, GLOBAL Copy* copies,
                     GLOBAL const Search* searches, GLOBAL const double* positions, GLOBAL const uint32_t* idOf,
                     GLOBAL const Slots* binSlots, GLOBAL const Packed* packed, GLOBAL uint64_t* pairCounts)) {
  GROUP_MEMORY double space[5 * kLargestGroup];
  GROUP_MEMORY uint32_t groupCounts[kGroupBins];
  const uint32_t slot = atomOfThread(system), groupBins = LESSER(shape.bins, kGroupBins);
  for (uint32_t bin = THREAD_IN_GROUP; bin < groupBins; bin += GROUP_SIZE) groupCounts[bin] = 0;
  BARRIER();
  GLOBAL Copy* copy = copies + copyOfThread(system);
  pairCounts += (size_t)copyOfThread(system) * shape.bins;
  // Whole numbers, so that their sums are exact.
  double harmonics[kHarmonics] = {0};
  if (slot < system.atoms && !status->haltedAt && copy->fault == kSound) {
    GLOBAL const Search* search = searches + copyOfThread(system);
    const size_t first = firstOfCopy(system);
    const Packed own = packed[THREAD];
    const Frame frame = frameOf(search, search->images);
    const Window window = windowOf(search, own);
    FOR_NEARBY_SLOTS(run, window, binSlots + (size_t)copyOfThread(system) * range.mostBins)
      for (int32_t image = 0; image < frame.imageCount; image++) {
        Real r[3];
        const Real squared = separate(&frame, own, packed[first + run.begin], image, frame.imageCount > 1, r);
        if (squared >= (Real)(range.cutoff * range.cutoff) || isItself(&frame, slot, run.begin, image) ||
            isFalseImage(range, search, positions + 3 * first, idOf + first, slot, run.begin))
          continue;
        const Real distance = sqrt(squared), place = distance * (Real)(shape.bins / shape.radialRange);
        if (place < (Real)groupBins) ATOMIC_ADD(groupCounts + (uint32_t)place, 1u);
        else if (place < (Real)shape.bins) ATOMIC_ADD_64(pairCounts + (uint32_t)place, (uint64_t)1);
        if (distance >= (Real)shape.bondLength || distance == 0) continue;
        double bond[kHarmonics];
        harmonicsOf(r[0] / distance, r[1] / distance, r[2] / distance, bond);
        UNROLL
        for (int k = 0; k < kHarmonics; k++) harmonics[k] += rint(bond[k] * 0x1p24);
      }
  }
  UNROLL
  for (int k = 0; k < kHarmonics; k++) harmonics[k] *= 0x1p-40;
  UNROLL
  for (int first = 0; first < kHarmonics; first += 5) {
    BARRIER();
    addUpGroup(system, harmonics + first, 5, space, copy->harmonics + first, &copy->fault);
  }
  for (uint32_t bin = THREAD_IN_GROUP; bin < groupBins; bin += GROUP_SIZE)
    ATOMIC_ADD_64(pairCounts + bin, (uint64_t)groupCounts[bin]);
}

// Also clears the counts for the next time.
KERNEL(recordStructure, (System system, RecordShape shape, uint32_t segment, GLOBAL const Status* status,
                         GLOBAL Copy* copies, GLOBAL uint64_t* pairCounts, GLOBAL double* sums)) {
  if (THREAD >= system.copies || status->haltedAt) return;
  double harmonics[kHarmonics];
  UNROLL
  for (int k = 0; k < kHarmonics; k++) harmonics[k] = takeTotal(copies[THREAD].harmonics + k);
  sums += firstSumOf(shape, THREAD, segment), pairCounts += (size_t)THREAD * shape.bins;
  sums[kStructures] += 1;
  sums[kOrder4] += bondOrder(harmonics, 4);
  sums[kOrder6] += bondOrder(harmonics, 6);
  const double volume = volumeOf(copies[THREAD].cell);
  for (uint32_t bin = 0; bin < shape.bins; bin++) {
    sums[kDynamicsSums + bin] +=
        pairCorrelation(pairCounts[bin], bin, shape.radialRange / shape.bins, system.bulk.count, volume);
    pairCounts[bin] = 0;
  }
}

CLOSE_NAMESPACE
