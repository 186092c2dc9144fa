// With six links and no field, the size of the local field depends only on which of five neighbours differ from the
// sixth. So a site needs 32 thresholds for all its lanes, which then pick theirs from registers.
#include "spins/kernels/real_rule.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

constexpr int kIndexBits = kLargestTabledDegree - 1, kParts = (1 << kIndexBits) / kWidth;
constexpr int kSlices = kWordElements / kWidth;
constexpr uint32_t kSign = 1u << 31;

// By index: the threshold for a flip uphill, with the sign of the field where the last neighbour is up.
ERGODIC_INLINE void fillTable(Bits (&table)[kParts], const CouplingView& view, size_t site, const RealRule& rule) {
  const Link* links = view.links + view.firstLink[site];
  FOR_VECTORS(part, kParts) table[part] = broadcast(uint32_t(view.alignedFields[site]));
  FOR_VECTORS(k, kIndexBits) {
    if (k + 1 == view.degree) break;
    const Bits change = broadcast(-uint32_t(view.doubledCouplings[links[k].bond]));
    FOR_VECTORS(part, kParts) table[part] = addWhere(table[part], ascending(part * kWidth), k, change);
  }
  Floats exponent[kParts];
  Integers thresholds[kParts];
  FOR_VECTORS(part, kParts)
    exponent[part] = Floats(Bits(__builtin_convertvector(Integers(table[part]), Floats) * rule.slope) | kSign);
  findThresholds<false>(rule, exponent, thresholds);
  FOR_VECTORS(part, kParts) table[part] = orBoth(Bits(thresholds[part]), table[part], broadcast(kSign));
}

ERGODIC_INLINE void sweepSlice(Word* spins, size_t site, const Link* links, int degree, const Bits (&table)[kParts],
                               Bits ceiling, int bands, uint32_t slice, Stretch<Bits> (&noise)[2]) {
  const Bits own = loadSlice(spins[site], slice), last = loadSlice(spins[links[degree - 1].neighbor], slice);
  // Once transposed, byte j of row r is the index for bit 8j + r.
  Bits rows[8] = {};
  FOR_VECTORS(k, kIndexBits) {
    if (k + 1 == degree) break;
    rows[k] = loadSlice(spins[links[k].neighbor], slice) ^ last;
  }
  swapBlocks<4, 1>(rows), swapBlocks<2, 1>(rows), swapBlocks<1, 1>(rows);
  Bits opposed = own ^ last, flips{};
  for (int firstBit = 0; firstBit < bands * kBandBits; firstBit += 8, opposed >>= 8) {
    Bits inByte{};
    FOR_VECTORS(r, 8) {
      if (r == kBandBits && firstBit + r == bands * kBandBits) break;
      // A flip downhill is left with the sign bit, and so gets the ceiling.
      const Bits entry = xorBoth(pickOfThirtyTwo(table, rows[r]), opposed << (31 - r), broadcast(kSign));
      const Bits threshold = entry < ceiling ? entry : ceiling;
      inByte = Integers(noise[r % 2].next() >> 1) < Integers(threshold) ? inByte | 1u << r : inByte;
      rows[r] >>= 8;
    }
    flips |= inByte << firstBit;
  }
  storeSlice(spins[site], slice, own ^ flips);
}

void sweepTile(const CouplingView& couplings, const SweptTile& tile, const Draw& seed, Chunk chunk, int bands) {
  const CouplingView view = couplings;
  const RealRule rule(*tile.rule);
  const Bits ceiling = broadcast(uint32_t(rule.ceiling));
  Word* spins = tile.spins;
  Stretch<Bits> noise[kSlices][2];
  FOR_VECTORS(k, kSlices)
    FOR_VECTORS(turn, 2) noise[k][turn] = {seed, ascending(turn * kWordElements + k * kWidth)};
  for (size_t site = chunk.begin; site < chunk.end; site++) {
    Bits table[kParts];
    fillTable(table, view, site, rule);
    FOR_VECTORS(k, kSlices)
      sweepSlice(spins, site, view.links + view.firstLink[site], view.degree, table, ceiling, bands, k * kWidth,
                 noise[k]);
  }
}

}  // namespace

void sweepByTable(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  const int bands = int((sweep.lanes + kBandLanes - 1) / kBandLanes);
  for (int t = 0; t < sweep.tileCount; t++)
    sweepTile(couplings, sweep.tiles[t], chunkSeed(sweep, sweep.tiles[t], chunk), chunk, bands);
}

}  // namespace ergodic::ERGODIC_TARGET
