// Sweeps for couplings of one size, with the noise and so the bits of the CPU's. The flip probability
// depends only on the number of unsatisfied bonds. `levels` is the count past which it stops growing:
// half the degree for Metropolis, the whole degree for the heat bath.
#pragma once

#include "gpu/kernels/seeded_sites.h"

OPEN_KERNELS

// Over a fixed range, so that loops unroll before the bound is known.
#define UP_TO(k, bound)                              \
  UNROLL                                             \
  for (int k = 0; k <= kLargestMultispinDegree; k++) \
    if (k < (bound))

// atLeast[k] marks the lanes in which more than k of the inputs so far are set.
FUNCTION void countInput(uint32_t* atLeast, uint32_t input, const int levels) {
  UNROLL
  for (int k = kLargestMultispinDegree - 1; k > 0; k--)
    if (k < levels) atLeast[k] |= atLeast[k - 1] & input;
  atLeast[0] |= input;
}

typedef struct {
  // All ones where a plane's threshold bit changes from one level to the next.
  uint32_t change[kNoisePlanes][kLargestMultispinDegree + 1];
  uint32_t lowBits[kLargestMultispinDegree + 1];
} SlicedRule;

FUNCTION void sliceRule(GLOBAL const FlipRule* rule, const int levels, SlicedRule* sliced) {
  uint32_t before = 0;
  UP_TO(level, levels + 1) {
    const uint64_t threshold = rule->fineThreshold[level];
    const uint32_t changed = (uint32_t)(threshold >> 32) ^ before;
    before ^= changed;
    sliced->lowBits[level] = (uint32_t)threshold;
    UNROLL
    for (int plane = 0; plane < kNoisePlanes; plane++) sliced->change[plane][level] = 0u - (changed >> plane & 1);
  }
}

// Replicas of one sample need noise of their own (Barash et al. 2017). Each lane compares eight random
// bit planes with the high bits of its threshold, from the lowest plane up; one 32-bit draw settles ties.
// A link's `bond` is its sign here: all ones if negative.
FUNCTION uint32_t updatedReplicas(uint32_t spin, GLOBAL const uint32_t* spins, GLOBAL const Link* RESTRICT links,
                                  const SlicedRule* rule, Romu* noise, const int degree, const int levels) {
  uint32_t atLeast[kLargestMultispinDegree + 1] = {0};
  UP_TO(k, degree) {
    const Link link = links[k];
    countInput(atLeast, spins[AT(link.neighbor)] ^ spin ^ link.bond, levels);
  }
  const uint32_t tieBreak = nextOf(noise);
  uint32_t below = tieBreak < rule->lowBits[0] ? ~0u : 0u;
  UP_TO(level, levels) below = tieBreak < rule->lowBits[level + 1] ? below | atLeast[level] : below & ~atLeast[level];
  UNROLL
  for (int plane = 0; plane < kNoisePlanes; plane++) {
    uint32_t thresholdBit = rule->change[plane][0];
    UP_TO(level, levels) thresholdBit ^= atLeast[level] & rule->change[plane][level + 1];
    // The plane holds the complement of the random digit.
    const uint32_t digit = nextOf(noise + (plane + 1) % 3);
    below = (thresholdBit & below) | ((thresholdBit | below) & digit);
  }
  return spin ^ below;
}

// Sites from firstSite to endSite share no bond, and lie in the given chunks.
typedef struct {
  Key key;
  uint64_t number;
  uint32_t firstChunk, chunks, firstSite, endSite;
} Pass;

// One thread for each element, chunk and tile. The chunks must be whole. `others` is `spins` again:
// no word that is read through it is written during the pass.
FUNCTION void sweepChunkOfReplicas(Tiling tiling, Pass pass, GLOBAL const Chunk* chunks, GLOBAL const FlipRule* rules,
                                   GLOBAL const Link* RESTRICT links, GLOBAL const uint32_t* RESTRICT others,
                                   GLOBAL uint32_t* RESTRICT spins, const int degree, const int levels) {
  uint32_t tile = THREAD;
  const uint32_t element = takeDigit(&tile, kWordElements), index = takeDigit(&tile, pass.chunks);
  if (tile >= tiling.count) return;
  const Chunk chunk = chunks[pass.firstChunk + index];
  const Draw seed = draw(pass.key, kForSweep, pass.number, tiling.firstName + tile, chunk.name);
  Romu noise[3];
  UNROLL
  for (uint32_t k = 0; k < 3; k++) noise[k] = seedRomu(seed, k * kWordElements + element);
  SlicedRule rule;
  sliceRule(rules + tile / tiling.perRow, levels, &rule);
  others += startOf(tiling, tile, element);
  spins += startOf(tiling, tile, element) + AT(chunk.begin);
  links += (size_t)chunk.begin * degree;
  KEEP_ROLLED
  for (uint32_t site = chunk.begin; site < chunk.end; site++, spins += kWordElements, links += degree)
    *spins = updatedReplicas(*spins, others, links, &rule, noise, degree, levels);
}

FUNCTION void sweepSeededReplicas(Tiling tiling, Stage stage, GLOBAL const uint32_t* firstSites,
                                  GLOBAL const FlipRule* rules, GLOBAL const Link* links, GLOBAL const Romu* seeds,
                                  GLOBAL uint32_t* spins, const int degree, const int levels) {
  const uint32_t tile = tileOf(stage);
  FOR_SEEDED_SITES(item, stage, firstSites) {
    const uint32_t site = (uint32_t)(item / kWordElements), element = item % kWordElements;
    GLOBAL uint32_t* own = spins + startOf(tiling, tile, element);
    Romu noise[3];
    UNROLL
    for (uint32_t k = 0; k < 3; k++) noise[k] = seeds[seedOf(tiling, stage, site, 3, k * kWordElements + element)];
    SlicedRule rule;
    sliceRule(rules + tile / tiling.perRow, levels, &rule);
    own[AT(site)] = updatedReplicas(own[AT(site)], own, links + (size_t)site * degree, &rule, noise, degree, levels);
  }
}

