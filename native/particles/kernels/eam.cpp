// The two passes of the embedded-atom method over the pairs: densities, and then forces.
#include "particles/kernels/cluster_pairs.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <class Real> struct Cubic {
  using Vector = Reals<Real>;

  ERGODIC_INLINE Cubic(const Real* table, const RowNumbers<Real>& rows) { loadRows(table, rows.at, c); }
  ERGODIC_INLINE Vector value(Vector t) const {
    return multiplyAdd(multiplyAdd(multiplyAdd(c[0], t, c[1]), t, c[2]), t, c[3]);
  }
  ERGODIC_INLINE Vector slope(Vector t) const { return multiplyAdd(multiplyAdd(c[0], 3 * t, c[1] + c[1]), t, c[2]); }

  Vector c[4];
};

// Finds the rows of the tables for a vector of pairs.
template <class Real, bool Alloy> struct Lookup {
  using Vector = Reals<Real>;
  using Index = Indices<Real>;

  ERGODIC_INLINE Lookup(const PairScratch<Real>& slots, const EamTable& table)
      : scratch(slots),
        rows(static_cast<const Real*>(table.rows)),
        kinds(table.kinds),
        intervals(int32_t(table.intervals)),
        inverseStep(Real(table.inverseStep)),
        cutoffSquared(Real(table.cutoff * table.cutoff)) {}

  ERGODIC_INLINE void begin(uint32_t i, int place) {
    kindOfI = __builtin_convertvector(scratch.spreadKinds(i, place), Index);
  }

  struct Place {
    // `inverse` is zero beyond the cutoff.
    Vector inverse, fraction;
    // The rows for what j gives i, and for what i gives j.
    Index toI, toJ;
  };

  // Past the end of a table, its last values hold.
  ERGODIC_INLINE Place place(uint32_t j, Vector squared) const {
    const Vector inverse = squared < cutoffSquared ? inverseRoot(squared) : Vector{};
    Vector steps = squared * inverse * inverseStep;
    steps = steps < Real(intervals) ? steps : all<Vector>(intervals);
    const Index whole = __builtin_convertvector(steps, Index), interval = whole < intervals ? whole : whole - 1;
    const Vector fraction = steps - __builtin_convertvector(interval, Vector);
    if constexpr (!Alloy) return {inverse, fraction, interval + interval, Index{}};
    const Index kindOfJ = __builtin_convertvector(scratch.kindsOf(j), Index);
    return {inverse, fraction, 2 * ((kindOfI * kinds + kindOfJ) * intervals + interval),
            2 * ((kindOfJ * kinds + kindOfI) * intervals + interval)};
  }

  PairScratch<Real> scratch;
  const Real* rows;
  int32_t kinds, intervals;
  Real inverseStep, cutoffSquared;
  Index kindOfI{};
};

template <class Real, bool Alloy> struct Densities : Lookup<Real, Alloy> {
  using Vector = Reals<Real>;
  using Lookup<Real, Alloy>::Lookup;

  ERGODIC_INLINE void meet(uint32_t j, const Vector (&)[3], Vector squared, Vector* own, Real* other) const {
    const auto place = this->place(j, squared);
    const auto densityIn = [&](Indices<Real> numbers) __attribute__((always_inline)) {
      return squared < this->cutoffSquared ? Cubic<Real>(this->rows, RowNumbers<Real>(numbers)).value(place.fraction)
                                           : Vector{};
    };
    const Vector atI = densityIn(place.toI);
    *own += atI;
    store(other, load<Vector>(other) + (Alloy ? densityIn(place.toJ) : atI));
  }

  ERGODIC_INLINE void end() {}
};

// −f r̂ = F′_i ρ′_{j→i} + F′_j ρ′_{i→j} + φ′, with φ′ = ((rφ)′ − φ)/r.
template <class Real, bool Alloy> struct EamLaw : Lookup<Real, Alloy> {
  using Vector = Reals<Real>;
  using Lookup<Real, Alloy>::Lookup;

  ERGODIC_INLINE void begin(uint32_t i, int place) {
    Lookup<Real, Alloy>::begin(i, place);
    slopeOfI = spread(this->scratch.extra + size_t{4} * i + place);
  }

  ERGODIC_INLINE Interaction<Real> at(uint32_t j, Vector squared) const {
    const auto [inverse, fraction, toI, toJ] = this->place(j, squared);
    const RowNumbers<Real> numbers(toI);
    const Vector slopeOfJ = repeatQuad(this->scratch.extra + size_t{4} * j);
    Vector embedding = Cubic<Real>(this->rows, numbers).slope(fraction);
    if constexpr (Alloy)
      embedding =
          multiplyAdd(slopeOfI, embedding, slopeOfJ * Cubic<Real>(this->rows, RowNumbers<Real>(toJ)).slope(fraction));
    else embedding *= slopeOfI + slopeOfJ;
    const Cubic<Real> pair(this->rows + 4, numbers);
    const Vector energy = pair.value(fraction) * inverse;
    const Vector perStep = multiplyAdd(pair.slope(fraction), inverse, embedding);
    return {multiplyAdd(energy, inverse, perStep * -this->inverseStep) * inverse, energy};
  }

  Vector slopeOfI{};
};

template <class Real, bool Alloy>
void runDensities(const DomainView& domain, const EamTable& table, const Output& densities) {
  const PairScratch<Real> scratch(domain);
  Densities<Real, Alloy> body(scratch, table);
  forClusterPairs<Real, 1>(domain, scratch, densities, body);
}

}  // namespace

template <class Real> void eamDensities(const DomainView& domain, const EamTable& table, const Output& densities) {
  (table.kinds > 1 ? runDensities<Real, true> : runDensities<Real, false>)(domain, table, densities);
}

template <class Real>
void eamForces(const DomainView& domain, const EamTable& table, const double* slopes, const Output& forces) {
  const PairScratch<Real> scratch(domain);
  for (size_t slot = 0; slot < domain.slotCount; slot++)
    store(scratch.extra + 4 * slot,
          __builtin_convertvector(load<Quad<double>>(slopes + size_t{4} * domain.slots[slot].cluster), Quad<Real>));
  if (table.kinds > 1) centralForces(domain, scratch, EamLaw<Real, true>(scratch, table), forces);
  else centralForces(domain, scratch, EamLaw<Real, false>(scratch, table), forces);
}

template void eamDensities<float>(const DomainView&, const EamTable&, const Output&);
template void eamDensities<double>(const DomainView&, const EamTable&, const Output&);
template void eamForces<float>(const DomainView&, const EamTable&, const double*, const Output&);
template void eamForces<double>(const DomainView&, const EamTable&, const double*, const Output&);

}  // namespace ergodic::ERGODIC_TARGET
