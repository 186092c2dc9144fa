// Stillinger-Weber, with the tables of particles/kernels.hpp. A thread takes the bonds and angles at
// one slot, and adds to the forces at the other ends too.
#pragma once

#include "gpu/kernels/force_sums.h"

OPEN_KERNELS

// A neighbour within the cutoff. They are stored like the lists.
typedef struct __attribute__((aligned(16))) {
  Real direction[3], decay, length;
  Fraction slot, kind, unused;
} Arm;

typedef struct {
  uint32_t capacity, operation, hasClassicPowers;
} ArmPlan;

// Returns how many there are, which may be more than were stored.
FUNCTION uint32_t findArms(const Neighbors* from, ArmPlan plan, GLOBAL const Quad* pairRows, GLOBAL Arm* arms) {
  uint32_t count = 0;
  FOR_PAIRS(pair, (*from)) {
    const Quad row = pairRows[2 * pair.kind];
    if (pair.squared >= row.a) continue;
    const Real inverse = rsqrt(pair.squared), length = pair.squared * inverse, gap = length - row.b;
    if (gap >= 0) continue;
    const Arm arm = {{pair.r[0] * inverse, pair.r[1] * inverse, pair.r[2] * inverse},
                     exp(row.d * QUICK_INVERSE(gap)),
                     length,
                     pair.slot,
                     pair.kind,
                     0};
    if (count < plan.capacity) arms[(size_t)count * from->stride] = arm;
    count++;
  }
  return count;
}

// Half of the pair term, and its slope.
FUNCTION Real halfPairEnergy(Quad reach, Quad powers, Real length, bool hasClassicPowers, Real* slope) {
  const Real inverse = QUICK_INVERSE(length), perGap = QUICK_INVERSE(length - reach.b), second = inverse * inverse;
  Real repulsion = powers.a * second * second, attraction = powers.b;
  if (!hasClassicPowers) {
    const Real logarithm = log(inverse);
    repulsion = powers.a * exp(powers.c * logarithm), attraction = powers.b * exp(powers.d * logarithm);
  }
  const Real halved = exp(reach.c * perGap) * (Real)0.5;
  *slope = ((powers.d * attraction - powers.c * repulsion) * inverse -
            (repulsion - attraction) * reach.c * perGap * perGap) *
           halved;
  return (repulsion - attraction) * halved;
}

#define STILLINGER_WEBER_PARAMETERS                                                                              \
  FORCE_PARAMETERS, ArmPlan plan, GLOBAL const Quad *RESTRICT pairRows, GLOBAL const Quad *RESTRICT tripletRows, \
      GLOBAL Arm *arms, GLOBAL int64_t *forces, GLOBAL Status *status
#define STILLINGER_WEBER_ARGUMENTS FORCE_ARGUMENTS, plan, pairRows, tripletRows, arms, forces, status

FUNCTION void stillingerWeberOf(STILLINGER_WEBER_PARAMETERS, LOCAL double* space, const bool withSums) {
  const Neighbors neighbors = neighborsOf(system, term, searches, packed, counts, lists);
  Accumulator total = accumulatorFor(system, term);
  const uint32_t kind = (uint32_t)neighbors.own.kind;
  pairRows += 2 * kind * term.kinds, tripletRows += kind * term.kinds * term.kinds;
  arms += firstOfCopy(system) * plan.capacity + neighbors.slot, forces += 3 * firstOfCopy(system);
  uint32_t count = findArms(&neighbors, plan, pairRows, arms);
  if (count > plan.capacity) {
    ATOMIC_MAX(&status->neededArms, count);
    ATOMIC_MAX(&status->haltedAt, ~plan.operation);
    count = 0;
  }

  // Every angle comes twice, and each time moves its first arm.
  KEEP_ROLLED
  for (uint32_t first = 0; first < count; first++) {
    const Arm a = arms[(size_t)first * system.padded];
    const Quad reach = pairRows[2 * a.kind];
    Real slope;
    const Real pairEnergy = halfPairEnergy(reach, pairRows[2 * a.kind + 1], a.length, plan.hasClassicPowers, &slope);
    if (withSums) addEnergy(&total, pairEnergy);
    const Real perGap = QUICK_INVERSE(a.length - reach.b), decayRate = -reach.d * perGap * perGap,
               inverse = QUICK_INVERSE(a.length);
    Real bound = fabs(slope * total.forceScale);
    uint64_t gradient[3];
    FOR_AXES(axis) gradient[axis] = toFixed(slope * total.forceScale * a.direction[axis]);
    KEEP_ROLLED
    for (uint32_t second = 0; second < count; second++) {
      if (second == first) continue;
      const Arm b = arms[(size_t)second * system.padded];
      const Quad triplet = tripletRows[a.kind * term.kinds + b.kind];
      const Real cosine =
          fma(a.direction[0], b.direction[0], fma(a.direction[1], b.direction[1], a.direction[2] * b.direction[2]));
      const Real deviation = cosine - triplet.b, strain = triplet.a * a.decay * b.decay * deviation;
      const Real across = 2 * strain * inverse * total.forceScale,
                 along = fma(strain * deviation, decayRate * total.forceScale, -cosine * across);
      FOR_AXES(axis) gradient[axis] += toFixed(fma(along, a.direction[axis], across * b.direction[axis]));
      bound += fabs(across) + fabs(along);
      if (withSums) addEnergy(&total, strain * deviation * (Real)0.5);
    }
    // With room for what the neighbours add to one force.
    total.bound += bound * (4 + a.length * total.perLength);
    Real r[3], rounded[3];
    FOR_AXES(axis) {
      ATOMIC_ADD_64(forces + 3 * (size_t)a.slot + axis, (int64_t)(0 - gradient[axis]));
      total.force[axis] += gradient[axis];
      r[axis] = a.direction[axis] * a.length * total.perLength, rounded[axis] = (Real)(int64_t)gradient[axis];
    }
    if (withSums) addVirial(&total, r, rounded);
  }
  FOR_AXES(axis) ATOMIC_ADD_64(forces + 3 * (size_t)neighbors.slot + axis, (int64_t)total.force[axis]);
  finishSums(system, term, &total, copies, space, withSums);
}

FORCE_KERNELS(stillingerWeber, STILLINGER_WEBER_PARAMETERS, STILLINGER_WEBER_ARGUMENTS)

CLOSE_NAMESPACE
