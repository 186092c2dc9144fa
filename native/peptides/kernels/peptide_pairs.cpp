// The tuned kernels of a peptide. peptides/kernels.hpp says what each does. A vector holds atoms j of a column, and
// meets one atom i after another.
#include "core/real_simd.hpp"
#include "peptides/kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

using Wide = Reals<double>;
constexpr size_t kWide = kLanes<double>;

#define FOR_EACH(index, count) \
  ERGODIC_UNROLL               \
  for (size_t index = 0; index < (count); index++)

struct Column {
  ERGODIC_INLINE Column(const Pairs& pairs, const double* all, const Strip& strip, size_t firstLane)
      : position(all), stride(pairs.stride), rows(pairs.table + strip.base), lane(firstLane) {
    FOR_EACH(axis, 3) own[axis] = load<Wide>(position + axis * stride + strip.atom + lane);
  }

  ERGODIC_INLINE Wide squaredDistance(size_t i, Wide (&separation)[3]) const {
    Wide squared = all<Wide>(kLeastSquare);
    FOR_EACH(axis, 3) {
      separation[axis] = own[axis] - position[axis * stride + i];
      squared = multiplyAdd(separation[axis], separation[axis], squared);
    }
    return squared;
  }

  ERGODIC_INLINE Wide repulsion(size_t i) const { return load<Wide>(rows[i].repulsion + lane); }
  ERGODIC_INLINE Wide bonding(size_t i) const { return load<Wide>(rows[i].bonding + lane); }
  ERGODIC_INLINE Wide dispersion(size_t i) const { return load<Wide>(rows[i].dispersion + lane); }
  ERGODIC_INLINE Wide charges(size_t i) const { return load<Wide>(rows[i].charges + lane); }

  const double* position;
  size_t stride;
  const PairRow* rows;
  size_t lane;
  Wide own[3];
};

// 1/√x. The processor's estimate y is mended by the series of (1 − e)^−½, where e = 1 − x y², which takes fewer
// operations than two steps of Newton's method.
ERGODIC_INLINE Wide inverseDistance(Wide squared) {
#if defined(__AVX512F__)
  const Wide rough = _mm512_maskz_rsqrt14_pd(0xFF, squared), error = multiplyAdd(-squared * rough, rough, all<Wide>(1));
  const Wide series = multiplyAdd(multiplyAdd(error, all<Wide>(0.3125), all<Wide>(0.375)), error, all<Wide>(0.5));
  return multiplyAdd(rough * error, series, rough);
#else
  return inverseRoot(squared);
#endif
}

// repulsion/r¹² − bonding/r¹⁰ − dispersion/r⁶, from 1/r².
ERGODIC_INLINE Wide shortRange(Wide repulsion, Wide bonding, Wide dispersion, Wide second) {
  const Wide fourth = second * second;
  return multiplyAdd(multiplyAdd(repulsion, second, -bonding), fourth, -dispersion) * (fourth * second);
}

