// Filling, copying and swapping replicas.
#pragma once

#include "gpu/kernels/tiles.h"
#include "shared/random.h"

OPEN_KERNELS

// One thread for each spin and tile. A given start has one element for each spin. In a slab, spins have `names`.
KERNEL(fillSpins, (Tiling tiling, Key key, uint32_t isGiven, uint32_t isSlab, GLOBAL const uint32_t* names,
                   GLOBAL const uint32_t* siteOf, GLOBAL const uint32_t* given, GLOBAL uint32_t* spins)) {
  const uint32_t spin = THREAD % tiling.sites, tile = THREAD / tiling.sites;
  if (tile >= tiling.count) return;
  spins += startOf(tiling, tile, 0) + AT(siteOf[spin]);
  for (uint32_t quarter = 0; quarter < 4; quarter++) {
    const Draw bits = draw(key, kForStart, quarter, tiling.firstName + tile, isSlab ? names[spin] : spin);
    UNROLL
    for (int k = 0; k < 4; k++) spins[4 * quarter + k] = isGiven ? given[spin] : bits.word[k];
  }
}

// Afterwards, bit j of word i is what bit i of word j was.
FUNCTION void transposeBits(uint32_t* words) {
  UNROLL
  for (int level = 0; level < 5; level++) {
    const int size = 16 >> level;
    const uint32_t mask = ~0u / ((1u << size) + 1);
    UNROLL
    for (int k = 0; k < 32; k++) {
      if (k & size) continue;
      const uint32_t differ = (words[k] >> size ^ words[k | size]) & mask;
      words[k | size] ^= differ;
      words[k] ^= differ << size;
    }
  }
}

// Transposed, a slice of 32 spins of a replica is one integer, and copying them is one load. Both
// kernels have one thread for each element, tile and slice. `length` integers make a slice of all replicas.
KERNEL(sliceReplicas, (Tiling tiling, uint32_t firstSlice, uint32_t slices, uint32_t length,
                       GLOBAL const uint32_t* RESTRICT spins, GLOBAL uint32_t* RESTRICT byReplica)) {
  uint32_t slice = THREAD;
  const uint32_t element = takeDigit(&slice, kWordElements), tile = takeDigit(&slice, tiling.count);
  if (slice >= slices) return;
  const uint32_t firstSite = 32 * (firstSlice + slice);
  spins += startOf(tiling, tile, element) + AT(firstSite);
  uint32_t words[32];
  UNROLL
  for (uint32_t k = 0; k < 32; k++) words[k] = firstSite + k < tiling.sites ? spins[AT(k)] : 0;
  transposeBits(words);
  byReplica += (size_t)slice * length + tile * kTileLanes + element;
  UNROLL
  for (uint32_t bit = 0; bit < 32; bit++) byReplica[AT(bit)] = words[bit];
}

KERNEL(gatherReplicas,
       (Tiling tiling, uint32_t firstSlice, uint32_t slices, uint32_t length, GLOBAL const uint32_t* RESTRICT sources,
        GLOBAL const uint32_t* RESTRICT byReplica, GLOBAL uint32_t* RESTRICT spins)) {
  uint32_t slice = THREAD;
  const uint32_t element = takeDigit(&slice, kWordElements), tile = takeDigit(&slice, tiling.count);
  if (slice >= slices) return;
  byReplica += (size_t)slice * length;
  uint32_t words[32];
  UNROLL
  for (uint32_t bit = 0; bit < 32; bit++) {
    const uint32_t replica = tile * kTileLanes + bit * kWordElements + element;
    words[bit] = replica < tiling.width ? byReplica[sources[replica]] : 0;
  }
  transposeBits(words);
  const uint32_t firstSite = 32 * (firstSlice + slice);
  spins += startOf(tiling, tile, element) + AT(firstSite);
  UNROLL
  for (uint32_t k = 0; k < 32; k++)
    if (firstSite + k < tiling.sites) spins[AT(k)] = words[k];
}

#define kSwappedSites 64u

// One thread for each element, run of sites, column of tiles and pair of rows.
KERNEL(swapReplicas, (Tiling tiling, uint32_t firstRow, uint32_t pairs, GLOBAL const uint8_t* RESTRICT accepted,
                      GLOBAL uint32_t* RESTRICT spins)) {
  uint32_t pair = THREAD;
  const uint32_t element = takeDigit(&pair, kWordElements),
                 first = takeDigit(&pair, (tiling.sites + kSwappedSites - 1) / kSwappedSites) * kSwappedSites,
                 column = takeDigit(&pair, tiling.perRow);
  if (pair >= pairs) return;
  accepted += (size_t)pair * tiling.width + firstReplicaOf(tiling, column);
  uint32_t mask = 0;
  for (uint32_t lane = element; lane < lanesOf(tiling, column); lane += kWordElements)
    mask |= (uint32_t)accepted[lane] << lane / kWordElements;
  const uint32_t tile = (firstRow + 2 * pair) * tiling.perRow + column;
  GLOBAL uint32_t *hot = spins + startOf(tiling, tile, element),
                  *cold = spins + startOf(tiling, tile + tiling.perRow, element);
  for (uint32_t site = first; site < LESSER(first + kSwappedSites, tiling.sites); site++) {
    const uint32_t a = hot[AT(site)], b = cold[AT(site)], differ = (a ^ b) & mask;
    hot[AT(site)] = a ^ differ;
    cold[AT(site)] = b ^ differ;
  }
}

KERNEL(unpackReplica, (Tiling tiling, GLOBAL const uint32_t* complement, GLOBAL const uint32_t* siteOf,
                       GLOBAL const uint32_t* spins, GLOBAL int8_t* state)) {
  if (THREAD >= tiling.sites) return;
  const uint32_t replica = ~*complement, lane = replica % tiling.lanesPerTile;
  const uint32_t word =
      spins[startOf(tiling, replica / tiling.lanesPerTile, lane % kWordElements) + AT(siteOf[THREAD])];
  state[THREAD] = word >> lane / kWordElements & 1 ? -1 : 1;
}

CLOSE_NAMESPACE
