#include "particles/kernels/cluster_pairs.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <class Real, bool Mixture, bool ShiftsForce> struct LennardJonesLaw {
  using Vector = Reals<Real>;

  ERGODIC_INLINE LennardJonesLaw(const PairScratch<Real>& slots, const LennardJonesTable& table)
      : scratch(slots), rows(static_cast<const Real*>(table.rows)), kinds(Real(table.kinds)) {
    for (int k = 0; k < 4; k++) first[k] = all<Vector>(rows[k]), second[k] = all<Vector>(rows[4 + k]);
  }

  ERGODIC_INLINE void begin(uint32_t i, int place, auto) { pairBase = scratch.spreadKinds(i, place) * kinds; }

  ERGODIC_INLINE Interaction<Real> at(uint32_t j, Vector squared) {
    if constexpr (Mixture) {
      const RowNumbers<Real> numbers(2 * (pairBase + scratch.kindsOf(j)));
      loadRows(rows, numbers.at, first);
      if constexpr (ShiftsForce) loadRows(rows + 4, numbers.at, second);
    }
    const auto& [c12, c6, cutoffSquared, shift] = first;
    const auto inside = squared < cutoffSquared;
    // Zeroing the inverse first keeps its powers from being subnormal, which is slow.
    const Vector inverse = inside ? (ShiftsForce ? inverseRoot(squared) : reciprocal(squared)) : Vector{};
    const Vector inverse2 = ShiftsForce ? inverse * inverse : inverse, inverse6 = inverse2 * inverse2 * inverse2;
    Vector scale = multiplyAdd(12 * c12, inverse6, -6 * c6) * (inverse6 * inverse2);
    Vector energy = multiplyAdd(multiplyAdd(c12, inverse6, -c6), inverse6, -shift);
    if constexpr (ShiftsForce) {
      scale = multiplyAdd(-second[0], inverse, scale);
      energy = multiplyAdd(second[0], squared * inverse, energy);
    }
    return {scale, inside ? energy : Vector{}};
  }

  PairScratch<Real> scratch;
  const Real* rows;
  Real kinds;
  Vector first[4], second[4], pairBase{};
};

template <class Real> struct SoftSphereLaw {
  using Vector = Reals<Real>;

  ERGODIC_INLINE void begin(uint32_t, int, auto) {}

  ERGODIC_INLINE Interaction<Real> at(uint32_t, Vector squared) const {
    // Random positions may coincide.
    const Vector inverse = inverseRoot(squared + Real(1e-20)), overlap = 1 - squared * inverse * inverseDiameter;
    const Vector pressed = overlap > 0 ? overlap : Vector{};
    return {pressed * inverse * inverseDiameter, pressed * pressed / 2};
  }

  Real inverseDiameter;
};

template <class Real, bool IsLogarithmic> struct SoftCoreLaw {
  using Vector = Reals<Real>;

  ERGODIC_INLINE explicit SoftCoreLaw(const SoftCore& core)
      : height(Real(core.height)),
        rate(Real(-1 / (core.width * core.width))),
        cutoffSquared(Real(core.cutoff * core.cutoff)) {}

  ERGODIC_INLINE void begin(uint32_t, int, auto) {}

  ERGODIC_INLINE Interaction<Real> at(uint32_t, Vector squared) const {
    const auto inside = squared < cutoffSquared;
    const Vector power = exponential(inside ? squared * rate : Vector{}), bell = inside ? power : Vector{};
    if constexpr (!IsLogarithmic) return {bell * (-2 * height * rate), bell * height};
    const Vector gap = 1 - bell > Real(SMALLEST_GAP) ? 1 - bell : all<Vector>(SMALLEST_GAP);
    return {bell * reciprocal(gap) * (-2 * height * rate), logarithm(gap) * -height};
  }

  Real height, rate, cutoffSquared;
};

template <class Real, bool Mixture>
void runLennardJones(const DomainView& domain, const LennardJonesTable& table, const Output& forces) {
  const PairScratch<Real> scratch(domain);
  if (table.shiftsForce) centralForces(domain, scratch, LennardJonesLaw<Real, Mixture, true>(scratch, table), forces);
  else centralForces(domain, scratch, LennardJonesLaw<Real, Mixture, false>(scratch, table), forces);
}

}  // namespace

template <class Real>
void lennardJones(const DomainView& domain, const LennardJonesTable& table, const Output& forces) {
  (table.kinds > 1 ? runLennardJones<Real, true> : runLennardJones<Real, false>)(domain, table, forces);
}

template <class Real> void softSpheres(const DomainView& domain, double diameter, const Output& forces) {
  centralForces(domain, PairScratch<Real>(domain), SoftSphereLaw<Real>{Real(1 / diameter)}, forces);
}

template <class Real> void softCores(const DomainView& domain, const SoftCore& core, const Output& forces) {
  const PairScratch<Real> scratch(domain);
  if (core.isLogarithmic) centralForces(domain, scratch, SoftCoreLaw<Real, true>(core), forces);
  else centralForces(domain, scratch, SoftCoreLaw<Real, false>(core), forces);
}

template void softCores<float>(const DomainView&, const SoftCore&, const Output&);
template void softCores<double>(const DomainView&, const SoftCore&, const Output&);
template void lennardJones<float>(const DomainView&, const LennardJonesTable&, const Output&);
template void lennardJones<double>(const DomainView&, const LennardJonesTable&, const Output&);
template void softSpheres<float>(const DomainView&, double, const Output&);
template void softSpheres<double>(const DomainView&, double, const Output&);

}  // namespace ergodic::ERGODIC_TARGET
