// Counter-based random streams. A draw depends on what it is for, never on the thread that makes it.
// Everything here has internal linkage or is always inlined, so that no copy compiled for a wide
// instruction set can be the one that the linker keeps.
#pragma once

#include <cstdint>

#define ERGODIC_INLINE inline __attribute__((always_inline))

namespace ergodic {

// Append only: renumbering changes every seeded result and every disorder sample.
enum class Purpose : uint32_t {
  Task = 1,
  Couplings = 2,
  Start = 3,
  Sweep = 4,
  Cluster = 5,
  Resampling = 6,
  Exchange = 7,
  Velocities = 8,
  Langevin = 9,
  Thermostat = 10,
  Barostat = 11,
};

struct Key {
  uint32_t low, high;
};

struct Draw {
  uint32_t word[4];
};

// Philox 4x32 with ten rounds (Salmon et al. 2011).
static ERGODIC_INLINE Draw philox(Key key, Draw counter) {
  uint32_t a = counter.word[0], b = counter.word[1], c = counter.word[2], d = counter.word[3];
  for (int round = 0; round < 10; round++) {
    const uint64_t first = uint64_t{0xD2511F53} * a, second = uint64_t{0xCD9E8D57} * c;
    a = uint32_t(second >> 32) ^ b ^ key.low;
    b = uint32_t(second);
    c = uint32_t(first >> 32) ^ d ^ key.high;
    d = uint32_t(first);
    key.low += 0x9E3779B9;
    key.high += 0xBB67AE85;
  }
  return {{a, b, c, d}};
}

// `step` has 56 bits; the purpose takes the rest of its second word.
static ERGODIC_INLINE Draw draw(Key key, Purpose purpose, uint64_t step, uint32_t id, uint32_t index) {
  return philox(key, {{index, id, uint32_t(step), uint32_t(step >> 32) | uint32_t(purpose) << 24}});
}

static ERGODIC_INLINE Key keyOf(uint64_t seed) { return {uint32_t(seed), uint32_t(seed >> 32)}; }

// The key of one piece of a run. Stages keep pilot runs apart from the blocks that count.
static ERGODIC_INLINE Key taskKey(uint64_t seed, uint32_t stage, uint64_t block, uint32_t part) {
  const Draw mixed = draw(keyOf(seed), Purpose::Task, block, stage, part);
  return {mixed.word[0], mixed.word[1]};
}

// Stretches one Philox draw over a chunk of work with RomuTrio32 (Overton 2020).
// Unsigned is uint32_t or a vector of them; `stream` tells the generators of one draw apart.
template <class Unsigned> class Stretch {
public:
  Stretch() = default;

  ERGODIC_INLINE Stretch(const Draw& seed, Unsigned stream) {
    const Unsigned offset = stream * (seed.word[3] | 1);
    x = scramble(offset + seed.word[0]);
    y = scramble(offset + seed.word[1]);
    z = scramble(offset + seed.word[2]);
  }

  ERGODIC_INLINE Unsigned next() {
    const Unsigned output = x, forY = y - x, forZ = z - y;
    x = z * 3323815723u;
    y = forY << 6 | forY >> 26;
    z = forZ << 22 | forZ >> 10;
    return output;
  }

private:
  // A bijection with full avalanche: the finaliser of MurmurHash3.
  static ERGODIC_INLINE Unsigned scramble(Unsigned value) {
    value = (value ^ value >> 16) * 0x85EBCA6Bu;
    value = (value ^ value >> 13) * 0xC2B2AE35u;
    return value ^ value >> 16;
  }

  Unsigned x, y, z;
};

}  // namespace ergodic
