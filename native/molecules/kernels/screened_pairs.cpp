// Ewald's direct sum and a short-range law, on the pairs of clusters.
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

template <class Real, ShortRange Law> struct ScreenedLaw {
  using Vector = Reals<Real>;

  ERGODIC_INLINE ScreenedLaw(const DomainView& domain, const ScreenedPairs& pairs)
      : coulomb(*pairs.screening),
        values(static_cast<const Real*>(pairs.values)),
        rows(static_cast<const Real*>(pairs.rows)),
        firstPair(domain.firstPair),
        masks(pairs.masks),
        kinds(Real(pairs.kinds)),
        chargeFactor(Real(pairs.chargeFactor)) {}

  ERGODIC_INLINE void begin(uint32_t i, int place, auto) {
    ERGODIC_UNROLL
    for (int k = 0; k < kAtomValues; k++) own[k] = spread(values + size_t{16} * i + 4 * k + place);
    own[kCharge] *= chargeFactor, own[kKind] *= kinds;
    nextMask = masks + firstPair[i] + i;
    firstBit = kLanes<Real> == 16 ? 0 : 4 * place;
  }

  ERGODIC_INLINE Interaction<Real> at(uint32_t j, Vector squared) {
    const auto other = [&](int k)
                           __attribute__((always_inline)) { return repeatQuad(values + size_t{16} * j + 4 * k); };
    const auto inside = squared < coulomb.cutoffSquared;
    Vector inverse = inside ? inverseRoot(squared) : Vector{};
    if constexpr (Law != ShortRange::Buckingham) inverse = keptBy(uint32_t{*nextMask++} >> firstBit, inverse);
    Interaction<Real> core;
    if constexpr (Law == ShortRange::Combined) {
      core = combinedLaw<Real>(own[kHalfSigma] + other(kHalfSigma), own[kRootDepth] * other(kRootDepth), inverse);
    } else if constexpr (Law == ShortRange::Tabulated) {
      core = tabulatedLaw<Real>(rows, own[kKind] + other(kKind), inverse);
    } else {
      const RowNumbers<Real> numbers(2 * (own[kKind] + other(kKind)));
      Vector first[4], second[4];
      loadRows(rows, numbers.at, first);
      loadRows(rows + 4, numbers.at, second);
      core = buckinghamLaw<Real>({first[0], first[1], first[2], first[3], second[0], second[1], second[2], second[3]},
                                 squared, inverse);
    }
    const Vector product = own[kCharge] * other(kCharge);
    const auto [scale, energy] = coulomb.at(squared, inverse);
    return {inside ? multiplyAdd(product, scale, core.forceOverDistance) : Vector{},
            inside ? multiplyAdd(product, energy, core.energy) : Vector{}};
  }

  ScreenedCoulomb<Real> coulomb;
  const Real *values, *rows;
  const uint32_t* firstPair;
  const uint16_t *masks, *nextMask = nullptr;
  Real kinds, chargeFactor;
  int firstBit = 0;
  Vector own[kAtomValues] = {};
};

template <class Real, ShortRange Law>
void runScreenedPairs(const DomainView& domain, const ScreenedPairs& pairs, const Output& forces) {
  centralForces(domain, PairScratch<Real>(domain), ScreenedLaw<Real, Law>(domain, pairs), forces);
}

}  // namespace

template <class Real> void screenedPairs(const DomainView& domain, const ScreenedPairs& pairs, const Output& forces) {
  if (pairs.law == ShortRange::Buckingham) return runScreenedPairs<Real, ShortRange::Buckingham>(domain, pairs, forces);
  // Double precision always reads the table.
  if constexpr (sizeof(Real) == 4)
    if (pairs.law == ShortRange::Combined) return runScreenedPairs<Real, ShortRange::Combined>(domain, pairs, forces);
  runScreenedPairs<Real, ShortRange::Tabulated>(domain, pairs, forces);
}

template void screenedPairs<float>(const DomainView&, const ScreenedPairs&, const Output&);
template void screenedPairs<double>(const DomainView&, const ScreenedPairs&, const Output&);

}  // namespace ergodic::ERGODIC_TARGET::molecular