#define kTilesSharingSigns 4

// One random number per site and tile serves all lanes, which hold different samples (Lulli, Bernaschi
// and Parisi 2015). One thread for each element, generator, chunk and four tiles, which share each word
// of couplings while it is in a register. Generator g serves sites g, g + 16 and so on of its chunk.
FUNCTION void sweepChunkOfSamples(Tiling tiling, Pass pass, GLOBAL const Chunk* chunks, GLOBAL const FlipRule* rules,
                                  GLOBAL const Link* RESTRICT links, GLOBAL const uint32_t* RESTRICT signs,
                                  GLOBAL const uint32_t* RESTRICT others, GLOBAL uint32_t* RESTRICT spins,
                                  const int degree, const int levels) {
  uint32_t group = THREAD;
  const uint32_t element = takeDigit(&group, kWordElements), generator = takeDigit(&group, kWordElements),
                 index = takeDigit(&group, pass.chunks), firstTile = group * kTilesSharingSigns;
  if (firstTile >= tiling.count) return;
  const Chunk chunk = chunks[pass.firstChunk + index];
  const int tiles = (int)LESSER(tiling.count - firstTile, (uint32_t)kTilesSharingSigns);
  Romu noise[kTilesSharingSigns];
  uint32_t thresholds[kTilesSharingSigns][kLargestMultispinDegree + 1];
  UNROLL
  for (int t = 0; t < kTilesSharingSigns; t++) {
    const uint32_t tile = firstTile + (uint32_t)LESSER(t, tiles - 1);
    noise[t] = seedRomu(draw(pass.key, kForSweep, pass.number, tiling.firstName + tile, chunk.name), generator);
    UP_TO(level, levels + 1) thresholds[t][level] = rules[tile / tiling.perRow].threshold[level];
  }
  others += startOf(tiling, firstTile, element);
  spins += startOf(tiling, firstTile, element);

  KEEP_ROLLED
  for (uint32_t site = chunk.begin + generator; site < LESSER(chunk.end, pass.endSite); site += kWordElements) {
    uint32_t sign[kLargestMultispinDegree + 1], neighbor[kLargestMultispinDegree + 1];
    UP_TO(k, degree) {
      const Link link = links[(size_t)site * degree + k];
      sign[k] = signs[AT(link.bond) + element];
      neighbor[k] = link.neighbor;
    }
    UNROLL
    for (int t = 0; t < kTilesSharingSigns; t++) {
      const uint32_t uniform = nextOf(noise + t);
      if (t >= tiles || site < pass.firstSite) continue;
      const size_t tileStart = t * AT(tiling.sites);
      const uint32_t spin = spins[tileStart + AT(site)];
      uint32_t atLeast[kLargestMultispinDegree + 1] = {0};
      UP_TO(k, degree) countInput(atLeast, others[tileStart + AT(neighbor[k])] ^ spin ^ sign[k], levels);
      uint32_t flip = uniform < thresholds[t][0] ? ~0u : 0u;
      UP_TO(level, levels) flip |= uniform < thresholds[t][level + 1] ? atLeast[level] : 0u;
      spins[tileStart + AT(site)] = spin ^ flip;
    }
  }
}

#define MULTISPIN_KERNELS(degree, Rule, levels)                                                                    \
  KERNEL(sweepReplicas##degree##Rule, (Tiling tiling, Pass pass, GLOBAL const Chunk* chunks,                       \
                                       GLOBAL const FlipRule* rules, GLOBAL const Link* RESTRICT links,            \
                                       GLOBAL const uint32_t* RESTRICT others, GLOBAL uint32_t* RESTRICT spins)) { \
    sweepChunkOfReplicas(tiling, pass, chunks, rules, links, others, spins, degree, levels);                       \
  }                                                                                                                \
  KERNEL(sweepSeeded##degree##Rule,                                                                                \
         (Tiling tiling, Stage stage, GLOBAL const uint32_t* firstSites, GLOBAL const FlipRule* rules,             \
          GLOBAL const Link* links, GLOBAL const Romu* seeds, GLOBAL uint32_t* spins)) {                           \
    sweepSeededReplicas(tiling, stage, firstSites, rules, links, seeds, spins, degree, levels);                    \
  }                                                                                                                \
  KERNEL(sweepSamples##degree##Rule,                                                                               \
         (Tiling tiling, Pass pass, GLOBAL const Chunk* chunks, GLOBAL const FlipRule* rules,                      \
          GLOBAL const Link* RESTRICT links, GLOBAL const uint32_t* RESTRICT signs,                                \
          GLOBAL const uint32_t* RESTRICT others, GLOBAL uint32_t* RESTRICT spins)) {                              \
    sweepChunkOfSamples(tiling, pass, chunks, rules, links, signs, others, spins, degree, levels);                 \
  }

MULTISPIN_KERNELS(2, Metropolis, 1)
MULTISPIN_KERNELS(4, Metropolis, 2)
MULTISPIN_KERNELS(6, Metropolis, 3)
MULTISPIN_KERNELS(8, Metropolis, 4)
MULTISPIN_KERNELS(2, HeatBath, 2)
MULTISPIN_KERNELS(4, HeatBath, 4)
MULTISPIN_KERNELS(6, HeatBath, 6)
MULTISPIN_KERNELS(8, HeatBath, 8)

CLOSE_NAMESPACE
