#include "particles/kernels/tuned.hpp"
#include "particles/walkers/local_kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <bool IsOrthogonal>
ERGODIC_INLINE Floats squaredDistances(const Scan& scan, uint32_t slot, const uint32_t* at) {
  Floats gaps[3], separation[3];
  FOR_AXES(edge) gaps[edge] = __builtin_convertvector(Integers(load(scan.fractions[edge] + slot) - at[edge]), Floats);
  FOR_AXES(axis) {
    separation[axis] = all<Floats>(scan.shift[axis]);
    FOR_AXES(edge)
      if (!IsOrthogonal || edge == axis)
        separation[axis] = multiplyAdd(gaps[edge], all<Floats>(scan.edges[edge][axis]), separation[axis]);
  }
  return dot(separation, separation);
}

// Calls visit(first slot, limit) for each vector, where the limit is 0 in the lanes that do not count.
template <class Visit> ERGODIC_INLINE void forVectors(const Scan& scan, float squaredRadius, Visit visit) {
  const Floats limit = all<Floats>(squaredRadius);
  for (uint32_t range = 0; range < scan.rangeCount; range++) {
    const auto [begin, end] = scan.ranges[range];
    Bits slots = ascending(begin);
    for (uint32_t slot = begin; slot < end; slot += kWidth, slots += kWidth)
      visit(slot, (Integers(slots) < int32_t(end)) & (slots != scan.self) ? limit : Floats{});
  }
}

// 1/r⁶ inside the limit, else 0.
ERGODIC_INLINE Floats inverseSixth(Floats squared, Floats limit) {
  const Floats inverse = squared < limit ? reciprocal(squared) : Floats{};
  return inverse * inverse * inverse;
}

ERGODIC_INLINE Floats pairEnergy(const SimpleLennardJones& law, Floats squared, Floats limit) {
  const Floats power = inverseSixth(squared, limit);
  const Floats energy =
      multiplyAdd(multiplyAdd(all<Floats>(law.c12), power, all<Floats>(-law.c6)), power, all<Floats>(-law.shift));
  return squared < limit ? energy : Floats{};
}

ERGODIC_INLINE float total(Floats lanes) {
  alignas(kVectorBytes) float values[kWidth];
  store(values, lanes);
  const Quad<float> quad = sumOfQuads(values);
  return (quad[0] + quad[2]) + (quad[1] + quad[3]);
}

template <bool IsOrthogonal>
float change(const Scan& scan, const SimpleLennardJones& law, const uint32_t* from, const uint32_t* to) {
  Floats sum{};
  forVectors(scan, law.cutoffSquared, [&](uint32_t slot, Floats limit) {
    sum += pairEnergy(law, squaredDistances<IsOrthogonal>(scan, slot, to), limit) -
           pairEnergy(law, squaredDistances<IsOrthogonal>(scan, slot, from), limit);
  });
  return total(sum);
}

template <bool IsOrthogonal>
void around(const Scan& scan, const SimpleLennardJones& law, const uint32_t* at, double* sums) {
  Floats energy{}, virial{};
  forVectors(scan, law.cutoffSquared, [&](uint32_t slot, Floats limit) {
    const Floats squared = squaredDistances<IsOrthogonal>(scan, slot, at), power = inverseSixth(squared, limit);
    energy += pairEnergy(law, squared, limit);
    virial = multiplyAdd(multiplyAdd(all<Floats>(12 * law.c12), power, all<Floats>(-6 * law.c6)), power, virial);
  });
  sums[0] += total(energy), sums[1] += total(virial);
}

template <bool IsOrthogonal> uint32_t find(const Scan& given, const uint32_t* place, float radius, uint32_t* slots) {
  const Scan scan = given;
  const uint32_t at[3] = {place[0], place[1], place[2]};
  uint32_t count = 0;
  forVectors(scan, radius * radius, [&](uint32_t slot, Floats limit) {
    for (uint32_t near = lanesBelow(squaredDistances<IsOrthogonal>(scan, slot, at), limit); near != 0; near &= near - 1)
      slots[count++] = slot + uint32_t(__builtin_ctz(near));
  });
  return count;
}

float lennardJonesChange(const Scan& scan, const SimpleLennardJones& law, const uint32_t* from, const uint32_t* to) {
  return scan.isOrthogonal ? change<true>(scan, law, from, to) : change<false>(scan, law, from, to);
}

void lennardJonesAround(const Scan& scan, const SimpleLennardJones& law, const uint32_t* at, double* sums) {
  scan.isOrthogonal ? around<true>(scan, law, at, sums) : around<false>(scan, law, at, sums);
}

uint32_t findAround(const Scan& scan, const uint32_t* at, float radius, uint32_t* slots) {
  return scan.isOrthogonal ? find<true>(scan, at, radius, slots) : find<false>(scan, at, radius, slots);
}

}  // namespace

const LocalKernels localKernels{lennardJonesChange, lennardJonesAround, findAround};

}  // namespace ergodic::ERGODIC_TARGET
