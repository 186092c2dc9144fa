// What all potentials do: go through a slot's neighbours, and add up in fixed point.
#pragma once

#include "gpu/kernels/search.h"

OPEN_KERNELS

// Of one term of the Hamiltonian.
typedef struct {
  double weight, cutoff;
  uint32_t index, kinds, capacity;
} Term;

// The parameters that every force kernel starts with.
#define FORCE_PARAMETERS                                                                                              \
  System system, Term term, GLOBAL Copy *copies, GLOBAL const Search *searches, GLOBAL const Packed *RESTRICT packed, \
      GLOBAL const uint32_t *RESTRICT counts, GLOBAL const uint32_t *RESTRICT lists

typedef struct {
  Frame frame;
  Packed own;
  uint32_t slot, count, stride;
  GLOBAL const Packed* packed;
  GLOBAL const uint32_t* list;
} Neighbors;

// A padding thread has none.
FUNCTION Neighbors neighborsOf(System system, Term term, GLOBAL const Search* searches, GLOBAL const Packed* packed,
                               GLOBAL const uint32_t* counts, GLOBAL const uint32_t* lists) {
  Neighbors neighbors;
  GLOBAL const Search* search = searches + copyOfThread(system);
  neighbors.frame = frameOf(search, search->images);
  neighbors.slot = atomOfThread(system);
  neighbors.own = packed[THREAD];
  neighbors.count = counts[THREAD];
  neighbors.stride = system.padded;
  neighbors.packed = packed + firstOfCopy(system);
  neighbors.list = lists + firstOfCopy(system) * term.capacity + neighbors.slot;
  return neighbors;
}

typedef struct {
  uint32_t slot, kind, nextSlot;
  Real r[3], squared;
} Pair;

// Returns a rank to start from.
FUNCTION uint32_t startPairs(const Neighbors* neighbors, Pair* pair) {
  pair->nextSlot = neighbors->count > 0 ? *neighbors->list : 0;
  return 0;
}

// False for the atom itself. The list comes from memory, so it is read one entry ahead.
FUNCTION bool pairUp(const Neighbors* neighbors, uint32_t rank, int32_t image, const bool hasImages, Pair* pair) {
  pair->slot = pair->nextSlot;
  if (rank + 1 < neighbors->count) pair->nextSlot = neighbors->list[(size_t)(rank + 1) * neighbors->stride];
  const Packed other = neighbors->packed[pair->slot];
  pair->kind = (uint32_t)other.kind;
  pair->squared = separate(&neighbors->frame, neighbors->own, other, image, hasImages, pair->r);
  return hasImages ? !isItself(&neighbors->frame, neighbors->slot, pair->slot, image) : pair->slot != neighbors->slot;
}

// Most cells are wide enough for the nearest image to be the only one, and get a loop of their own.
// clang-format off
#define FOR_PAIRS(pair, neighbors)                                                                    \
  Pair pair;                                                                                          \
  UNROLL for (int hasImages = 0; hasImages < 2; hasImages++)                                          \
    if (hasImages == (neighbors.frame.imageCount > 1))                                                \
      KEEP_ROLLED for (int32_t image = 0; image < (hasImages ? neighbors.frame.imageCount : 1); image++) \
        KEEP_ROLLED for (uint32_t rank = startPairs(&neighbors, &pair); rank < neighbors.count; rank++) \
          if (pairUp(&neighbors, rank, image, hasImages, &pair))
// clang-format on

// Sums wrap round rather than overflow. `bound` is a limit on them all, which shows whether they did.
typedef struct {
  Real forceScale, energyScale, virialScale, length, perLength, bound;
  uint64_t force[3], sums[7];
} Accumulator;

FUNCTION Accumulator accumulatorFor(System system, Term term) {
  const double energyScale = FIXED_ONE / system.energy, virialScale = term.weight * energyScale;
  const Accumulator empty = {(Real)(virialScale * system.length),
                             (Real)energyScale,
                             (Real)virialScale,
                             (Real)system.length,
                             (Real)(1 / system.length),
                             0,
                             {0, 0, 0},
                             {0, 0, 0, 0, 0, 0, 0}};
  return empty;
}

FUNCTION uint64_t toFixed(Real value) { return (uint64_t)NEAREST_INT64(value); }

FUNCTION void addEnergy(Accumulator* total, Real energy) {
  total->sums[0] += toFixed(energy * total->energyScale);
  total->bound += fabs(energy * total->energyScale);
}

// Takes off r ⊗ gradient, the latter in the fixed point of energies.
FUNCTION void addVirial(Accumulator* total, const Real* r, const Real* gradient) {
  FOR_AXES(axis) total->sums[1 + axis] -= toFixed(r[axis] * gradient[axis]);
  total->sums[4] -= toFixed(r[0] * gradient[1]);
  total->sums[5] -= toFixed(r[0] * gradient[2]);
  total->sums[6] -= toFixed(r[1] * gradient[2]);
}

// This end's share of a pair that is met from both. `slopeOverR` is u′(r)/r.
FUNCTION void addPair(Accumulator* total, const Pair* pair, Real energy, Real slopeOverR, const bool withSums) {
  const Real scaled = slopeOverR * total->forceScale;
  total->bound = fma(fabs(scaled), fma(pair->squared, total->perLength, total->length), total->bound);
  Real halfGradient[3];
  FOR_AXES(axis) {
    total->force[axis] += toFixed(scaled * pair->r[axis]);
    halfGradient[axis] = slopeOverR * total->virialScale * (Real)0.5 * pair->r[axis];
  }
  if (!withSums) return;
  addEnergy(total, energy * (Real)0.5);
  addVirial(total, pair->r, halfGradient);
}

// `space` is needed with sums alone.
FUNCTION void finishSums(System system, Term term, const Accumulator* total, GLOBAL Copy* copies, LOCAL double* space,
                         const bool withSums) {
  GLOBAL Copy* copy = copies + copyOfThread(system);
  if (!(total->bound < (Real)0x1p62)) ATOMIC_MAX(&copy->fault, (uint32_t)kBeyondFixedPoint);
  if (!withSums) return;
  double values[7];
  UNROLL
  for (int k = 0; k < 7; k++) values[k] = (double)(int64_t)total->sums[k] * (1 / FIXED_ONE);
  addUpGroup(system, values, 7, space, copy->terms[term.index], &copy->fault);
}

// Makes two kernels of a function: `name`, and `nameWithSums`, which also finds the energy and virial.
// Both `parameters` and `arguments` are macros that list them.
#define FORCE_KERNELS(name, parameters, arguments) \
  KERNEL(name, (parameters)) {                     \
    GROUP_MEMORY double space[1];                  \
    name##Of(arguments, space, false);             \
  }                                                \
  KERNEL(name##WithSums, (parameters)) {           \
    GROUP_MEMORY double space[7 * kLargestGroup];  \
    name##Of(arguments, space, true);              \
  }

#define FORCE_ARGUMENTS system, term, copies, searches, packed, counts, lists

CLOSE_NAMESPACE
