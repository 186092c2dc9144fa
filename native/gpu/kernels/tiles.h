// Packed spins on a device. They lie as on the CPU, by tile, site and element, and 16 threads in a row
// take the 16 elements of a word. So every access is to 64 whole, aligned bytes, on any graph.
#pragma once

#include "gpu/kernels/prelude.h"
#include "shared/spin_words.h"

OPEN_KERNELS

typedef struct {
  uint32_t sites, width, lanesPerTile, perRow, count;
  // What noise knows the first tile as.
  uint32_t firstName;
} Tiling;

FUNCTION uint32_t firstReplicaOf(Tiling tiling, uint32_t tile) { return tile % tiling.perRow * tiling.lanesPerTile; }

FUNCTION uint32_t lanesOf(Tiling tiling, uint32_t tile) {
  return LESSER(tiling.lanesPerTile, tiling.width - firstReplicaOf(tiling, tile));
}

// Where an element of a tile's first word is. That of a site is AT(site) further on.
FUNCTION size_t startOf(Tiling tiling, uint32_t tile, uint32_t element) {
  return (size_t)tile * tiling.sites * kWordElements + element;
}

#define AT(site) ((size_t)(site) * kWordElements)

// Takes the next digit off a thread's number.
FUNCTION uint32_t takeDigit(uint32_t* number, uint32_t base) {
  const uint32_t digit = *number % base;
  *number /= base;
  return digit;
}

CLOSE_NAMESPACE
