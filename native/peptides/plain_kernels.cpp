// The twins of the tuned kernels, one pair at a time.
#include <algorithm>
#include <cmath>

#include "peptides/kernels.hpp"

namespace ergodic::plain {

namespace {

struct Pair {
  size_t i, j;
  // In the whole table.
  size_t place;
  double separation[3], r;
  double repulsion, bonding, dispersion, coulomb;

  double energy() const { return repulsion - bonding - dispersion + coulomb; }
};

template <class Visit> void forEachPair(const Pairs& pairs, const double* position, Visit visit) {
  for (const Strip* strip = pairs.strips; strip < pairs.strips + pairs.stripCount; strip++)
    for (size_t i = strip->firstRow; i < strip->endRow; i++)
      for (size_t lane = 0; lane < kColumnWidth; lane++) {
        Pair pair{};
        pair.i = i, pair.j = strip->atom + lane, pair.place = (strip->base + i) * kColumnWidth + lane;
        double squared = kLeastSquare;
        for (size_t axis = 0; axis < 3; axis++) {
          pair.separation[axis] = position[axis * pairs.stride + pair.j] - position[axis * pairs.stride + i];
          squared += pair.separation[axis] * pair.separation[axis];
        }
        const PairRow& row = pairs.table[strip->base + i];
        const double sixth = squared * squared * squared;
        pair.r = std::sqrt(squared);
        pair.repulsion = row.repulsion[lane] / (sixth * sixth);
        pair.bonding = row.bonding[lane] / (sixth * squared * squared);
        pair.dispersion = row.dispersion[lane] / sixth;
        pair.coulomb = row.charges[lane] / pair.r;
        visit(pair);
      }
}

void move(const double* from, double* to, size_t stride, const RigidMotion& motion, uint32_t first, uint32_t end) {
  std::copy_n(from, 3 * stride, to);
  for (size_t atom = first; atom < end; atom++)
    for (size_t axis = 0; axis < 3; axis++) {
      to[axis * stride + atom] = motion.shift[axis];
      for (size_t k = 0; k < 3; k++) to[axis * stride + atom] += motion.matrix[axis][k] * from[k * stride + atom];
    }
}

double pairEnergies(const Pairs& pairs, const double* position, const double* before, double* energies) {
  double total = 0;
  forEachPair(pairs, position, [&](const Pair& pair) {
    total += pair.energy() - (before ? before[pair.place] : 0);
    *energies++ = pair.energy();
  });
  return total;
}

double pairGradient(const Pairs& pairs, const double* position, double* gradient, double*) {
  double total = 0;
  std::fill_n(gradient, 3 * pairs.stride, 0.0);
  forEachPair(pairs, position, [&](const Pair& pair) {
    total += pair.energy();
    const double slope = (-12 * pair.repulsion + 10 * pair.bonding + 6 * pair.dispersion - pair.coulomb) / pair.r;
    for (size_t axis = 0; axis < 3; axis++) {
      gradient[axis * pairs.stride + pair.j] += slope * pair.separation[axis] / pair.r;
      gradient[axis * pairs.stride + pair.i] -= slope * pair.separation[axis] / pair.r;
    }
  });
  return total;
}

PairEnergies pairComponents(const Pairs& pairs, const double* position) {
  PairEnergies sums{};
  forEachPair(pairs, position, [&](const Pair& pair) {
    sums.coulomb += pair.coulomb;
    (pair.bonding > 0 ? sums.hydrogenBond : sums.lennardJones) += pair.repulsion - pair.bonding - pair.dispersion;
  });
  return sums;
}

Exposure exposure(const double* dots, const Cap* caps, size_t capCount) {
  Exposure found{};
  for (size_t dot = 0; dot < kSphereDots; dot++) {
    const double at[3] = {dots[dot], dots[kSphereDots + dot], dots[2 * kSphereDots + dot]};
    const auto covers = [&](const Cap& cap) {
      return at[0] * cap.toward[0] + at[1] * cap.toward[1] + at[2] * cap.toward[2] > cap.height;
    };
    if (std::any_of(caps, caps + capCount, covers)) continue;
    found.dots++;
    for (size_t axis = 0; axis < 3; axis++) found.sum[axis] += at[axis];
  }
  return found;
}

}  // namespace

const PeptideKernels peptideKernels = {move, pairEnergies, pairGradient, pairComponents, exposure};

}  // namespace ergodic::plain
