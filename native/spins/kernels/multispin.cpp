// Sweeps of 512 lanes at once, for couplings of one size. The flip probability then depends only on
// the number of unsatisfied bonds and grows with it. `Levels` is the count past which it stops
// growing: half the degree for Metropolis, the whole degree for the heat bath.
#include "core/real_simd.hpp"
#include "spins/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

// atLeast[k] marks the lanes in which more than k of the inputs are set. Unused ones cost nothing.
template <int Degree> ERGODIC_INLINE void tally(const Bits* in, Bits* atLeast) {
  if constexpr (Degree == 2) {
    atLeast[0] = in[0] | in[1];
    atLeast[1] = in[0] & in[1];
  } else if constexpr (Degree == 4) {
    const Bits ones = parity(in[0], in[1], in[2]), twos = majority(in[0], in[1], in[2]);
    atLeast[0] = anyOf(twos, ones, in[3]);
    atLeast[1] = orBoth(twos, ones, in[3]);
    atLeast[2] = andEither(twos, ones, in[3]);
    atLeast[3] = allOf(twos, ones, in[3]);
  } else {
    const Bits ones = parity(in[0], in[1], in[2]), twos = majority(in[0], in[1], in[2]);
    const Bits moreOnes = parity(in[3], in[4], in[5]), moreTwos = majority(in[3], in[4], in[5]);
    if constexpr (Degree == 6) {
      const Bits either = ones | moreOnes, both = ones & moreOnes;
      atLeast[0] = anyOf(twos, moreTwos, either);
      atLeast[1] = anyOf(twos, moreTwos, both);
      atLeast[2] = majority(twos, moreTwos, either);
      atLeast[3] = majority(twos, moreTwos, both);
      atLeast[4] = allOf(twos, moreTwos, either);
      atLeast[5] = allOf(twos, moreTwos, both);
    } else {
      const Bits lastOnes = parity(ones, moreOnes, in[6]), carry = majority(ones, moreOnes, in[6]);
      const Bits lastTwos = parity(twos, moreTwos, carry), fours = majority(twos, moreTwos, carry);
      const Bits low[4] = {anyOf(lastTwos, lastOnes, in[7]), orBoth(lastTwos, lastOnes, in[7]),
                           andEither(lastTwos, lastOnes, in[7]), allOf(lastTwos, lastOnes, in[7])};
      ERGODIC_UNROLL
      for (int k = 0; k < 4; k++) {
        atLeast[k] = fours | low[k];
        atLeast[4 + k] = fours & low[k];
      }
    }
  }
}

// A lattice that has left the cache has more streams of words than the processor follows by itself.
template <int Degree, int Tiles>
ERGODIC_INLINE void prefetchSite(const Word* signs, Word* const* spins, size_t site, const Link* links) {
  ERGODIC_UNROLL
  for (int k = 0; k < Degree; k++) __builtin_prefetch(signs + links[k].bond);
  ERGODIC_UNROLL
  for (int t = 0; t < Tiles; t++) {
    __builtin_prefetch(spins[t] + site, 1);
    ERGODIC_UNROLL
    for (int k = 0; k < Degree; k++) __builtin_prefetch(spins[t] + links[k].neighbor);
  }
}

// flipsOf(tile, atLeast) marks the lanes that flip.
template <int Degree, int Tiles, class FlipsOf>
ERGODIC_INLINE void updateSite(const Word* signs, Word* const* spins, size_t site, const Link* links, FlipsOf flipsOf) {
  for (uint32_t slice = 0; slice < kWordElements; slice += kWidth) {
    Bits sign[Degree];
    size_t neighbor[Degree];
    ERGODIC_UNROLL
    for (int k = 0; k < Degree; k++) {
      sign[k] = loadSlice(signs[links[k].bond], slice);
      neighbor[k] = links[k].neighbor;
    }
    ERGODIC_UNROLL
    for (int t = 0; t < Tiles; t++) {
      const Bits spin = loadSlice(spins[t][site], slice);
      Bits unsatisfied[Degree], atLeast[Degree];
      ERGODIC_UNROLL
      for (int k = 0; k < Degree; k++) unsatisfied[k] = parity(loadSlice(spins[t][neighbor[k]], slice), spin, sign[k]);
      tally<Degree>(unsatisfied, atLeast);
      storeSlice(spins[t][site], slice, spin ^ flipsOf(t, atLeast));
    }
  }
}

