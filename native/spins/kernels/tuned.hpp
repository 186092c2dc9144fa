// The tuned kernels of one instruction set. spins/kernels.hpp says what each does.
#pragma once

#include "core/simd.hpp"
#include "spins/kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

void sweepMultispinSamples(const CouplingView& couplings, const Sweep& sweep, Chunk chunk);
void sweepMultispinReplicas(const CouplingView& couplings, const Sweep& sweep, Chunk chunk);
void sweepReal(const CouplingView& couplings, const Sweep& sweep, Chunk chunk);
void countSites(SpinView view, const uint32_t* sites, uint32_t count, int32_t* counts);
void countBonds(SpinView view, const CouplingView& couplings, int32_t* counts);
void sumExcitations(const Word* spins, const CouplingView& couplings, uint32_t lanes, double* sums);
void addWave(const int32_t* counts, double cosine, double sine, double* real, double* imaginary);
void transpose(const Word* from, Word* to);

// A vector narrower than a word takes it in slices; `slice` is the index of the first element.
ERGODIC_INLINE Bits loadSlice(const Word& word, uint32_t slice) { return load(word.element + slice); }
ERGODIC_INLINE void storeSlice(Word& word, uint32_t slice, Bits value) { store(word.element + slice, value); }

ERGODIC_INLINE Draw chunkSeed(const Sweep& sweep, const SweptTile& tile, Chunk chunk) {
  return draw(sweep.key, kForSweep, sweep.number, tile.id, chunk.name);
}

}  // namespace ergodic::ERGODIC_TARGET
