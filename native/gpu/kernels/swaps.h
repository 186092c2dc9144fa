// The decisions of replica exchange, for any model.
#pragma once

#include "gpu/kernels/prelude.h"
#include "shared/exchange.h"

OPEN_KERNELS

// One thread for each pair of rows and replica. Swaps are counted by pair of rows, in this many places
// each, so that few threads meet at one.
#define kSwapCounters 32u

KERNEL(decideSwaps,
       (uint32_t width, uint32_t pairs, Key key, uint64_t round, GLOBAL const double* betas, GLOBAL double* energies,
        GLOBAL uint8_t* headings, GLOBAL uint8_t* accepted, GLOBAL uint64_t* swaps)) {
  const uint32_t replica = THREAD % width, row = (uint32_t)(round % 2) + 2 * (THREAD / width);
  if (THREAD / width >= pairs) return;
  const size_t hot = (size_t)row * width + replica, cold = hot + width;
  const double hotEnergy = energies[hot], coldEnergy = energies[cold];
  const bool swapped =
      acceptsSwap(swapSeed(key, round, row), replica, betas[row + 1] - betas[row], hotEnergy, coldEnergy);
  accepted[THREAD] = swapped;
  if (!swapped) return;
  const uint8_t heading = headings[hot];
  headings[hot] = headings[cold], headings[cold] = heading;
  energies[hot] = coldEnergy, energies[cold] = hotEnergy;
  ATOMIC_ADD_64(swaps + row * kSwapCounters + replica % kSwapCounters, (uint64_t)1);
}

KERNEL(countRoundTrips, (uint32_t width, uint32_t rows, GLOBAL uint8_t* headings, GLOBAL uint64_t* roundTrips)) {
  if (THREAD < width && completesRoundTrip(headings + THREAD, headings + (size_t)(rows - 1) * width + THREAD))
    roundTrips[THREAD]++;
}

CLOSE_NAMESPACE