void move(const double* from, double* to, size_t stride, const RigidMotion& given, uint32_t first, uint32_t end) {
  static constexpr double kSteps[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  const RigidMotion motion = given;
  Wide numbers = load<Wide>(kSteps);
  for (size_t atom = 0; atom < stride; atom += kWide, numbers += kWide) {
    Wide old[3];
    FOR_EACH(axis, 3) old[axis] = load<Wide>(from + axis * stride + atom);
    const auto moves = (numbers >= double(first)) & (numbers < double(end));
    FOR_EACH(axis, 3) {
      Wide moved = all<Wide>(motion.shift[axis]);
      FOR_EACH(k, 3) moved = multiplyAdd(all<Wide>(motion.matrix[axis][k]), old[k], moved);
      store(to + axis * stride + atom, moves ? moved : old[axis]);
    }
  }
}

// One pair is a long chain of dependent operations, so several rows go through each step together.
template <size_t Rows, bool Compares>
ERGODIC_INLINE Wide rowEnergies(const Column& column, size_t i, const double* before, double* energies) {
  Wide inverse[Rows], separation[3], sum{};
  FOR_EACH(k, Rows) inverse[k] = column.squaredDistance(i + k, separation);
  FOR_EACH(k, Rows) inverse[k] = inverseDistance(inverse[k]);
  FOR_EACH(k, Rows) {
    const size_t row = i + k;
    const Wide near =
        shortRange(column.repulsion(row), column.bonding(row), column.dispersion(row), inverse[k] * inverse[k]);
    Wide energy = multiplyAdd(column.charges(row), inverse[k], near);
    store(energies + k * kColumnWidth, energy);
    if constexpr (Compares) energy -= load<Wide>(before + row * kColumnWidth);
    sum = k == 0 ? energy : sum + energy;
  }
  return sum;
}

template <bool Compares>
double stripEnergies(const Pairs& pairs, const double* position, const double* before, double* energies) {
  constexpr size_t kTogether = 4;
  Wide total{};
  for (size_t index = 0; index < pairs.stripCount; index++) {
    const Strip strip = pairs.strips[index];
    for (size_t lane = 0; lane < kColumnWidth; lane += kWide) {
      const Column column(pairs, position, strip, lane);
      const double* old = Compares ? before + strip.base * kColumnWidth + lane : nullptr;
      double* next = energies + lane;
      size_t i = strip.firstRow;
      for (; i + kTogether <= strip.endRow; i += kTogether, next += kTogether * kColumnWidth)
        total += rowEnergies<kTogether, Compares>(column, i, old, next);
      for (; i < strip.endRow; i++, next += kColumnWidth) total += rowEnergies<1, Compares>(column, i, old, next);
    }
    energies += (strip.endRow - strip.firstRow) * kColumnWidth;
  }
  return foldLanes(total);
}

double pairEnergies(const Pairs& pairs, const double* position, const double* before, double* energies) {
  return before ? stripEnergies<true>(pairs, position, before, energies)
                : stripEnergies<false>(pairs, position, before, energies);
}

// What the atoms i feel is kept by lane in the scratch, and summed once at the end.
double pairGradient(const Pairs& pairs, const double* position, double* gradient, double* scratch) {
  const size_t stride = pairs.stride;
  for (size_t k = 0; k < 3 * stride; k++) store(scratch + k * kWide, Wide{});
  Wide total{};
  for (size_t index = 0; index < pairs.stripCount; index++) {
    const Strip strip = pairs.strips[index];
    for (size_t lane = 0; lane < kColumnWidth; lane += kWide) {
      const Column column(pairs, position, strip, lane);
      Wide own[3] = {}, separation[3];
      for (size_t i = strip.firstRow; i < strip.endRow; i++) {
        const Wide inverse = inverseDistance(column.squaredDistance(i, separation)), second = inverse * inverse;
        const Wide repulsion = column.repulsion(i), bonding = column.bonding(i), dispersion = column.dispersion(i);
        const Wide coulomb = column.charges(i) * inverse;
        total += shortRange(repulsion, bonding, dispersion, second) + coulomb;
        // −(dE/dr)/r
        const Wide push = (shortRange(12 * repulsion, 10 * bonding, 6 * dispersion, second) + coulomb) * second;
        FOR_EACH(axis, 3) {
          double* other = scratch + (3 * i + axis) * kWide;
          own[axis] = multiplyAdd(-push, separation[axis], own[axis]);
          store(other, multiplyAdd(push, separation[axis], load<Wide>(other)));
        }
      }
      FOR_EACH(axis, 3) store(gradient + axis * stride + strip.atom + lane, own[axis]);
    }
  }
  for (size_t i = 0; i < stride; i++)
    FOR_EACH(axis, 3) gradient[axis * stride + i] += foldLanes(load<Wide>(scratch + (3 * i + axis) * kWide));
  return foldLanes(total);
}

PairEnergies pairComponents(const Pairs& pairs, const double* position) {
  Wide coulomb{}, lennardJones{}, hydrogenBond{}, separation[3];
  for (size_t index = 0; index < pairs.stripCount; index++) {
    const Strip strip = pairs.strips[index];
    for (size_t lane = 0; lane < kColumnWidth; lane += kWide) {
      const Column column(pairs, position, strip, lane);
      for (size_t i = strip.firstRow; i < strip.endRow; i++) {
        const Wide inverse = inverseDistance(column.squaredDistance(i, separation)), bonding = column.bonding(i);
        const Wide near = shortRange(column.repulsion(i), bonding, column.dispersion(i), inverse * inverse);
        coulomb = multiplyAdd(column.charges(i), inverse, coulomb);
        hydrogenBond += bonding > 0 ? near : Wide{};
        lennardJones += bonding > 0 ? Wide{} : near;
      }
    }
  }
  return {foldLanes(coulomb), foldLanes(lennardJones), foldLanes(hydrogenBond)};
}

Exposure exposure(const double* dots, const Cap* caps, size_t capCount) {
  constexpr uint32_t kAllLanes = (1u << kWide) - 1;
  Wide count{}, sum[3] = {};
  for (size_t dot = 0; dot < kSphereDots; dot += kWide) {
    Wide at[3], deepest = all<Wide>(-1);
    FOR_EACH(axis, 3) at[axis] = load<Wide>(dots + axis * kSphereDots + dot);
    for (size_t k = 0; k < capCount; k++) {
      Wide depth = all<Wide>(-caps[k].height);
      FOR_EACH(axis, 3) depth = multiplyAdd(at[axis], all<Wide>(caps[k].toward[axis]), depth);
      deepest = depth > deepest ? depth : deepest;
      if (k % 8 == 7 && lanesBelow(Wide{}, deepest) == kAllLanes) break;
    }
    const Wide isExposed = deepest > 0 ? Wide{} : all<Wide>(1);
    count += isExposed;
    FOR_EACH(axis, 3) sum[axis] = multiplyAdd(isExposed, at[axis], sum[axis]);
  }
  return {foldLanes(count), {foldLanes(sum[0]), foldLanes(sum[1]), foldLanes(sum[2])}};
}

}  // namespace

const PeptideKernels peptideKernels = {move, pairEnergies, pairGradient, pairComponents, exposure};

}  // namespace ergodic::ERGODIC_TARGET
