// The CPU's part of the random streams. Everything here has internal linkage or is always inlined, so
// that no copy compiled for a wide instruction set can be the one that the linker keeps.
#pragma once

#include <cstdint>

#include "shared/random.h"

#define ERGODIC_INLINE inline __attribute__((always_inline))

namespace ergodic {

static ERGODIC_INLINE Key keyOf(uint64_t seed) { return {uint32_t(seed), uint32_t(seed >> 32)}; }

// The key of one piece of a run. Stages keep pilot runs apart from the blocks that count.
static ERGODIC_INLINE Key taskKey(uint64_t seed, uint32_t stage, uint64_t block, uint32_t part) {
  const Draw mixed = draw(keyOf(seed), kForTask, block, stage, part);
  return {mixed.word[0], mixed.word[1]};
}

// A Romu generator in each lane. Unsigned is uint32_t or a vector of them.
template <class Unsigned> class Stretch {
public:
  Stretch() = default;

  ERGODIC_INLINE Stretch(const Draw& seed, Unsigned stream) { SEED_ROMU(Unsigned, x, y, z, seed, stream); }

  ERGODIC_INLINE Unsigned next() {
    const Unsigned output = x;
    STEP_ROMU(Unsigned, x, y, z);
    return output;
  }

private:
  Unsigned x, y, z;
};

}  // namespace ergodic
