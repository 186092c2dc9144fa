// The inner loops of the spin models. Each exists once per instruction set and once as a plain twin,
// and all give the same bits.
#pragma once

#include <cstdint>

#include "core/random.hpp"
#include "core/tuned.hpp"
#include "shared/spin_words.h"

namespace ergodic {

// One bit position of a word gives 16 consecutive lanes as a vector.
struct alignas(64) Word {
  uint32_t element[kWordElements];
};

// What the kernels read of a Hamiltonian. With `acrossSamples` each lane has couplings of its own.
struct CouplingView {
  uint32_t sites, bondCount;
  const uint32_t* firstLink;
  const Link* links;
  const Bond* bonds;
  // The number of links that every site has, or 0.
  int degree;
  bool acrossSamples;
  // By bond: all ones for a negative coupling; or, across samples, a word of them.
  const uint32_t* signs;
  const Word* signWords;
  // By bond, site, bond and site; across samples, all but `fields` have one band of lanes per entry.
  // The integer local field is alignedField − Σ doubledCoupling over the neighbours that are down.
  const int32_t* doubledCouplings;
  const int32_t* alignedFields;
  const double* couplings;
  const double* fields;
};

struct SweptTile {
  Word* spins;
  const FlipRule* rule;
  uint32_t id;
};

// One sweep of up to four tiles, which share each coupling while it is in registers.
struct Sweep {
  static constexpr int kMostTiles = 4;
  Key key;
  uint64_t number;
  // The lanes in use, from the first on.
  uint32_t lanes;
  int tileCount;
  SweptTile tiles[kMostTiles];
};

// A tile's spins; or, with a partner, where they differ from the partner's 16 × shift lanes further on.
struct SpinView {
  const Word* spins;
  const Word* partner = nullptr;
  int shift = 0;
};

struct Kernels {
  using SweepChunk = void (*)(const CouplingView& couplings, const Sweep& sweep, Chunk chunk);

  // Couplings of one size, no field, and an even degree up to 8.
  SweepChunk sweepMultispinSamples;
  SweepChunk sweepMultispinReplicas;
  // Any couplings and fields on any graph.
  SweepChunk sweepReal;

  // The counts and sums below have one entry per lane of a tile.
  // Set bits at the listed sites, or at the first `count` sites if the list is null.
  void (*countSites)(SpinView view, const uint32_t* sites, uint32_t count, int32_t* counts);
  // Unsatisfied bonds; for a view with a partner, the bonds whose two ends differ.
  void (*countBonds)(SpinView view, const CouplingView& couplings, int32_t* counts);
  // Σ J over bonds whose spins differ, plus Σ h over spins that are down, in that order.
  void (*sumExcitations)(const Word* spins, const CouplingView& couplings, uint32_t lanes, double* sums);
  // real += cosine × counts and imaginary += sine × counts.
  void (*addWave)(const int32_t* counts, double cosine, double sine, double* real, double* imaginary);
  // Turns 32 sites of a tile into 512 integers, each with the 32 spins of one lane, and back again.
  void (*transpose)(const Word* from, Word* to);
};

ERGODIC_DECLARE_TUNED(Kernels, kernels)

}  // namespace ergodic