// One random number per site and tile serves all lanes (Lulli, Bernaschi and Parisi 2015).
template <int Degree, int Levels, int Tiles>
void sweepSharingNoise(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  const SweptTile* tiles = sweep.tiles;
  constexpr uint32_t kBatch = 64, kAhead = 4, kMostCachedSites = 16384;
  const size_t prefetchEnd = couplings.sites > kMostCachedSites ? couplings.sites - kAhead : 0;
  Stretch<Bits> noise[Tiles][kWordElements / kWidth];
  Word* spins[Tiles];
  for (int t = 0; t < Tiles; t++) {
    spins[t] = tiles[t].spins;
    const Draw seed = chunkSeed(sweep, tiles[t], chunk);
    for (uint32_t slice = 0; slice < kWordElements; slice += kWidth)
      noise[t][slice / kWidth] = {seed, ascending(slice)};
  }
  const Word* signs = couplings.signWords;
  const Link* links = couplings.links + size_t{chunk.begin} * Degree;

  for (uint32_t first = chunk.begin; first < chunk.end; first += kBatch) {
    const uint32_t count = chunk.end - first < kBatch ? chunk.end - first : kBatch;
    alignas(64) uint32_t accepted[Tiles][Levels + 1][kBatch];
    // The sites at which every tile takes just the flips that cost nothing. In the cold that is nearly all of them.
    uint64_t downhill = 0;
    for (uint32_t n = 0; n < count; n += kWidth) {
      Integers isDownhill = Integers{} - (Levels < Degree);
      ERGODIC_UNROLL
      for (int t = 0; t < Tiles; t++) {
        const Bits uniform = noise[t][n % kWordElements / kWidth].next();
        const auto& threshold = tiles[t].rule->threshold;
        ERGODIC_UNROLL
        for (int level = 0; level <= Levels; level++) store(accepted[t][level] + n, uniform < threshold[level]);
        isDownhill &= (uniform >= threshold[Levels - 1]) & (uniform < threshold[Levels]);
      }
      downhill |= uint64_t{lanesBelow(__builtin_convertvector(isDownhill, Floats), Floats{})} << n;
    }

    for (size_t n = 0; n < count; n++, links += Degree, downhill >>= 1) {
      if (first + n < prefetchEnd)
        prefetchSite<Degree, Tiles>(signs, spins, first + n + kAhead, links + kAhead * Degree);
      if (downhill & 1)
        updateSite<Degree, Tiles>(signs, spins, first + n, links,
                                  [](int, const Bits* atLeast) { return atLeast[Levels - 1]; });
      else
        updateSite<Degree, Tiles>(signs, spins, first + n, links, [&](int t, const Bits* atLeast) {
          Bits flip = broadcast(accepted[t][0][n]);
          ERGODIC_UNROLL
          for (int level = 0; level < Levels; level++)
            flip = orBoth(flip, atLeast[level], broadcast(accepted[t][level + 1][n]));
          return flip;
        });
    }
  }
}

template <int Degree, int Levels> struct AcrossSamples {
  static void run(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
    constexpr decltype(&sweepSharingNoise<Degree, Levels, 1>) byTileCount[Sweep::kMostTiles] = {
        sweepSharingNoise<Degree, Levels, 1>, sweepSharingNoise<Degree, Levels, 2>,
        sweepSharingNoise<Degree, Levels, 3>, sweepSharingNoise<Degree, Levels, 4>};
    byTileCount[sweep.tileCount - 1](couplings, sweep, chunk);
  }
};

