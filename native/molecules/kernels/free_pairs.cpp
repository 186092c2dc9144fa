// All pairs without a cutoff: one atom against vectors of the others.
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

// One atom's row of the pairs.
template <class Real> struct Row {
  using Vector = Reals<Real>;

  ERGODIC_INLINE Row(const FreeAtoms& atoms, const FreeShare& share, size_t atom)
      : columns(static_cast<const Real*>(atoms.columns)),
        partners(static_cast<Real*>(share.partners)),
        total(static_cast<Real*>(share.own) + 4 * atom),
        padded(atoms.padded),
        i(atom) {
    FOR_AXES(axis) center[axis] = own(kX + axis);
  }

  ERGODIC_INLINE Vector own(int column) const { return all<Vector>(columns[column * padded + i]); }
  ERGODIC_INLINE Vector other(int column, size_t j) const { return load<Vector>(columns + column * padded + j); }

  // Returns r².
  ERGODIC_INLINE Vector reach(size_t j) {
    FOR_AXES(axis) separation[axis] = center[axis] - other(kX + axis, j);
    return dot(separation, separation);
  }

  ERGODIC_INLINE void add(int component, size_t j, Vector factor, Vector forOwn, Vector forOther) {
    Real* to = partners + component * padded + j;
    sums[component] = multiplyAdd(factor, forOwn, sums[component]);
    store(to, multiplyAdd(factor, forOther, load<Vector>(to)));
  }

  ERGODIC_INLINE void push(size_t j, Vector forceOverDistance) {
    FOR_AXES(axis) add(axis, j, forceOverDistance, separation[axis], -separation[axis]);
  }

  ERGODIC_INLINE void finish() {
    transposeQuads(sums);
    Real lanes[kLanes<Real>];
    store(lanes, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    store(total, load<Quad<Real>>(total) + sumOfQuads(lanes));
  }

  const Real* columns;
  Real *partners, *total;
  size_t padded, i;
  Vector center[3], separation[3], sums[4] = {};
};

// The integral of 1/(4πr⁴) over the others' spheres, outside the atom's own. The shells that count reach from `low` to
// `high`, where the integrand vanishes or is continuous, so only the explicit distance enters the derivative.
template <class Real> double descreen(const FreeAtoms& atoms, const FreeShare& share, size_t i, Real* slopes) {
  using Vector = Reals<Real>;
  Row<Real> row(atoms, share, i);
  const Vector core = row.own(kCoreRadius), inverseCore = 1 / core, one = all<Vector>(1);
  Vector sum{};
  for (size_t j = 0, count = atoms.count; j < count; j += kLanes<Real>) {
    const Vector found = row.reach(j), squared = found > 0 ? found : one;
    // A sphere without a radius adds nothing: so it is with the atom itself, and with the padding.
    const Vector scaled = found > 0 ? row.other(kScaledRadius, j) : Vector{};
    if constexpr (sizeof(Real) == 4) {
      const Vector near = multiplyAdd(scaled, all<Vector>(3), core > scaled ? core : scaled);
      if (lanesBelow(squared, near * near) == 0) {
        // Beyond four radii, s³/r⁴ × Σ (k + 1)/(2k + 3) (s/r)^2k is as accurate, and needs no logarithm.
        const Vector inverse2 = reciprocal(squared), x = scaled * scaled * inverse2, lead = scaled * x * inverse2;
        Vector series{}, derivative{};
        ERGODIC_UNROLL
        for (int k = 5; k >= 0; k--) {
          series = multiplyAdd(series, x, all<Vector>((k + 1.0) / (2 * k + 3)));
          derivative = multiplyAdd(derivative, x, all<Vector>(-(2 * k + 4) * (k + 1.0) / (2 * k + 3)));
        }
        sum = multiplyAdd(lead, series, sum);
        store(slopes + j, lead * inverse2 * derivative);
        continue;
      }
    }
    const Vector inverse = inverseRoot(squared), distance = squared * inverse;
    const Vector high = distance + scaled, gap = scaled - distance, width = gap > 0 ? gap : -gap;
    const Vector low = width > core ? width : core;
    const Vector inverseBoth = reciprocal(low * high), inverseLow = inverseBoth * high, inverseHigh = inverseBoth * low;
    const Vector squares = (inverseHigh - inverseLow) * (inverseHigh + inverseLow) * Real(0.125);
    const Vector logs = logarithm(low * inverseHigh) * inverse * Real(0.25), ratio = scaled * inverse;
    Vector term = multiplyAdd(multiplyAdd(-scaled, ratio, distance), squares,
                              multiplyAdd(inverseLow - inverseHigh, all<Vector>(0.5), logs));
    term += gap > core ? inverseCore - inverseLow : Vector{};
    const Vector slope = multiplyAdd(multiplyAdd(ratio, ratio, one), squares, -logs * inverse) * inverse;
    sum += high > low ? term : Vector{};
    store(slopes + j, high > low ? slope : Vector{});
  }
  return sumOfLanes(sum);
}

template <class Real> ERGODIC_INLINE Real* slopesOf(const FreeAtoms& atoms, const FreeShare& share, size_t i) {
  return atoms.integralSlopes ? static_cast<Real*>(atoms.integralSlopes) + i * atoms.padded
                              : static_cast<Real*>(share.scratch);
}

template <class Real, bool IsCombined, Medium In>
FreeEnergies runFreePairs(const FreeAtoms atoms, const FreeShare share) {
  using Vector = Reals<Real>;
  const Vector factor = all<Vector>(atoms.mediumFactor), one = all<Vector>(1);
  Widened<Real> totals[3] = {};
  for (size_t i = share.first; i < atoms.count; i += share.stride) {
    Row<Real> row(atoms, share, i);
    const Vector charge = row.own(kCharge), halfSigma = row.own(kHalfSigma), rootDepth = row.own(kRootDepth);
    const Vector pairBase = row.own(kKind) * Real(atoms.kinds), number = row.own(kNumber);
    const Vector radius = row.own(kBornRadius), quarterInverse = row.own(kInverseBornRadius) * Real(0.25);
    const uint16_t* masks = atoms.masks + atoms.firstMask[i];
    const size_t maskCount = atoms.firstMask[i + 1] - atoms.firstMask[i];
    Vector energies[3] = {};
    for (size_t j = (i + 1) / kLanes<Real> * kLanes<Real>; j < atoms.count; j += kLanes<Real>) {
      const Vector squared = row.reach(j), product = charge * row.other(kCharge, j);
      const auto isLater = row.other(kNumber, j) > number;
      Vector inverse = isLater ? inverseRoot(squared) : Vector{};
      if (const size_t word = j / 16 - i / 16; word < maskCount)
        inverse = keptBy(uint32_t{masks[word]} >> j % 16, inverse);
      auto [scale, energy] =
          IsCombined
              ? combinedLaw<Real>(halfSigma + row.other(kHalfSigma, j), rootDepth * row.other(kRootDepth, j), inverse)
              : tabulatedLaw<Real>(static_cast<const Real*>(atoms.rows), pairBase + row.other(kKind, j), inverse);
      const Vector inverse2 = inverse * inverse;
      const Vector coulomb = In == Medium::DistanceDependent ? product * factor * inverse2 : product * inverse;
      scale = multiplyAdd(In == Medium::DistanceDependent ? 2 * coulomb : coulomb, inverse2, scale);
      energies[0] += energy, energies[1] += coulomb;
      if constexpr (In == Medium::Born) {
        // Still et al. (1990): f² = r² + B B′ exp(−r²/4BB′).
        const Vector otherRadius = row.other(kBornRadius, j);
        const Vector exponent = squared * quarterInverse * row.other(kInverseBornRadius, j);
        const Vector decay = exponential(exponent < 40 ? -exponent : all<Vector>(-40));
        const Vector inverseF = inverseRoot(multiplyAdd(radius * otherRadius, decay, squared));
        const Vector gain = isLater ? product * factor * inverseF : Vector{}, slope = gain * inverseF * inverseF;
        scale = multiplyAdd(slope, multiplyAdd(decay, all<Vector>(0.25), -one), scale);
        row.add(3, j, slope * decay * multiplyAdd(exponent, all<Vector>(0.5), all<Vector>(0.5)), otherRadius, radius);
        energies[2] -= gain;
      }
      row.push(j, scale);
    }
    row.finish();
    ERGODIC_UNROLL
    for (int k = 0; k < (In == Medium::Born ? 3 : 2); k++)
      totals[k] += __builtin_convertvector(energies[k], Widened<Real>);
  }
  return {sumOfLanes(totals[0]), sumOfLanes(totals[1]), sumOfLanes(totals[2])};
}

template <class Real, bool IsCombined> FreeEnergies runInMedium(const FreeAtoms& atoms, const FreeShare& share) {
  if (atoms.medium == Medium::Born) return runFreePairs<Real, IsCombined, Medium::Born>(atoms, share);
  if (atoms.medium == Medium::Vacuum) return runFreePairs<Real, IsCombined, Medium::Vacuum>(atoms, share);
  return runFreePairs<Real, IsCombined, Medium::DistanceDependent>(atoms, share);
}

}  // namespace

