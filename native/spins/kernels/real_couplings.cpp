// Sweeps and energies for any couplings on any graph. Spins stay packed: one bit position of a word
// stands for a vector of lanes, and a band of 64 lanes is four bit positions.
#include "spins/kernels/real_rule.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

constexpr int kLinksAtOnce = 128;

#define FOR_BAND(b) FOR_VECTORS(b, kBandBits)

using Band = Bits[kBandBits];

template <bool AcrossSamples> ERGODIC_INLINE Bits integerAt(const int32_t* table, size_t index, uint32_t lane) {
  return AcrossSamples ? load(table + index * kBandLanes + lane) : broadcast(uint32_t(table[index]));
}

// Takes the doubled couplings of the neighbours that are down off the fields, one masked addition each.
template <bool AcrossSamples> class MaskedSums {
public:
  ERGODIC_INLINE void gather(const CouplingView& view, const Word* tileSpins, const Link* from, const Link* to,
                             uint32_t first) {
    doubled = view.doubledCouplings, spins = tileSpins, begin = from, end = to, slice = first;
  }

  ERGODIC_INLINE void subtract(Band& fields, int firstBit) const {
    Band opposed = {};
    for (const Link* link = begin; link != end; link++) {
      const Bits neighbor = loadSlice(spins[link->neighbor], slice) >> firstBit;
      FOR_BAND(b)
        opposed[b] =
            addWhere(opposed[b], neighbor, b, integerAt<AcrossSamples>(doubled, link->bond, b * kWordElements + slice));
    }
    FOR_BAND(b) fields[b] -= opposed[b];
  }

private:
  const int32_t* doubled;
  const Word* spins;
  const Link *begin, *end;
  uint32_t slice;
};

#ifdef __AVX2__
// The same for one sample, four neighbours at a time: their bits, transposed into a nibble, pick one
// of the 16 sums of their couplings from a register.
class TabledSums {
public:
  ERGODIC_INLINE void gather(const CouplingView& view, const Word* spins, const Link* from, const Link* to,
                             uint32_t slice) {
    Group* group = groups;
    for (; to - from >= 4; from += 4) fill(*group++, view, spins, from, 4, slice);
    if (from < to) fill(*group++, view, spins, from, int(to - from), slice);
    groupCount = size_t(group - groups);
  }

  ERGODIC_INLINE void subtract(Band& fields, int firstBit) const {
    const Bits shift = opaque(broadcast(uint32_t(firstBit)));
    for (const Group* group = groups; group != groups + groupCount; group++)
      FOR_BAND(b) fields[b] -= pickOfSixteen(group->sums, group->nibbles[b] >> shift);
  }

private:
  static constexpr int kParts = 16 / kWidth;
  struct Group {
    Bits nibbles[4], sums[kParts];
  };

  static ERGODIC_INLINE void fill(Group& group, const CouplingView& view, const Word* spins, const Link* links,
                                  int count, uint32_t slice) {
    Bits nibbles[4] = {}, sums[kParts] = {};
    ERGODIC_UNROLL
    for (int k = 0; k < 4; k++) {
      if (k == count) break;
      nibbles[k] = loadSlice(spins[links[k].neighbor], slice);
      const Bits coupling = broadcast(uint32_t(view.doubledCouplings[links[k].bond]));
      ERGODIC_UNROLL
      for (int part = 0; part < kParts; part++)
        sums[part] = addWhere(sums[part], ascending(part * kWidth), k, coupling);
    }
    swapBlocks<2, 1>(nibbles);
    swapBlocks<1, 1>(nibbles);
    FOR_BAND(b) group.nibbles[b] = nibbles[b];
    ERGODIC_UNROLL
    for (int part = 0; part < kParts; part++) group.sums[part] = sums[part];
  }

  Group groups[kLinksAtOnce / 4];
  size_t groupCount;
};
#else
using TabledSums = MaskedSums<false>;
#endif

// Marks the lanes of a band that flip.
template <bool HeatBath>
ERGODIC_INLINE Bits bandFlips(Bits spins, int firstBit, const Band& fields, const RealRule& rule,
                              Stretch<Bits> (&noise)[2]) {
  const Bits down = spins >> firstBit;
  Floats exponent[kBandBits];
  Integers thresholds[kBandBits];
  FOR_BAND(b) exponent[b] = __builtin_convertvector(Integers(fields[b]), Floats) * rule.slope;
  FOR_BAND(b) exponent[b] = Floats(xorBoth(Bits(exponent[b]), down << (31 - b), broadcast(1u << 31)));
  findThresholds<HeatBath>(rule, exponent, thresholds);
  Bits flips{};
  FOR_BAND(b) flips = Integers(noise[b % 2].next() >> 1) < thresholds[b] ? flips | 1u << b : flips;
  return flips << firstBit;
}

