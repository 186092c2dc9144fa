// Atoms on a device: independent copies of one system, each padded to whole groups of threads.
//
// Positions and velocities are doubles, by id. For forces, atoms are sorted into *slots*, and positions
// are fixed-point fractions of the cell, whose difference is the nearest image and is exact in any box.
// Every sum is of integers. So no result depends on the order of slots, on the size of a group, or on
// when the lists were built.
#pragma once

#include "gpu/kernels/prelude.h"
#include "shared/baths.h"
#include "shared/bond_order.h"

OPEN_KERNELS

#if IS_DOUBLE
typedef double Real;
typedef uint64_t Fraction;
typedef int64_t SignedFraction;
#else
typedef float Real;
typedef uint32_t Fraction;
typedef int32_t SignedFraction;
#endif

// The fraction that is a whole edge, and the integer that is one bond energy, or one per bond length.
#define WHOLE_EDGE (IS_DOUBLE ? 0x1p64 : 0x1p32)
#define FIXED_ONE_OF(isDouble) ((isDouble) ? 0x1p40 : 0x1p30)
#define FIXED_ONE FIXED_ONE_OF(IS_DOUBLE)

typedef struct __attribute__((aligned(16))) {
  Fraction at[3], kind;
} Packed;

// A row of a potential's table.
typedef struct __attribute__((aligned(16))) {
  Real a, b, c, d;
} Quad;

// What all copies have in common.
typedef struct {
  Bulk bulk;
  Box firstCell;
  // About a bond's length and the depth of its well.
  double length, energy;
  uint32_t atoms, padded, copies;
} System;

// An integer in two parts, to 2^−16 and to 2^−52.
typedef struct {
  int64_t high, low;
} Total;

// One copy. Kernels with a thread for each copy write it, but for the faults and the totals.
typedef struct {
  Conditions conditions;
  Key key;
  uint64_t step;
  Baths baths;
  Box cell;
  // Of the last evaluation that wanted them.
  Sums sums;
  Readings readings;
  // Of the step under way.
  Motion motion;
  uint32_t isMoving;

  uint32_t fault, hasExtrapolated;
  // By term: its energy without its weight, and its virial with it.
  Total terms[kMostTerms][7];
  Total impulse[3], moments[9], displacement[1];
  Total harmonics[kHarmonics];
} Copy;

// The host sends work without waiting for it. An operation whose lists are too short says so here; all
// that would change the state then does nothing, until the host has made room and sent it again.
typedef struct {
  // The complement of the first such operation's number, or 0.
  uint32_t haltedAt;
  uint32_t neededNeighbors, neededArms;
} Status;

FUNCTION uint32_t copyOfThread(System system) { return THREAD / system.padded; }
// An id or a slot.
FUNCTION uint32_t atomOfThread(System system) { return THREAD % system.padded; }
FUNCTION size_t firstOfCopy(System system) { return (size_t)copyOfThread(system) * system.padded; }

FUNCTION double forceOf(System system, int64_t fixed) {
  return (double)fixed * (system.energy / system.length / FIXED_ONE);
}

FUNCTION double unitMomentum(System system) { return sqrt(system.energy * system.bulk.totalMass / system.bulk.count); }

FUNCTION void addToTotal(GLOBAL Total* total, Total more) {
  ATOMIC_ADD_64(&total->high, more.high);
  ATOMIC_ADD_64(&total->low, more.low);
}

FUNCTION Total toTotal(double value) {
  const int64_t high = NEAREST_INT64(value * 0x1p16);
  const Total total = {high, NEAREST_INT64((value * 0x1p16 - (double)high) * 0x1p36)};
  return total;
}

FUNCTION double valueOf(Total total) { return (double)total.high * 0x1p-16 + (double)total.low * 0x1p-52; }

// Leaves zero behind.
FUNCTION double takeTotal(GLOBAL Total* total) {
  const double value = valueOf(*total);
  total->high = total->low = 0;
  return value;
}

// Adds `count` values of every thread of the group to as many totals. All threads must call it, and
// `space` must hold count × kLargestGroup.
FUNCTION void addUpGroup(System system, const double* values, const uint32_t count, LOCAL double* space,
                         GLOBAL Total* totals, GLOBAL uint32_t* fault) {
  const uint32_t parts = 4;
  UNROLL
  for (uint32_t k = 0; k < 9; k++)
    if (k < count) space[k * GROUP_SIZE + THREAD_IN_GROUP] = values[k];
  BARRIER();
  for (uint32_t task = THREAD_IN_GROUP; task < count * parts; task += GROUP_SIZE) {
    uint64_t high = 0, low = 0;
    bool fits = true;
    for (uint32_t thread = task % parts; thread < GROUP_SIZE; thread += parts) {
      const double value = space[task / parts * GROUP_SIZE + thread];
      const Total own = toTotal(value);
      fits = fits && fabs(value) * system.bulk.count < 0x1p46;
      high += (uint64_t)own.high, low += (uint64_t)own.low;
    }
    const Total sum = {(int64_t)high, (int64_t)low};
    addToTotal(totals + task / parts, sum);
    if (!fits) ATOMIC_MAX(fault, (uint32_t)kBeyondFixedPoint);
  }
}

CLOSE_NAMESPACE