// Replicas of one sample need noise of their own (Barash et al. 2017). Each lane compares eight
// random bit planes with the high bits of its threshold, bit-sliced from the lowest plane up; a
// 32-bit draw per element settles ties, so that every lane's probability is exact.
template <int Degree, int Levels> struct AcrossReplicas {
  static void run(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
    for (int t = 0; t < sweep.tileCount; t++)
      sweepTile(couplings, sweep.tiles[t], chunkSeed(sweep, sweep.tiles[t], chunk), chunk);
  }

  static void sweepTile(const CouplingView& couplings, const SweptTile& tile, const Draw& seed, Chunk chunk) {
    // All ones where a plane's threshold bit changes from one level to the next.
    uint32_t change[kNoisePlanes][Levels + 1], lowBits[Levels + 1];
    for (int level = 0; level <= Levels; level++) {
      const uint64_t* threshold = tile.rule->fineThreshold;
      const uint64_t changed = threshold[level] ^ (level > 0 ? threshold[level - 1] : 0);
      lowBits[level] = uint32_t(threshold[level]);
      for (int plane = 0; plane < kNoisePlanes; plane++) change[plane][level] = -uint32_t(changed >> (32 + plane) & 1);
    }
    Word* spins = tile.spins;
    const uint32_t* signs = couplings.signs;

    for (uint32_t slice = 0; slice < kWordElements; slice += kWidth) {
      // Three generators, because one alone would wait on its own latency.
      Stretch<Bits> noise[3] = {{seed, ascending(slice)},
                                {seed, ascending(kWordElements + slice)},
                                {seed, ascending(2 * kWordElements + slice)}};
      const Link* links = couplings.links + size_t{chunk.begin} * Degree;
      for (size_t site = chunk.begin; site < chunk.end; site++, links += Degree) {
        const Bits spin = loadSlice(spins[site], slice);
        Bits unsatisfied[Degree], atLeast[Degree];
        ERGODIC_UNROLL
        for (int k = 0; k < Degree; k++)
          unsatisfied[k] = parity(loadSlice(spins[links[k].neighbor], slice), spin, broadcast(signs[links[k].bond]));
        tally<Degree>(unsatisfied, atLeast);

        const Bits tieBreak = noise[0].next();
        Bits below = Bits(tieBreak < lowBits[0]);
        ERGODIC_UNROLL
        for (int level = 0; level < Levels; level++)
          below = blend(below, Bits(tieBreak < lowBits[level + 1]), atLeast[level]);
        ERGODIC_UNROLL
        for (int plane = 0; plane < kNoisePlanes; plane++) {
          Bits thresholdBit = broadcast(change[plane][0]);
          ERGODIC_UNROLL
          for (int level = 0; level < Levels; level++)
            thresholdBit = xorBoth(thresholdBit, atLeast[level], broadcast(change[plane][level + 1]));
          // The plane holds the complement of the random digit.
          below = majority(thresholdBit, below, noise[(plane + 1) % 3].next());
        }
        storeSlice(spins[site], slice, spin ^ below);
      }
    }
  }
};

template <template <int, int> class Kernel, int Degree = 2>
void runForDegree(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  if constexpr (Degree < kLargestMultispinDegree)
    if (couplings.degree > Degree) return runForDegree<Kernel, Degree + 2>(couplings, sweep, chunk);
  if (sweep.tiles[0].rule->heatBath) Kernel<Degree, Degree>::run(couplings, sweep, chunk);
  else Kernel<Degree, Degree / 2>::run(couplings, sweep, chunk);
}

}  // namespace

void sweepMultispinSamples(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  runForDegree<AcrossSamples>(couplings, sweep, chunk);
}

void sweepMultispinReplicas(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  runForDegree<AcrossReplicas>(couplings, sweep, chunk);
}

}  // namespace ergodic::ERGODIC_TARGET