template <class Sums, bool AcrossSamples, bool HeatBath>
void sweepSlice(const CouplingView& couplings, const SweptTile& tile, const Draw& seed, Chunk chunk, int bands,
                uint32_t slice) {
  Stretch<Bits> noise[2] = {{seed, ascending(slice)}, {seed, ascending(kWordElements + slice)}};
  Word* spins = tile.spins;
  const CouplingView view = couplings;
  const RealRule rule(*tile.rule);
  Sums sums;
  // What a site with many links has summed so far.
  Band earlier[kTileLanes / kBandLanes];

  for (size_t site = chunk.begin; site < chunk.end; site++) {
    const Link *link = view.links + view.firstLink[site], *const end = view.links + view.firstLink[site + 1];
    const bool hasManyLinks = end - link > kLinksAtOnce;
    if (hasManyLinks)
      for (int band = 0; band < bands; band++)
        FOR_BAND(b) earlier[band][b] = Bits{};
    for (; end - link > kLinksAtOnce; link += kLinksAtOnce) {
      sums.gather(view, spins, link, link + kLinksAtOnce, slice);
      for (int band = 0; band < bands; band++) sums.subtract(earlier[band], band * kBandBits);
    }
    sums.gather(view, spins, link, end, slice);
    Bits own = loadSlice(spins[site], slice);
    const Bits before = own;
    for (int band = 0; band < bands; band++) {
      Band fields;
      FOR_BAND(b) fields[b] = integerAt<AcrossSamples>(view.alignedFields, site, b * kWordElements + slice);
      if (hasManyLinks)
        FOR_BAND(b) fields[b] += earlier[band][b];
      sums.subtract(fields, band * kBandBits);
      own ^= bandFlips<HeatBath>(before, band * kBandBits, fields, rule, noise);
    }
    storeSlice(spins[site], slice, own);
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
      const Doubles coupling = AcrossSamples
                                   ? load<Doubles>(couplings.couplings + bond * kBandLanes + b * kWordElements + slice)
                                   : couplings.couplings[bond] - Doubles{};
      sum[b] = addWhere(sum[b], differ, firstBit + b, coupling);
    }
  }
  for (size_t site = 0; couplings.fields != nullptr && site < couplings.sites; site++) {
    const WideBits down = loadWidened(spins[site], slice);
    ERGODIC_UNROLL
    for (int b = 0; b < kBandBits; b++)
      sum[b] = addWhere(sum[b], down, firstBit + b, couplings.fields[site] - Doubles{});
  }
  for (int b = 0; b < kBandBits; b++) store(sums + (firstBit + b) * kWordElements + slice, sum[b]);
}

}  // namespace

void sweepReal(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  const bool heatBath = sweep.tiles[0].rule->heatBath;
  if (!heatBath && !couplings.acrossSamples && couplings.fields == nullptr && couplings.degree > 0 &&
      couplings.degree <= kLargestTabledDegree)
    return sweepByTable(couplings, sweep, chunk);
  const auto kernel =
      couplings.acrossSamples
          ? (heatBath ? sweepSlice<MaskedSums<true>, true, true> : sweepSlice<MaskedSums<true>, true, false>)
          : (heatBath ? sweepSlice<TabledSums, false, true> : sweepSlice<TabledSums, false, false>);
  const int bands = int((sweep.lanes + kBandLanes - 1) / kBandLanes);
  for (int t = 0; t < sweep.tileCount; t++) {
    const Draw seed = chunkSeed(sweep, sweep.tiles[t], chunk);
    for (uint32_t slice = 0; slice < kWordElements; slice += kWidth)
      kernel(couplings, sweep.tiles[t], seed, chunk, bands, slice);
  }
}

void sumExcitations(const Word* spins, const CouplingView& couplings, uint32_t lanes, double* sums) {
  const auto kernel = couplings.acrossSamples ? sumBand<true> : sumBand<false>;
  for (uint32_t lane = 0; lane < lanes; lane += kBandLanes)
    for (uint32_t slice = 0; slice < kWordElements; slice += kWidth / 2)
      kernel(spins, couplings, int(lane / kWordElements), slice, sums);
}

}  // namespace ergodic::ERGODIC_TARGET
