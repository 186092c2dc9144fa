// A generator runs through the sites of its chunk in order, which alone would leave few threads for a
// small population, and one per element for a graph whose chunks depend on each other. So a cheap pass
// first notes each generator's state at each site. All the sites of a *layer*, a run of sites that share
// no bond, can then be updated at once, with the same bits.
#pragma once

#include "gpu/kernels/tiles.h"
#include "shared/random.h"

OPEN_KERNELS

// Layers of some tiles. A stage of several layers has one group for each tile, which can wait for itself.
typedef struct {
  uint32_t firstTile, firstLayer, endLayer, groupsPerTile;
} Stage;

FUNCTION uint32_t tileOf(Stage stage) { return stage.firstTile + GROUP / stage.groupsPerTile; }

// `generators` is how many each element has.
FUNCTION size_t seedOf(Tiling tiling, Stage stage, uint32_t site, uint32_t generators, uint32_t stream) {
  return AT((size_t)(tileOf(stage) - stage.firstTile) * tiling.sites + site) * generators + stream;
}

FUNCTION uint32_t afterBarrier(uint32_t layer) {
  BARRIER();
  return layer + 1;
}

// An item is 16 × site + element.
#define FOR_SEEDED_SITES(item, stage, firstSites)                                                          \
  for (uint32_t layer = stage.firstLayer; layer < stage.endLayer; layer = afterBarrier(layer))             \
    for (size_t item = AT(firstSites[layer]) + GROUP % stage.groupsPerTile * GROUP_SIZE + THREAD_IN_GROUP; \
         item < AT(firstSites[layer + 1]); item += stage.groupsPerTile * GROUP_SIZE)

FUNCTION uint32_t bandsOf(Tiling tiling, uint32_t tile) {
  return (lanesOf(tiling, tile) + kBandLanes - 1) / kBandLanes;
}

// One thread for each stream, chunk and tile. Multispin sweeps have three generators per element, which
// draw three times per site; the others have two, which draw twice per band.
KERNEL(seedSites, (Tiling tiling, Key key, uint64_t number, uint32_t firstTile, uint32_t tiles, uint32_t chunkCount,
                   uint32_t generators, GLOBAL const Chunk* chunks, GLOBAL Romu* seeds)) {
  const uint32_t streams = generators * kWordElements;
  uint32_t offset = THREAD;
  const uint32_t stream = takeDigit(&offset, streams), index = takeDigit(&offset, chunkCount);
  if (offset >= tiles) return;
  const Chunk chunk = chunks[index];
  const uint32_t draws = generators == 3 ? 3 : 2 * bandsOf(tiling, firstTile + offset);
  Romu noise = seedRomu(draw(key, kForSweep, number, tiling.firstName + firstTile + offset, chunk.name), stream);
  for (uint32_t site = chunk.begin; site < chunk.end; site++) {
    seeds[((size_t)offset * tiling.sites + site) * streams + stream] = noise;
    for (uint32_t k = 0; k < draws; k++) nextOf(&noise);
  }
}

CLOSE_NAMESPACE
