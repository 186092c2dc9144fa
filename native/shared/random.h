// Counter-based random streams. A draw depends on what it is for, never on the thread that makes it.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

// Append only: renumbering changes every seeded result and every disorder sample.
typedef enum {
  kForTask = 1,
  kForCouplings = 2,
  kForStart = 3,
  kForSweep = 4,
  kForCluster = 5,
  kForResampling = 6,
  kForExchange = 7,
  kForVelocities = 8,
  kForLangevin = 9,
  kForThermostat = 10,
  kForBarostat = 11,
} Purpose;

typedef struct {
  uint32_t low, high;
} Key;

typedef struct {
  uint32_t word[4];
} Draw;

// Philox 4x32 with ten rounds (Salmon et al. 2011).
FUNCTION Draw philox(Key key, Draw counter) {
  uint32_t a = counter.word[0], b = counter.word[1], c = counter.word[2], d = counter.word[3];
  UNROLL
  for (int round = 0; round < 10; round++) {
    const uint64_t first = (uint64_t)0xD2511F53u * a, second = (uint64_t)0xCD9E8D57u * c;
    a = (uint32_t)(second >> 32) ^ b ^ key.low;
    b = (uint32_t)second;
    c = (uint32_t)(first >> 32) ^ d ^ key.high;
    d = (uint32_t)first;
    key.low += 0x9E3779B9u;
    key.high += 0xBB67AE85u;
  }
  const Draw result = {{a, b, c, d}};
  return result;
}

// `step` has 56 bits; the purpose takes the rest of its second word.
FUNCTION Draw draw(Key key, Purpose purpose, uint64_t step, uint32_t id, uint32_t index) {
  const Draw counter = {{index, id, (uint32_t)step, (uint32_t)(step >> 32) | (uint32_t)purpose << 24}};
  return philox(key, counter);
}

// RomuTrio32 (Overton 2020) stretches one Philox draw over a chunk of work. Its steps are macros so
// that the CPU can take them on vectors. The scramble is the finaliser of MurmurHash3, a bijection.
#define SCRAMBLE(value)                        \
  value = (value ^ value >> 16) * 0x85EBCA6Bu; \
  value = (value ^ value >> 13) * 0xC2B2AE35u; \
  value ^= value >> 16
#define SEED_ROMU(Unsigned, x, y, z, seed, stream)         \
  const Unsigned offset = (stream) * ((seed).word[3] | 1); \
  x = offset + (seed).word[0];                             \
  y = offset + (seed).word[1];                             \
  z = offset + (seed).word[2];                             \
  SCRAMBLE(x);                                             \
  SCRAMBLE(y);                                             \
  SCRAMBLE(z)
#define STEP_ROMU(Unsigned, x, y, z)         \
  const Unsigned forY = y - x, forZ = z - y; \
  x = z * 3323815723u;                       \
  y = forY << 6 | forY >> 26;                \
  z = forZ << 22 | forZ >> 10

typedef struct {
  uint32_t x, y, z;
} Romu;

// `stream` tells the generators of one draw apart.
FUNCTION Romu seedRomu(Draw seed, uint32_t stream) {
  Romu noise;
  SEED_ROMU(uint32_t, noise.x, noise.y, noise.z, seed, stream);
  return noise;
}

FUNCTION uint32_t nextOf(Romu* noise) {
  const uint32_t output = noise->x;
  STEP_ROMU(uint32_t, noise->x, noise->y, noise->z);
  return output;
}

CLOSE_NAMESPACE
