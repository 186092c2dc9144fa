// The tuned kernels of one instruction set, and the laws of force that they share. molecules/kernels.hpp says what
// each does.
#pragma once

#include "molecules/kernels.hpp"
#include "particles/kernels/cluster_pairs.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

using namespace molecules;

template <class Real> void screenedPairs(const DomainView& domain, const ScreenedPairs& pairs, const Output& forces);
template <class Real> void bornIntegrals(const FreeAtoms& atoms, const FreeShare& share, double* integrals);
template <class Real> FreeEnergies freePairs(const FreeAtoms& atoms, const FreeShare& share);
template <class Real> void bornForces(const FreeAtoms& atoms, const FreeShare& share);

double springs(const BondedAtoms& atoms, const TermBatches& terms);
double angles(const BondedAtoms& atoms, const TermBatches& terms);
double torsions(const BondedAtoms& atoms, const TermBatches& terms);
FreeEnergies scaledPairs(const BondedAtoms& atoms, const TermBatches& terms, bool isDistanceDependent);

void project(const RigidView& atoms, RigidBatch& batch);
double restore(const RigidView& atoms, const RigidBatch& batch, double rate);

void around(const Scan& scan, const IonPartners& partners, const uint32_t* at, bool withVirial, double* sums);
void addWaves(const WaveView& waves, const PhaseTables& at, double charge, double* factors);
double moveWaves(const WaveView& waves, const PhaseTables& from, const PhaseTables& to, double charge,
                 const double* factors, double* moved);

// Lane l keeps its value if bit l is set, and is 0 otherwise.
template <class Vector> ERGODIC_INLINE Vector keptBy(uint32_t bits, Vector value) {
#if defined(__AVX512F__)
  if constexpr (kIsSingle<Vector>) return _mm512_maskz_mov_ps(__mmask16(bits), value);
  else return _mm512_maskz_mov_pd(__mmask8(bits), value);
#else
  using Raw = typename Format<Vector>::Bits;
  Raw ofLane{};
  ERGODIC_UNROLL
  for (int lane = 0; lane < kCount<Vector>; lane++) ofLane[lane] = 1 << lane;
  return (ofLane & int32_t(bits)) == ofLane ? value : Vector{};
#endif
}

// In the laws below, `inverse` is 1/r, or 0 for a pair that does not count.
template <class Real>
ERGODIC_INLINE Interaction<Real> combinedLaw(Reals<Real> sigma, Reals<Real> depth, Reals<Real> inverse) {
  using Vector = Reals<Real>;
  const Vector inverse2 = inverse * inverse, ratio2 = sigma * sigma * inverse2, ratio6 = ratio2 * ratio2 * ratio2;
  const Vector attraction = depth * ratio6;
  return {multiplyAdd(ratio6, all<Vector>(12), all<Vector>(-6)) * (attraction * inverse2),
          multiplyAdd(attraction, ratio6, -attraction)};
}

template <class Real>
ERGODIC_INLINE Interaction<Real> tabulatedLaw(const Real* rows, Reals<Real> pair, Reals<Real> inverse) {
  using Vector = Reals<Real>;
  Vector row[4];
  loadRows(rows, RowNumbers<Real>(pair).at, row);
  const Vector inverse2 = inverse * inverse, inverse6 = inverse2 * inverse2 * inverse2;
  return {multiplyAdd(12 * row[0], inverse6, -6 * row[1]) * (inverse6 * inverse2),
          multiplyAdd(row[0], inverse6, -row[1]) * inverse6};
}

template <class Real>
ERGODIC_INLINE Interaction<Real> buckinghamLaw(const BuckinghamPair<Reals<Real>>& pair, Reals<Real> squared,
                                               Reals<Real> inverse) {
  using Vector = Reals<Real>;
  const Vector inverse2 = inverse * inverse, inverse6 = inverse2 * inverse2 * inverse2;
  const Vector exponent = pair.b * (squared * inverse);
  const Vector repulsion = pair.a * exponential(exponent < 60 ? -exponent : all<Vector>(-60));
  const Vector dispersion = pair.c * inverse6, wall = pair.wall * inverse6 * inverse6;
  const auto isGuarded = squared < pair.guardSquared,
             counts = (inverse > 0 ? squared : pair.cutoffSquared) < pair.cutoffSquared;
  const Vector virial = isGuarded ? 12 * wall : multiplyAdd(repulsion, exponent, -6 * dispersion);
  const Vector energy = isGuarded ? wall + pair.floor : repulsion - dispersion - pair.shift;
  return {counts ? virial * inverse2 : Vector{}, counts ? energy : Vector{}};
}

// The polynomials of a Screening in the kernel's precision.
template <class Real> struct ScreenedCoulomb {
  using Vector = Reals<Real>;
  static constexpr int kTerms = kScreeningTerms<Real>;

  ERGODIC_INLINE explicit ScreenedCoulomb(const Screening& screening)
      : cutoffSquared(Real(screening.cutoff * screening.cutoff)), rate(2 / cutoffSquared) {
    for (int k = 0; k < kTerms; k++) potential[k] = Real(screening.potential[k]), force[k] = Real(screening.force[k]);
  }

  // Of unit charges, and meaningless beyond the cutoff. An excluded pair is left with minus its share of the waves.
  ERGODIC_INLINE Interaction<Real> at(Vector squared, Vector inverse) const {
    const Vector t = multiplyAdd(squared, all<Vector>(rate), all<Vector>(-1));
    return {multiplyAdd(inverse * inverse, inverse, -polynomial(force, t)), inverse - polynomial(potential, t)};
  }

  // Even and odd powers apart, which halves the chain of dependent operations.
  static ERGODIC_INLINE Vector polynomial(const Real (&terms)[kTerms], Vector t) {
    Vector even = all<Vector>(terms[kTerms - 2]), odd = all<Vector>(terms[kTerms - 1]);
    ERGODIC_UNROLL
    for (int k = kTerms - 4; k >= 0; k -= 2) {
      even = multiplyAdd(even, t * t, all<Vector>(terms[k]));
      odd = multiplyAdd(odd, t * t, all<Vector>(terms[k + 1]));
    }
    return multiplyAdd(odd, t, even);
  }

  Real cutoffSquared, rate, potential[kTerms], force[kTerms];
};

}  // namespace ergodic::ERGODIC_TARGET::molecular
