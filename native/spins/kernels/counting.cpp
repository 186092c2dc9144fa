// Measuring and moving packed spins: bit-sliced counters, and the transposition that reads them out.
#include "spins/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

// A 32 × 32 bit transposition in every element, in two passes that each fit in registers.
template <class ReadRow> ERGODIC_INLINE void transposeSlice(ReadRow readRow, uint32_t* to) {
  Bits halfway[32];
  for (int first = 0; first < 8; first++) {
    Bits rows[4] = {readRow(first), readRow(first + 8), readRow(first + 16), readRow(first + 24)};
    swapBlocks<16, 8>(rows);
    swapBlocks<8, 8>(rows);
    ERGODIC_UNROLL
    for (int k = 0; k < 4; k++) halfway[first + 8 * k] = rows[k];
  }
  for (int first = 0; first < 32; first += 8) {
    Bits rows[8];
    ERGODIC_UNROLL
    for (int k = 0; k < 8; k++) rows[k] = halfway[first + k];
    swapBlocks<4, 1>(rows);
    swapBlocks<2, 1>(rows);
    swapBlocks<1, 1>(rows);
    ERGODIC_UNROLL
    for (int k = 0; k < 8; k++) store(to + (first + k) * kWordElements, rows[k]);
  }
}

// Adds 2^Level terms to the planes below Level with carry-save adders, and returns the carry.
template <int Level, class Term> ERGODIC_INLINE Bits addTree(Bits* low, Term term, size_t first, uint32_t slice) {
  if constexpr (Level == 0) {
    return term(first, slice);
  } else {
    const Bits left = addTree<Level - 1>(low, term, first, slice);
    const Bits right = addTree<Level - 1>(low, term, first + (1 << (Level - 1)), slice);
    const Bits carry = majority(low[Level - 1], left, right);
    low[Level - 1] = parity(low[Level - 1], left, right);
    return carry;
  }
}

// Plane k holds bit k of every lane's count.
template <class Term> void countTerms(Term term, uint32_t count, int32_t* counts) {
  constexpr int kLowPlanes = 5;
  for (uint32_t slice = 0; slice < kWordElements; slice += kWidth) {
    Bits low[kLowPlanes] = {}, planes[32] = {};
    // After `terms` terms, no carry gets past the planes that this number itself needs.
    const auto ripple = [&planes](Bits carry, int plane, size_t terms) {
      for (; terms >> plane != 0; plane++) {
        const Bits next = planes[plane] & carry;
        planes[plane] ^= carry;
        carry = next;
      }
    };
    size_t done = 0;
    for (; done + (1 << kLowPlanes) <= count; done += 1 << kLowPlanes)
      ripple(addTree<kLowPlanes>(low, term, done, slice), kLowPlanes, count);
    ERGODIC_UNROLL
    for (int plane = 0; plane < kLowPlanes; plane++) planes[plane] = low[plane];
    for (; done < count; done++) ripple(term(done, slice), 0, count);
    transposeSlice([&planes](int row) { return planes[row]; }, reinterpret_cast<uint32_t*>(counts) + slice);
  }
}

template <class Read> void countListed(Read read, const uint32_t* sites, uint32_t count, int32_t* counts) {
  if (sites == nullptr) countTerms(read, count, counts);
  else countTerms([=](size_t k, uint32_t slice) { return read(sites[k], slice); }, count, counts);
}

auto spinReader(SpinView view) {
  return [spins = view.spins](size_t site, uint32_t slice) { return loadSlice(spins[site], slice); };
}

auto differenceReader(SpinView view) {
  return [view](size_t site, uint32_t slice) {
    return loadSlice(view.spins[site], slice) ^ loadSlice(view.partner[site], slice) >> view.shift;
  };
}

template <class Read, class Sign>
void countSigned(Read read, Sign sign, const CouplingView& couplings, int32_t* counts) {
  const auto term = [read, sign, bonds = couplings.bonds](size_t bond, uint32_t slice) {
    return parity(read(bonds[bond].first, slice), read(bonds[bond].second, slice), sign(bond, slice));
  };
  countTerms(term, couplings.bondCount, counts);
}

}  // namespace

void countSites(SpinView view, const uint32_t* sites, uint32_t count, int32_t* counts) {
  if (view.partner == nullptr) countListed(spinReader(view), sites, count, counts);
  else countListed(differenceReader(view), sites, count, counts);
}

void countBonds(SpinView view, const CouplingView& couplings, int32_t* counts) {
  const auto noSign = [](size_t, uint32_t) { return Bits{}; };
  const auto signOfLane = [signs = couplings.signWords](size_t bond, uint32_t slice) {
    return loadSlice(signs[bond], slice);
  };
  const auto commonSign = [signs = couplings.signs](size_t bond, uint32_t) { return broadcast(signs[bond]); };
  if (view.partner != nullptr) countSigned(differenceReader(view), noSign, couplings, counts);
  else if (couplings.acrossSamples) countSigned(spinReader(view), signOfLane, couplings, counts);
  else countSigned(spinReader(view), commonSign, couplings, counts);
}

void addWave(const int32_t* __restrict counts, double cosine, double sine, double* __restrict real,
             double* __restrict imaginary) {
  using HalfIntegers = int32_t __attribute__((vector_size(kVectorBytes / 2)));
  for (uint32_t lane = 0; lane < kTileLanes; lane += kWidth / 2) {
    const Doubles count = __builtin_convertvector(load<HalfIntegers>(counts + lane), Doubles);
    store(real + lane, load<Doubles>(real + lane) + cosine * count);
    store(imaginary + lane, load<Doubles>(imaginary + lane) + sine * count);
  }
}

void transpose(const Word* from, Word* to) {
  for (uint32_t slice = 0; slice < kWordElements; slice += kWidth)
    transposeSlice([=](int row) { return loadSlice(from[row], slice); }, reinterpret_cast<uint32_t*>(to) + slice);
}

}  // namespace ergodic::ERGODIC_TARGET
