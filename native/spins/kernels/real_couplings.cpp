// Sweeps and energies for any couplings on any graph. Spins stay packed: one bit position of a word
// is the mask of a vector addition, and a band of 64 lanes is four bit positions.
#include "spins/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

constexpr int kBandBits = kBandLanes / kWordElements;

ERGODIC_INLINE Floats powerOfTwo(Floats exponent) {
  // Adding this rounds to an integer, and leaves that integer in the low bits.
  constexpr float roundingShift = 0x1.8p23f;
  const Floats shifted = exponent + roundingShift, rest = exponent - (shifted - roundingShift);
  Floats series = kPowerOfTwoSeries[0] * rest;
  ERGODIC_UNROLL
  for (int k = 1; k < 5; k++) series = (series + kPowerOfTwoSeries[k]) * rest;
  return Floats(Bits(series + 1) + (Bits(shifted) << 23));
}

template <bool HeatBath> ERGODIC_INLINE Integers flipThreshold(Floats exponent, float ceiling) {
  const Floats weight = powerOfTwo(clamp(exponent, -kLargestExponent, HeatBath ? kLargestExponent : 0));
  return __builtin_convertvector(ceiling * (HeatBath ? weight / (1 + weight) : weight), Integers);
}

template <bool AcrossSamples> ERGODIC_INLINE Bits integerAt(const int32_t* table, size_t index, uint32_t lane) {
  return AcrossSamples ? load(table + index * kBandLanes + lane) : broadcast(uint32_t(table[index]));
}

template <bool AcrossSamples, bool HeatBath>
void sweepBand(const CouplingView& couplings, const SweptTile& tile, const Draw& seed, Chunk chunk, int firstBit, uint32_t slice) {
  Stretch<Bits> noise[kBandBits];
  ERGODIC_UNROLL
  for (int b = 0; b < kBandBits; b++) noise[b] = {seed, ascending(uint32_t(firstBit + b) * kWordElements + slice)};
  Word* spins = tile.spins;
  const CouplingView view = couplings;
  const float slope = tile.rule->slope, ceiling = tile.rule->ceiling;

  for (size_t site = chunk.begin; site < chunk.end; site++) {
    Bits opposed[kBandBits] = {};
    const Link* const end = view.links + view.firstLink[site + 1];
    for (const Link* link = view.links + view.firstLink[site]; link != end; link++) {
      const Bits neighbor = loadSlice(spins[link->neighbor], slice);
      ERGODIC_UNROLL
      for (int b = 0; b < kBandBits; b++)
        opposed[b] = addWhere(opposed[b], neighbor, firstBit + b, integerAt<AcrossSamples>(view.doubledCouplings, link->bond, b * kWordElements + slice));
    }
    const Bits spin = loadSlice(spins[site], slice);
    Bits updated = spin;
    ERGODIC_UNROLL
    for (int b = 0; b < kBandBits; b++) {
      const Integers field = Integers(integerAt<AcrossSamples>(view.alignedFields, site, b * kWordElements + slice) - opposed[b]);
      const Bits upExponent = Bits(__builtin_convertvector(field, Floats) * slope);
      // Adding 2^31 reverses the sign of a float.
      const Floats exponent = Floats(addWhere(upExponent, spin, firstBit + b, broadcast(1u << 31)));
      const Integers uniform = Integers(noise[b].next() >> 1);
      updated = uniform < flipThreshold<HeatBath>(exponent, ceiling) ? updated ^ 1u << (firstBit + b) : updated;
    }
    storeSlice(spins[site], slice, updated);
  }
}

ERGODIC_INLINE WideBits loadWidened(const Word& word, uint32_t slice) {
  return __builtin_convertvector(load<HalfBits>(word.element + slice), WideBits);
}

template <bool AcrossSamples>
void sumBand(const Word* spins, const CouplingView& couplings, int firstBit, uint32_t slice, double* sums) {
  Doubles sum[kBandBits] = {};
  for (size_t bond = 0; bond < couplings.bondCount; bond++) {
    const Bond ends = couplings.bonds[bond];
    const WideBits differ = loadWidened(spins[ends.first], slice) ^ loadWidened(spins[ends.second], slice);
    ERGODIC_UNROLL
    for (int b = 0; b < kBandBits; b++) {
      const Doubles coupling = AcrossSamples ? load<Doubles>(couplings.couplings + bond * kBandLanes + b * kWordElements + slice)
                                             : couplings.couplings[bond] - Doubles{};
      sum[b] = addWhere(sum[b], differ, firstBit + b, coupling);
    }
  }
  for (size_t site = 0; couplings.fields != nullptr && site < couplings.sites; site++) {
    const WideBits down = loadWidened(spins[site], slice);
    ERGODIC_UNROLL
    for (int b = 0; b < kBandBits; b++) sum[b] = addWhere(sum[b], down, firstBit + b, couplings.fields[site] - Doubles{});
  }
  for (int b = 0; b < kBandBits; b++) store(sums + (firstBit + b) * kWordElements + slice, sum[b]);
}

}  // namespace

void sweepReal(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  const bool heatBath = sweep.tiles[0].rule->heatBath;
  const auto kernel = couplings.acrossSamples ? (heatBath ? sweepBand<true, true> : sweepBand<true, false>)
                                              : (heatBath ? sweepBand<false, true> : sweepBand<false, false>);
  for (int t = 0; t < sweep.tileCount; t++) {
    const Draw seed = chunkSeed(sweep, sweep.tiles[t], chunk);
    for (uint32_t lane = 0; lane < sweep.lanes; lane += kBandLanes)
      for (uint32_t slice = 0; slice < kWordElements; slice += kWidth) kernel(couplings, sweep.tiles[t], seed, chunk, int(lane / kWordElements), slice);
  }
}

void sumExcitations(const Word* spins, const CouplingView& couplings, uint32_t lanes, double* sums) {
  const auto kernel = couplings.acrossSamples ? sumBand<true> : sumBand<false>;
  for (uint32_t lane = 0; lane < lanes; lane += kBandLanes)
    for (uint32_t slice = 0; slice < kWordElements; slice += kWidth / 2) kernel(spins, couplings, int(lane / kWordElements), slice, sums);
}

}  // namespace ergodic::ERGODIC_TARGET
