// Sweeps and energies for any couplings on any graph, with the bits of the CPU's.
#pragma once

#include "gpu/kernels/seeded_sites.h"

OPEN_KERNELS

FUNCTION uint32_t flipThreshold(GLOBAL const FlipRule* rule, float slope, bool heatBath, int32_t spinTimesField) {
  // Adding this rounds to sixteenths, and leaves their number in the low bits.
  const float roundingShift = 0x1.8p19f;
  const float exponent =
      fmin(fmax((float)spinTimesField * slope, -kLargestExponent), heatBath ? kLargestExponent : 0.0f);
  const float shifted = exponent + roundingShift, rest = exponent - (shifted - roundingShift);
  const uint32_t sixteenths = BITS_OF_FLOAT(shifted);
  const float weight = FLOAT_OF_BITS(BITS_OF_FLOAT(rule->sixteenths[sixteenths & 15]) + (sixteenths >> 4 << 23)) *
                       (1 + rest * (kPowerOfTwoLinear + kPowerOfTwoQuadratic * rest));
  // Devices may divide floats inexactly; the quotient of the doubles rounds to the exact one.
  return (uint32_t)(heatBath ? rule->ceiling * (float)((double)weight / (double)(1 + weight)) : weight);
}

// As in CouplingView of spins/kernels.hpp.
typedef struct {
  GLOBAL const uint32_t* firstLink;
  GLOBAL const Link* links;
  GLOBAL const int32_t *doubled, *alignedFields;
} IntegerCouplings;

FUNCTION uint32_t entryOf(GLOBAL const int32_t* table, uint32_t index, uint32_t lane, const bool acrossSamples) {
  return (uint32_t)table[acrossSamples ? (size_t)index * kBandLanes + lane : index];
}

// Sums the fields of the lowest `width` bits, and marks those of the lowest `bits` that flip.
FUNCTION uint32_t realFlips(IntegerCouplings couplings, GLOBAL const uint32_t* spins, uint32_t site, uint32_t element,
                            GLOBAL const FlipRule* rule, Romu* noise, uint32_t bits, const uint32_t width,
                            const bool acrossSamples) {
  uint32_t field[32];
  UNROLL
  for (uint32_t b = 0; b < 32; b++)
    if (b < width) field[b] = entryOf(couplings.alignedFields, site, b * kWordElements + element, acrossSamples);
  KEEP_ROLLED
  for (uint32_t k = couplings.firstLink[site]; k < couplings.firstLink[site + 1]; k++) {
    const Link link = couplings.links[k];
    const uint32_t neighbor = spins[AT(link.neighbor)];
    UNROLL
    for (uint32_t b = 0; b < 32; b++) {
      if (b >= width) continue;
      const uint32_t coupling = entryOf(couplings.doubled, link.bond, b * kWordElements + element, acrossSamples);
      field[b] -= neighbor >> b & 1 ? coupling : 0;
    }
  }
  const uint32_t own = spins[AT(site)];
  const float slope = rule->slope;
  const bool heatBath = rule->heatBath != 0;
  uint32_t flips = 0;
  UNROLL
  for (uint32_t b = 0; b < 32; b++) {
    if (b >= width) continue;
    const uint32_t threshold = flipThreshold(rule, slope, heatBath, (int32_t)(own >> b & 1 ? 0u - field[b] : field[b]));
    flips |= (nextOf(noise + b % 2) >> 1 < threshold ? 1u : 0u) << b;
  }
  return flips & ~0u >> (32 - bits);
}

KERNEL(sweepReal, (Tiling tiling, Stage stage, uint32_t acrossSamples, GLOBAL const uint32_t* firstSites,
                   GLOBAL const FlipRule* rules, GLOBAL const uint32_t* firstLink, GLOBAL const Link* links,
                   GLOBAL const int32_t* doubled, GLOBAL const int32_t* alignedFields, GLOBAL const Romu* seeds,
                   GLOBAL uint32_t* spins)) {
  const uint32_t bandBits = kBandLanes / kWordElements, tile = tileOf(stage), bits = bandBits * bandsOf(tiling, tile);
  FOR_SEEDED_SITES(item, stage, firstSites) {
    const IntegerCouplings couplings = {firstLink, links, doubled, alignedFields};
    const uint32_t site = (uint32_t)(item / kWordElements), element = item % kWordElements;
    GLOBAL uint32_t* own = spins + startOf(tiling, tile, element);
    GLOBAL const FlipRule* rule = rules + tile / tiling.perRow;
    Romu noise[2];
    UNROLL
    for (uint32_t k = 0; k < 2; k++) noise[k] = seeds[seedOf(tiling, stage, site, 2, k * kWordElements + element)];
    own[AT(site)] ^= acrossSamples      ? realFlips(couplings, own, site, element, rule, noise, bits, bandBits, true)
                     : bits == bandBits ? realFlips(couplings, own, site, element, rule, noise, bits, bandBits, false)
                                        : realFlips(couplings, own, site, element, rule, noise, bits, 32, false);
  }
}

// One thread for each element, band and tile. A lane's terms are added in the CPU's order.
KERNEL(sumEnergies, (Tiling tiling, uint32_t bondCount, uint32_t acrossSamples, uint32_t hasFields,
                     GLOBAL const Bond* bonds, GLOBAL const double* couplings, GLOBAL const double* fields,
                     GLOBAL const double* alignedEnergies, GLOBAL const uint32_t* spins, GLOBAL double* energies)) {
  uint32_t tile = THREAD;
  const uint32_t element = takeDigit(&tile, kWordElements), band = takeDigit(&tile, kTileLanes / kBandLanes);
  if (tile >= tiling.count || band >= bandsOf(tiling, tile)) return;
  spins += startOf(tiling, tile, element);
  double sums[4] = {0, 0, 0, 0};
  for (uint32_t bond = 0; bond < bondCount; bond++) {
    const Bond ends = bonds[bond];
    const uint32_t differ = (spins[AT(ends.first)] ^ spins[AT(ends.second)]) >> 4 * band;
    UNROLL
    for (uint32_t b = 0; b < 4; b++) {
      const double coupling = couplings[acrossSamples ? (size_t)bond * kBandLanes + b * kWordElements + element : bond];
      sums[b] += differ >> b & 1 ? coupling : 0;
    }
  }
  for (uint32_t site = 0; hasFields && site < tiling.sites; site++) {
    const uint32_t down = spins[AT(site)] >> 4 * band;
    const double field = fields[site];
    UNROLL
    for (uint32_t b = 0; b < 4; b++) sums[b] += down >> b & 1 ? field : 0;
  }
  energies += (size_t)(tile / tiling.perRow) * tiling.width + firstReplicaOf(tiling, tile);
  UNROLL
  for (uint32_t b = 0; b < 4; b++) {
    const uint32_t lane = band * kBandLanes + b * kWordElements + element;
    if (lane < lanesOf(tiling, tile)) energies[lane] = alignedEnergies[acrossSamples ? lane : 0] + 2 * sums[b];
  }
}

CLOSE_NAMESPACE
