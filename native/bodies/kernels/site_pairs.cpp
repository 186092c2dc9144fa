#include "bodies/kernels.hpp"
#include "core/real_simd.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

using namespace bodies;

template <bool WithVirial> PairSums around(const RigidMolecules& given, uint32_t self, const Pose& pose) {
  const RigidMolecules molecules = given;
  const auto columnAt = [&](uint32_t column, uint32_t first) {
    return size_t{molecules.columnLength} * column + first;
  };
  Floats energy{}, virial{};
  for (uint32_t first = 0; first < molecules.count; first += kWidth) {
    Floats apart[3], own{}, ownVirial{};
    ERGODIC_UNROLL
    for (uint32_t axis = 0; axis < 3; axis++)
      apart[axis] = __builtin_convertvector(
                        Integers(load(molecules.centers + columnAt(axis, first)) - pose.center[axis]), Floats) *
                    (molecules.edge * 0x1p-32f);
    const SitePair* pair = molecules.pairs;
    for (uint32_t theirs = 0; theirs < molecules.sites; theirs++) {
      Floats site[3];
      ERGODIC_UNROLL
      for (uint32_t axis = 0; axis < 3; axis++)
        site[axis] = apart[axis] + load<Floats>(molecules.arms + columnAt(3 * theirs + axis, first));
      for (uint32_t mine = 0; mine < molecules.sites; mine++, pair++) {
        const Floats gap[3] = {site[0] - pose.arms[mine][0], site[1] - pose.arms[mine][1],
                               site[2] - pose.arms[mine][2]};
        const Floats inverse = inverseRoot(clamp(dot(gap, gap), kClosestSites, 1e30f)), square = inverse * inverse;
        const Floats power = square * square * square, coulomb = inverse * pair->charges;
        own += multiplyAdd(multiplyAdd(all<Floats>(pair->c12), power, all<Floats>(-pair->c6)), power, coulomb);
        if (WithVirial)
          ownVirial += ((12 * pair->c12 * power - 6 * pair->c6) * power + coulomb) * square * dot(gap, apart);
      }
    }
    const Bits others = ascending(first);
    const Integers counts = (Integers(others) < int32_t(molecules.count)) & (others != self) &
                            (dot(apart, apart) < molecules.edge * molecules.edge / 4);
    energy += counts ? own : Floats{};
    if (WithVirial) virial += counts ? ownVirial : Floats{};
  }
  return {sumOfLanes(energy), WithVirial ? sumOfLanes(virial) : 0};
}

}  // namespace

const RigidKernels rigidKernels{around<false>, around<true>};

}  // namespace ergodic::ERGODIC_TARGET
