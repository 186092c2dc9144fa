// How spins are packed, and when one flips.
//
// A tile holds 512 configurations, one in each lane, as one word of 16 elements per site. Lane l is bit
// l / 16 of element l % 16. A set bit is a spin of −1 or a negative coupling, so a bond is unsatisfied
// where spin ^ spin ^ sign is set.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

#define kTileLanes 512u
#define kWordElements 16u
// Kernels for real couplings take this many lanes at a time.
#define kBandLanes 64u
// One Philox draw is stretched over at most this many sites.
#define kChunkSites 256u
#define kLargestMultispinDegree 8
// Random bits of each lane's own in a multispin acceptance test; 32 shared ones follow them.
#define kNoisePlanes 8

// 2^x = 1 + x (linear + quadratic × x) on [−1/32, 1/32], to 4.3e-7.
#define kPowerOfTwoLinear 0.693187833f
#define kPowerOfTwoQuadratic 0.240234330f
// Exponents are clamped to this, past which the probability rounds to 0 or to the ceiling.
#define kLargestExponent 40.0f

// Sites are numbered in the order of their updates.
typedef struct __attribute__((aligned(8))) {
  uint32_t neighbor, bond;
} Link;

typedef struct __attribute__((aligned(8))) {
  uint32_t first, second;
} Bond;

// Its `name` keys its noise, and is the same in a slab of a lattice as in the whole.
typedef struct {
  uint32_t begin, end, name;
} Chunk;

// The probability of a flip at one temperature.
typedef struct {
  // Couplings of one size: by the number of unsatisfied bonds, in units of 2^−40 and of 2^−32.
  uint64_t fineThreshold[kLargestMultispinDegree + 1];
  uint32_t threshold[kLargestMultispinDegree + 1];
  uint32_t heatBath;
  // Real couplings: with w = 2^(slope × spin × integer local field), it is ceiling × min(1, w), or
  // ceiling × w / (1 + w) for the heat bath, in units of 2^−31.
  float slope, ceiling;
  // 2^(j/16); for Metropolis, times the ceiling.
  float sixteenths[16];
} FlipRule;

CLOSE_NAMESPACE
