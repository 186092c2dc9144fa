// Population annealing's weights and resampling, for any model (Barash et al. 2017, section 3).
// Kernels that add to one total have partialsFor(replicas) threads, to keep their atomics few.
#pragma once

#include "gpu/kernels/reduction.h"
#include "shared/annealing.h"

OPEN_KERNELS

// All start at zero.
typedef struct {
  uint64_t weight, assigned, kept, copies;
} ShareTotals;

KERNEL(countFamilies, (uint32_t replicas, GLOBAL const uint32_t* families, GLOBAL uint32_t* sizes)) {
  if (THREAD < replicas) ATOMIC_ADD(sizes + families[THREAD], 1u);
}

KERNEL(takeCensusPartials,
       (uint32_t replicas, uint32_t families, GLOBAL const double* RESTRICT now, GLOBAL const double* RESTRICT before,
        GLOBAL const uint32_t* RESTRICT familySizes, GLOBAL double* RESTRICT partials)) {
  if (THREAD < partialsFor(replicas))
    censusPartial(now, before, now[0], before[0], replicas, familySizes, families, THREAD,
                  partials + (size_t)THREAD * kCensusColumns);
}

// Gives the complement of its number, so that the search can start from zero. Without one, gives the last.
KERNEL(findFirstWith, (uint32_t replicas, double energy, GLOBAL const double* energies, GLOBAL uint32_t* complement)) {
  const uint32_t stride = partialsFor(replicas);
  uint32_t found = THREAD == 0 ? ~(replicas - 1) : 0;
  for (uint32_t replica = THREAD; THREAD < stride && replica < replicas; replica += stride)
    found = energies[replica] == energy ? GREATER(found, ~replica) : found;
  if (found != 0) ATOMIC_MAX(complement, found);
}

KERNEL(weighReplicas, (uint32_t replicas, double lowest, double betaStep, GLOBAL const double* RESTRICT energies,
                       GLOBAL uint64_t* RESTRICT shares, GLOBAL ShareTotals* totals)) {
  const uint32_t stride = partialsFor(replicas);
  if (THREAD >= stride) return;
  uint64_t total = 0;
  for (uint32_t replica = THREAD; replica < replicas; replica += stride)
    total += shares[replica] = weightOf(energies[replica] - lowest, betaStep);
  ATOMIC_ADD_64(&totals->weight, total);
}

KERNEL(shareOut, (uint32_t replicas, uint32_t target, GLOBAL uint64_t* RESTRICT shares, GLOBAL ShareTotals* totals)) {
  const uint32_t stride = partialsFor(replicas);
  if (THREAD >= stride) return;
  const double perWeight = sharePerWeight(target, totals->weight);
  uint64_t assigned = 0, kept = 0;
  for (uint32_t replica = THREAD; replica < replicas; replica += stride) {
    const uint64_t share = shareOf(shares[replica], perWeight);
    shares[replica] = share;
    assigned += share;
    kept += LESSER(share, ONE_COPY);
  }
  ATOMIC_ADD_64(&totals->assigned, assigned);
  ATOMIC_ADD_64(&totals->kept, kept);
}

KERNEL(giveLeftover, (uint64_t leftover, GLOBAL const uint32_t* heaviestComplement, GLOBAL uint64_t* shares)) {
  if (THREAD == 0) shares[~*heaviestComplement] += leftover;
}

// Turns shares into whole copies. Systematic resampling needs their prefix sum, `earlier`.
KERNEL(roundShares,
       (uint32_t replicas, uint32_t isSystematic, Key key, uint64_t step, GLOBAL const uint64_t* RESTRICT earlier,
        GLOBAL uint64_t* RESTRICT shares, GLOBAL ShareTotals* totals)) {
  const uint32_t stride = partialsFor(replicas);
  if (THREAD >= stride) return;
  const uint32_t common = roundingNoise(key, step, 0).word[0];
  uint64_t total = 0;
  for (uint32_t replica = THREAD; replica < replicas; replica += stride) {
    uint32_t fraction;
    if (isSystematic) {
      fraction = common + (uint32_t)earlier[replica];
    } else {
      const Draw own = roundingNoise(key, step, replica);
      fraction = replica & 2 ? (replica & 1 ? own.word[3] : own.word[2]) : replica & 1 ? own.word[1] : own.word[0];
    }
    total += shares[replica] = (shares[replica] + fraction) >> 32;
  }
  ATOMIC_ADD_64(&totals->copies, total);
}

FUNCTION bool isVacant(uint32_t place, uint32_t oldSize, GLOBAL const uint64_t* copies) {
  return place >= oldSize || copies[place] == 0;
}

// Vacancies go in the high half of a mark and surplus copies in the low, so one prefix sum ranks both.
KERNEL(markMoves, (uint32_t oldSize, uint32_t newSize, GLOBAL const uint64_t* copies, GLOBAL uint64_t* marks)) {
  const uint32_t place = THREAD;
  if (place >= GREATER(oldSize, newSize)) return;
  if (isVacant(place, oldSize, copies)) marks[place] = place < newSize ? (uint64_t)1 << 32 : 0;
  else marks[place] = copies[place] - (place < newSize ? 1 : 0);
}

// The k-th vacancy gets the k-th surplus copy. No source is vacant, so nothing is both read and written.
KERNEL(fillVacancies, (uint32_t oldSize, uint32_t newSize, GLOBAL const uint64_t* copies, GLOBAL const uint64_t* ranks,
                       GLOBAL uint32_t* sources, GLOBAL double* energies, GLOBAL uint32_t* families)) {
  const uint32_t place = THREAD;
  if (place >= newSize) return;
  sources[place] = place;
  if (!isVacant(place, oldSize, copies)) return;
  const uint32_t rank = (uint32_t)(ranks[place] >> 32);
  uint32_t low = 0, high = oldSize;
  while (high - low > 1) {
    const uint32_t middle = (low + high) / 2;
    if ((uint32_t)ranks[middle] <= rank) low = middle;
    else high = middle;
  }
  sources[place] = low;
  energies[place] = energies[low];
  families[place] = families[low];
}

KERNEL(countEnergies, (uint32_t replicas, double origin, double binsPerEnergy, int64_t firstBin,
                       GLOBAL const double* energies, GLOBAL uint64_t* counts)) {
  if (THREAD < replicas)
    ATOMIC_ADD_64(counts + (energyBin(energies[THREAD], origin, binsPerEnergy) - firstBin), (uint64_t)1);
}

KERNEL(markFamilies, (uint32_t replicas, double highest, GLOBAL const double* energies, GLOBAL const uint32_t* families,
                      GLOBAL uint32_t* marks)) {
  if (THREAD < replicas && energies[THREAD] <= highest) ATOMIC_MAX(marks + families[THREAD], 1u);
}

CLOSE_NAMESPACE
