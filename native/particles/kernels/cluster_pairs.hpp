// The loop over pairs of clusters that all two-body kernels share (after Páll and Hess 2013). A vector
// holds four atoms j against as many atoms i as fit. What goes to j is added to whole vectors in
// scratch, and folded into four numbers only once at the end, so the loop has no shuffles.
#pragma once

#include "particles/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

// The scratch of a domain: packed slots, one more quad for each, and the running sums.
template <class Real> struct PairScratch {
  ERGODIC_INLINE explicit PairScratch(const DomainView& domain)
      : packed(static_cast<Real*>(domain.scratch)),
        extra(packed + size_t{16} * domain.slotCount),
        sums(extra + (size_t{4} * domain.slotCount + 15) / 16 * 16) {
    packSlots(domain, packed);
  }

  ERGODIC_INLINE Reals<Real> kindsOf(uint32_t slot) const { return repeatQuad(packed + size_t{16} * slot + 12); }
  ERGODIC_INLINE Reals<Real> spreadKinds(uint32_t slot, int place) const {
    return spread(packed + size_t{16} * slot + 12 + place);
  }

  Real *packed, *extra, *sums;
};

template <class Real> struct Partner {
  size_t slot;
  Reals<Real> separation[3], squared;
};

// With registers to spare, each distance is taken a turn early, so that fewer operations wait in the processor.
constexpr bool kReachesAhead = kVectorBytes == 64;

// Calls body.begin(i, place, forPartners), then body.meet(j, r_i − r_j, r², sumsOfI, sumsOfJ) for each
// listed j, then body.end(). Pairs that must not count are given a huge r². With forPartners(visit),
// `begin` may look ahead: it calls visit(j, r_i − r_j, r²) for the same pairs in the same order.
template <class Real, int Components, class Body>
ERGODIC_INLINE void forClusterPairs(const DomainView& domain, const PairScratch<Real>& scratch, const Output& output,
                                    Body& body) {
  using Vector = Reals<Real>;
  constexpr int lanes = kLanes<Real>;
  static constexpr Real kPlaces[4] = {0, 1, 2, 3};
  const Real* const packed = scratch.packed;
  Real* const sums = scratch.sums;
  const uint32_t *const firstPair = domain.firstPair, *const pairs = domain.pairs;
  __builtin_memset(sums, 0, sizeof(Vector) * Components * domain.slotCount);

  for (uint32_t i = 0, ownCount = domain.ownCount; i < ownCount; i++)
    for (int place = 0; place < 4; place += lanes / 4) {
      Vector center[3], own[Components] = {};
      spreadAtoms(packed + size_t{16} * i, place, center);
      const Vector placeOfI = spread(kPlaces + place), placeOfJ = repeatQuad(kPlaces);
      const auto reach = [&](size_t j) __attribute__((always_inline)) {
        Partner<Real> partner{j, {}, {}};
        FOR_AXES(axis) partner.separation[axis] = center[axis] - repeatQuad(packed + 16 * j + 4 * axis);
        partner.squared = dot(partner.separation, partner.separation);
        return partner;
      };
      const auto forPartners = [&](auto visit) __attribute__((always_inline)) {
        Partner<Real> next = reach(i);
        next.squared = placeOfI < placeOfJ ? next.squared : all<Vector>(kFarAway);
        if (!kReachesAhead) visit(next.slot, next.separation, next.squared);
        for (const uint32_t *j = pairs + firstPair[i], *end = pairs + firstPair[i + 1]; j != end; j++) {
          const Partner<Real> before = next;
          next = reach(*j);
          const Partner<Real>& now = kReachesAhead ? before : next;
          visit(now.slot, now.separation, now.squared);
        }
        if (kReachesAhead) visit(next.slot, next.separation, next.squared);
      };
      body.begin(i, place, forPartners);
      forPartners([&](size_t j, const Vector(&separation)[3], Vector squared) __attribute__((always_inline)) {
        body.meet(uint32_t(j), separation, squared, own, sums + j * Components * lanes);
      });
      body.end();
      ERGODIC_UNROLL
      for (int c = 0; c < Components; c++) {
        Real* to = sums + (size_t{i} * Components + c) * lanes;
        store(to, load<Vector>(to) + (placeOfI == placeOfJ ? sumWithinQuads(own[c]) : Vector{}));
      }
    }
  const Output copy = output;
  for (size_t index = 0, end = size_t{domain.slotCount} * Components; index < end; index++)
    emit<Real>(copy, index, sumOfQuads(sums + index * lanes));
}

