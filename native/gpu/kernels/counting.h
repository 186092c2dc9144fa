// Counts of set bits, lane by lane, in bit-sliced counters. A thread takes one element of a stretch of
// sites or bonds, and adds its 32 counts to totals that start at zero.
#pragma once

#include "gpu/kernels/tiles.h"

OPEN_KERNELS

#define kCounterPlanes 11
#define kLongestStretch 2040u

// A tile's spins; or, with a partner, where they differ from the partner's 16 × shift lanes further on.
// Its first `lanes` lanes have the entries from `first` on in a list of readings.
typedef struct {
  uint32_t tile, hasPartner, partner, shift, lanes, first;
} View;

FUNCTION uint32_t wordOf(View view, Tiling tiling, GLOBAL const uint32_t* spins, uint32_t element, uint32_t site) {
  const uint32_t own = spins[startOf(tiling, view.tile, element) + AT(site)];
  return view.hasPartner ? own ^ spins[startOf(tiling, view.partner, element) + AT(site)] >> view.shift : own;
}

// Adds a and b to the digit, and returns the carry.
FUNCTION uint32_t addBoth(uint32_t* digit, uint32_t a, uint32_t b) {
  const uint32_t carry = (a & b) | ((a | b) & *digit);
  *digit ^= a ^ b;
  return carry;
}

FUNCTION void countFour(uint32_t* planes, const uint32_t* words) {
  const uint32_t first = addBoth(planes, words[0], words[1]), second = addBoth(planes, words[2], words[3]);
  uint32_t carry = addBoth(planes + 1, first, second);
  UNROLL
  for (int plane = 2; plane < kCounterPlanes; plane++) carry = addBoth(planes + plane, carry, 0);
}

FUNCTION void addCounts(const uint32_t* planes, uint32_t element, uint32_t lanes, GLOBAL int32_t* totals) {
  for (uint32_t bit = 0, lane = element; lane < lanes; bit++, lane += kWordElements) {
    uint32_t count = 0;
    UNROLL
    for (int plane = 0; plane < kCounterPlanes; plane++) count |= (planes[plane] >> bit & 1) << plane;
    ATOMIC_ADD(totals + lane, (int32_t)count);
  }
}

// Entries of a list of sites that lie in one plane of the lattice.
typedef struct {
  uint32_t begin, end, plane;
} SiteStretch;

// Totals are by view, plane and lane.
KERNEL(countSites, (Tiling tiling, uint32_t firstView, uint32_t viewCount, uint32_t stretchCount, uint32_t planeCount,
                    GLOBAL const View* views, GLOBAL const SiteStretch* stretches, GLOBAL const uint32_t* sites,
                    GLOBAL const uint32_t* RESTRICT spins, GLOBAL int32_t* totals)) {
  uint32_t offset = THREAD;
  const uint32_t element = takeDigit(&offset, kWordElements), index = takeDigit(&offset, stretchCount);
  if (offset >= viewCount) return;
  const View view = views[firstView + offset];
  const SiteStretch stretch = stretches[index];
  uint32_t planes[kCounterPlanes] = {0};
  for (uint32_t k = stretch.begin; k < stretch.end; k += 4) {
    uint32_t words[4];
    UNROLL
    for (uint32_t j = 0; j < 4; j++)
      words[j] = k + j < stretch.end ? wordOf(view, tiling, spins, element, sites[k + j]) : 0;
    countFour(planes, words);
  }
  addCounts(planes, element, view.lanes, totals + ((size_t)offset * planeCount + stretch.plane) * kTileLanes);
}

// Signs have `signStride` elements per bond: 16 across samples, 1 for one sample, and 0 to ignore them.
FUNCTION void countBondsOf(View view, Tiling tiling, uint32_t element, uint32_t begin, uint32_t end,
                           GLOBAL const Bond* bonds, GLOBAL const uint32_t* signs, uint32_t signStride,
                           GLOBAL const uint32_t* spins, GLOBAL int32_t* totals) {
  uint32_t planes[kCounterPlanes] = {0};
  for (uint32_t k = begin; k < end; k += 4) {
    uint32_t words[4] = {0, 0, 0, 0};
    UNROLL
    for (uint32_t j = 0; j < 4; j++) {
      if (k + j >= end) continue;
      const Bond ends = bonds[k + j];
      words[j] = wordOf(view, tiling, spins, element, ends.first) ^ wordOf(view, tiling, spins, element, ends.second);
      if (signStride > 0) words[j] ^= signs[(size_t)(k + j) * signStride + (signStride > 1 ? element : 0)];
    }
    countFour(planes, words);
  }
  addCounts(planes, element, view.lanes, totals);
}

// The bonds, cut into stretches of one length.
typedef struct {
  uint32_t bonds, length, count;
} BondStretches;

// Totals are by row and replica.
KERNEL(countUnsatisfied,
       (Tiling tiling, BondStretches stretches, uint32_t signStride, GLOBAL const Bond* RESTRICT bonds,
        GLOBAL const uint32_t* RESTRICT signs, GLOBAL const uint32_t* RESTRICT spins, GLOBAL int32_t* totals)) {
  uint32_t tile = THREAD;
  const uint32_t element = takeDigit(&tile, kWordElements),
                 begin = takeDigit(&tile, stretches.count) * stretches.length;
  if (tile >= tiling.count) return;
  const View view = {tile, 0, 0, 0, lanesOf(tiling, tile), 0};
  countBondsOf(view, tiling, element, begin, LESSER(begin + stretches.length, stretches.bonds), bonds, signs,
               signStride, spins,
               totals + (size_t)(tile / tiling.perRow) * tiling.width + firstReplicaOf(tiling, tile));
}

// Also clears the counts for the next time.
KERNEL(countsToEnergies,
       (uint32_t replicas, uint32_t bonds, double strength, GLOBAL int32_t* unsatisfied, GLOBAL double* energies)) {
  if (THREAD >= replicas) return;
  energies[THREAD] = strength * (2.0 * unsatisfied[THREAD] - bonds);
  unsatisfied[THREAD] = 0;
}

// The bonds whose two ends differ, in each view that has a partner. Totals are by entry of the readings.
KERNEL(countBrokenLinks,
       (Tiling tiling, BondStretches stretches, uint32_t viewCount, GLOBAL const View* views,
        GLOBAL const Bond* RESTRICT bonds, GLOBAL const uint32_t* RESTRICT spins, GLOBAL int32_t* totals)) {
  uint32_t index = THREAD;
  const uint32_t element = takeDigit(&index, kWordElements),
                 begin = takeDigit(&index, stretches.count) * stretches.length;
  if (index >= viewCount) return;
  const View view = views[index];
  if (view.hasPartner)
    countBondsOf(view, tiling, element, begin, LESSER(begin + stretches.length, stretches.bonds), bonds, spins, 0,
                 spins, totals + view.first);
}

CLOSE_NAMESPACE
