// The kernels that build lists: boxes round the slots are tested a vector at a time, and then the atoms of those
// that touch. Every candidate is written, and kept by advancing a count, so there is no branch to mispredict.
#include "core/lane_packing.hpp"
#include "particles/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <class Vector> ERGODIC_INLINE Vector greater(Vector a, Vector b) { return a > b ? a : b; }
template <class Vector> ERGODIC_INLINE Vector lesser(Vector a, Vector b) { return a < b ? a : b; }

}  // namespace

void pack(const DomainView& domain, float* packed) { packSlots(domain, packed); }

void bound(const float* packed, uint32_t count, const Boxes& boxes) {
  for (uint32_t first = 0; first < count; first += kWidth) {
    uint32_t rows[kWidth];
    store(rows, 4 * lesser(ascending(first), Bits{} + (count - 1)));
    Floats x[4];
    loadRows(packed, rows, x);
    FOR_AXES(axis) {
      Floats places[4];
      loadRows(packed + 4 * axis, rows, places);
      Floats low = places[0], high = places[0];
      ERGODIC_UNROLL
      for (int place = 1; place < 4; place++) {
        const Floats value = x[place] < float(kFarAway / 2) ? places[place] : places[0];
        low = lesser(low, value), high = greater(high, value);
      }
      store(boxes.low[axis] + first, low), store(boxes.high[axis] + first, high);
    }
  }
}

uint32_t findTouching(const Boxes& given, uint32_t center, const SlotRange* ranges, size_t rangeCount, float radius,
                      uint32_t* touching) {
  const Boxes boxes = given;
  Floats low[3], high[3];
  FOR_AXES(axis) low[axis] = all<Floats>(boxes.low[axis][center]), high[axis] = all<Floats>(boxes.high[axis][center]);
  const Floats limit = all<Floats>(radius * radius);
  size_t count = 0;
  for (const SlotRange* range = ranges; range != ranges + rangeCount; range++)
    for (uint32_t first = range->begin, end = range->end; first < end; first += kWidth) {
      Floats gap[3];
      FOR_AXES(axis)
        gap[axis] = greater(greater(load<Floats>(boxes.low[axis] + first) - high[axis],
                                    low[axis] - load<Floats>(boxes.high[axis] + first)),
                            Floats{});
      const uint32_t kept = lanesBelow(dot(gap, gap), limit) & ((1u << lesser<uint32_t>(end - first, kWidth)) - 1);
      compressTo(reinterpret_cast<float*>(touching + count), Floats(ascending(first)), kept);
      count += laneCount(kept);
    }
  return uint32_t(count);
}

uint32_t findNear(const float* packed, uint32_t center, const uint32_t* candidates, size_t candidateCount, float radius,
                  uint32_t* near, uint16_t* masks) {
  constexpr int vectors = 16 / kWidth;
  Floats own[vectors][3];
  for (int v = 0; v < vectors; v++) spreadAtoms(packed + size_t{16} * center, v * kWidth / 4, own[v]);
  const Floats limit = all<Floats>(radius * radius);
  size_t count = 0;
  for (size_t k = 0; k < candidateCount; k++) {
    const size_t slot = candidates[k];
    uint32_t mask = 0;
    ERGODIC_UNROLL
    for (int v = 0; v < vectors; v++) {
      Floats separation[3];
      FOR_AXES(axis) separation[axis] = own[v][axis] - repeatQuad(packed + 16 * slot + 4 * axis);
      mask |= lanesBelow(dot(separation, separation), limit) << v * kWidth;
    }
    near[count] = uint32_t(slot);
    masks[count] = uint16_t(mask);
    count += mask != 0;
  }
  return uint32_t(count);
}

}  // namespace ergodic::ERGODIC_TARGET