// What a central force gives for a vector of pairs. Both are zero beyond the cutoff.
template <class Real> struct Interaction {
  Reals<Real> forceOverDistance, energy;
};

// Law has begin(i, place, forPartners), and at(j, r²) that returns an Interaction.
template <class Real, class Law, bool WithSums> struct CentralForces {
  using Vector = Reals<Real>;

  ERGODIC_INLINE void begin(uint32_t i, int place, auto forPartners) {
    law.begin(i, place, forPartners);
    energies = Vector{};
  }

  ERGODIC_INLINE void meet(uint32_t j, const Vector (&separation)[3], Vector squared, Vector* own, Real* other) {
    const auto [scale, energy] = law.at(j, squared);
    FOR_AXES(axis) {
      own[axis] = multiplyAdd(scale, separation[axis], own[axis]);
      store(other + axis * kLanes<Real>,
            multiplySubtract(scale, separation[axis], load<Vector>(other + axis * kLanes<Real>)));
    }
    if constexpr (WithSums) energies += energy;
  }

  ERGODIC_INLINE void end() {
    if constexpr (WithSums) total += __builtin_convertvector(energies, Widened<Real>);
  }

  Law law;
  Widened<Real>& total;
  Vector energies{};
};

// Each periodic image has a slot of its own, so Σ r ⊗ f over the slots is the virial of the pairs.
template <class Real>
ERGODIC_INLINE void sumVirial(const DomainView& domain, const PairScratch<Real>& scratch, double (&virial)[6]) {
  constexpr int rows[6] = {0, 1, 2, 0, 0, 1}, columns[6] = {0, 1, 2, 1, 2, 2};
  Quad<double> totals[6] = {};
  for (size_t slot = 0; slot < domain.slotCount; slot++) {
    Quad<double> position[3], force[3];
    FOR_AXES(axis) {
      position[axis] = __builtin_convertvector(load<Quad<Real>>(scratch.packed + 16 * slot + 4 * axis), Quad<double>);
      force[axis] = __builtin_convertvector(sumOfQuads(scratch.sums + (3 * slot + axis) * kLanes<Real>), Quad<double>);
    }
    ERGODIC_UNROLL
    for (int k = 0; k < 6; k++) totals[k] += position[rows[k]] * force[columns[k]];
  }
  for (int k = 0; k < 6; k++) virial[k] = sumOfLanes(totals[k]);
}

template <class Real, bool WithSums, class Law>
__attribute__((noinline)) void runCentralForces(const DomainView& domain, const PairScratch<Real>& scratch,
                                                const Law& law, const Output& output) {
  Widened<Real> energy{};
  CentralForces<Real, Law, WithSums> body{law, energy};
  forClusterPairs<Real, 3>(domain, scratch, output, body);
  if constexpr (WithSums) {
    output.sums->energy = sumOfLanes(energy);
    sumVirial(domain, scratch, output.sums->virial);
  }
}

template <class Real, class Law>
void centralForces(const DomainView& domain, const PairScratch<Real>& scratch, const Law& law, const Output& output) {
  if (output.sums != nullptr) runCentralForces<Real, true>(domain, scratch, law, output);
  else runCentralForces<Real, false>(domain, scratch, law, output);
}

}  // namespace ergodic::ERGODIC_TARGET