template <class Real> void bornIntegrals(const FreeAtoms& atoms, const FreeShare& share, double* integrals) {
  for (size_t i = share.first; i < atoms.count; i += share.stride)
    integrals[i] = descreen(atoms, share, i, slopesOf<Real>(atoms, share, i));
}

template <class Real> FreeEnergies freePairs(const FreeAtoms& atoms, const FreeShare& share) {
  // Double precision always reads the table.
  if constexpr (sizeof(Real) == 4)
    if (atoms.law == ShortRange::Combined) return runInMedium<Real, true>(atoms, share);
  return runInMedium<Real, false>(atoms, share);
}

template <class Real> void bornForces(const FreeAtoms& atoms, const FreeShare& share) {
  for (size_t i = share.first, count = atoms.count; i < count; i += share.stride) {
    Real* slopes = slopesOf<Real>(atoms, share, i);
    if (!atoms.integralSlopes) descreen(atoms, share, i, slopes);
    Row<Real> row(atoms, share, i);
    const Reals<Real> pull = -row.own(kIntegralSlope);
    for (size_t j = 0; j < count; j += kLanes<Real>) {
      row.reach(j);
      row.push(j, pull * load<Reals<Real>>(slopes + j));
    }
    row.finish();
  }
}

template void bornIntegrals<float>(const FreeAtoms&, const FreeShare&, double*);
template void bornIntegrals<double>(const FreeAtoms&, const FreeShare&, double*);
template FreeEnergies freePairs<float>(const FreeAtoms&, const FreeShare&);
template FreeEnergies freePairs<double>(const FreeAtoms&, const FreeShare&);
template void bornForces<float>(const FreeAtoms&, const FreeShare&);
template void bornForces<double>(const FreeAtoms&, const FreeShare&);

}  // namespace ergodic::ERGODIC_TARGET::molecular
