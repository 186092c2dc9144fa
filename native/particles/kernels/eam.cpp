// The two passes of the embedded-atom method over the pairs: densities, and then forces.
//
// Only a quarter of the lanes of a cluster pair are within the cutoff, and a table look-up costs the
// same for every lane. So the distances of one cluster's pairs are first packed into a dense list,
// the tables are read for that, and the answers are dealt back to the lanes.
#include "core/lane_packing.hpp"
#include "particles/kernels/cluster_pairs.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <class Real> struct Cubic {
  using Vector = Reals<Real>;

  ERGODIC_INLINE Cubic(const Real* table, const int32_t* rows) { loadRows(table, rows, c); }
  ERGODIC_INLINE Vector value(Vector t) const {
    return multiplyAdd(multiplyAdd(multiplyAdd(c[0], t, c[1]), t, c[2]), t, c[3]);
  }
  ERGODIC_INLINE Vector slope(Vector t) const { return multiplyAdd(multiplyAdd(c[0], 3 * t, c[1] + c[1]), t, c[2]); }

  Vector c[4];
};

template <class Real, bool Alloy> class DensePairs {
public:
  using Vector = Reals<Real>;

  ERGODIC_INLINE DensePairs(const DomainView& domain, const PairScratch<Real>& slots, const EamTable& table)
      : scratch(slots),
        rows(static_cast<const Real*>(table.rows)),
        kinds(table.kinds),
        intervals(int32_t(table.intervals)),
        inverseStep(Real(table.inverseStep)),
        cutoffSquared(Real(table.cutoff * table.cutoff)),
        length(size_t{16} * (domain.longestList + 2)),
        lists(static_cast<Real*>(domain.listScratch)),
        rowLists(reinterpret_cast<int32_t*>(lists + kLists * length)),
        masks(reinterpret_cast<uint16_t*>(rowLists + 2 * length)) {}

protected:
  // The first three are filled by `locate`; two of the answers then take their places.
  enum List { kInverse, kFraction, kKinds, kToI, kToJ, kLists, kPairForce = kInverse, kPairEnergy = kFraction };
  static_assert(16 * (kLists * sizeof(Real) + 2 * sizeof(int32_t)) + sizeof(uint16_t) <= kListScratchBytes);

  ERGODIC_INLINE Real* list(List which) const { return lists + which * length; }
  // The rows for what j gives i, and for what i gives j.
  ERGODIC_INLINE const int32_t* rowsToI(size_t first) const { return rowLists + first; }
  ERGODIC_INLINE const int32_t* rowsToJ(size_t first) const { return rowLists + length + first; }

  // Returns how many pairs are within the cutoff. Past the end of a table, its last values hold.
  ERGODIC_INLINE size_t locate(uint32_t i, int place, auto forPartners) {
    const Vector kindOfI = scratch.spreadKinds(i, place) * 256, limit = all<Vector>(cutoffSquared);
    Real *const inverses = list(kInverse), *const fractions = list(kFraction), *const kindPairs = list(kKinds);
    size_t count = 0;
    uint16_t* mask = masks;
    forPartners([&](size_t j, const Vector(&)[3], Vector squared) __attribute__((always_inline)) {
      const uint32_t inside = *mask++ = uint16_t(lanesBelow(squared, limit));
      compressTo(inverses + count, squared, inside);
      if constexpr (Alloy) compressTo(kindPairs + count, kindOfI + scratch.kindsOf(uint32_t(j)), inside);
      count += laneCount(inside);
    });
    store(inverses + count, limit);
    if constexpr (Alloy) store(kindPairs + count, Vector{});

    for (size_t first = 0; first < count; first += kLanes<Real>) {
      const Vector squared = load<Vector>(inverses + first), inverse = inverseRoot(squared);
      Vector steps = squared * inverse * inverseStep;
      steps = steps < Real(intervals) ? steps : all<Vector>(intervals);
      const Indices<Real> whole = __builtin_convertvector(steps, Indices<Real>),
                          interval = whole < intervals ? whole : whole - 1;
      store(inverses + first, inverse);
      store(fractions + first, steps - __builtin_convertvector(interval, Vector));
      Indices<Real> ofI{}, ofJ{};
      if constexpr (Alloy) {
        const auto both = __builtin_convertvector(load<Vector>(kindPairs + first), Indices<Real>);
        ofI = both >> 8, ofJ = both & 255;
        store(rowLists + length + first, 2 * ((ofJ * kinds + ofI) * intervals + interval));
      }
      store(rowLists + first, 2 * ((ofI * kinds + ofJ) * intervals + interval));
    }
    nextMask = masks, dealt = 0;
    return count;
  }

  // A function that gives the next partner's lanes of a list.
  ERGODIC_INLINE auto dealNext() {
    const uint32_t inside = *nextMask++;
    const Real* from = lists + dealt;
    dealt += laneCount(inside);
    return [from, inside, stride = length](List which)
               __attribute__((always_inline)) { return expandFrom(from + which * stride, inside); };
  }

  PairScratch<Real> scratch;
  const Real* rows;
  int32_t kinds, intervals;
  Real inverseStep, cutoffSquared;

private:
  size_t length;
  Real* lists;
  int32_t* rowLists;
  uint16_t* masks;
  const uint16_t* nextMask = nullptr;
  size_t dealt = 0;
};

template <class Real, bool Alloy> struct Densities : DensePairs<Real, Alloy> {
  using Vector = Reals<Real>;
  using Base = DensePairs<Real, Alloy>;
  using Base::Base;

  ERGODIC_INLINE void begin(uint32_t i, int place, auto forPartners) {
    for (size_t first = 0, count = this->locate(i, place, forPartners); first < count; first += kLanes<Real>) {
      const Vector fraction = load<Vector>(this->list(Base::kFraction) + first);
      store(this->list(Base::kToI) + first, Cubic<Real>(this->rows, this->rowsToI(first)).value(fraction));
      if constexpr (Alloy)
        store(this->list(Base::kToJ) + first, Cubic<Real>(this->rows, this->rowsToJ(first)).value(fraction));
    }
  }

  ERGODIC_INLINE void meet(uint32_t, const Vector (&)[3], Vector, Vector* own, Real* other) {
    const auto lanesOf = this->dealNext();
    const Vector atI = lanesOf(Base::kToI);
    *own += atI;
    store(other, load<Vector>(other) + (Alloy ? lanesOf(Base::kToJ) : atI));
  }

  ERGODIC_INLINE void end() {}
};

// −f r̂ = F′_i ρ′_{j→i} + F′_j ρ′_{i→j} + φ′, with φ′ = ((rφ)′ − φ)/r.
template <class Real, bool Alloy> struct EamLaw : DensePairs<Real, Alloy> {
  using Vector = Reals<Real>;
  using Base = DensePairs<Real, Alloy>;
  using Base::Base;

  ERGODIC_INLINE void begin(uint32_t i, int place, auto forPartners) {
    for (size_t first = 0, count = this->locate(i, place, forPartners); first < count; first += kLanes<Real>) {
      const auto at = [&](auto which) __attribute__((always_inline)) { return this->list(which) + first; };
      const Vector fraction = load<Vector>(at(Base::kFraction)), inverse = load<Vector>(at(Base::kInverse));
      const Vector perStep = inverse * -this->inverseStep;
      const Cubic<Real> density(this->rows, this->rowsToI(first)), pair(this->rows + 4, this->rowsToI(first));
      const Vector energy = pair.value(fraction) * inverse;
      if constexpr (Alloy)
        store(at(Base::kToJ), Cubic<Real>(this->rows, this->rowsToJ(first)).slope(fraction) * perStep);
      store(at(Base::kToI), density.slope(fraction) * perStep);
      store(at(Base::kPairForce), multiplyAdd(energy * inverse, inverse, pair.slope(fraction) * inverse * perStep));
      store(at(Base::kPairEnergy), energy);
    }
    slopeOfI = spread(this->scratch.extra + size_t{4} * i + place);
  }

  ERGODIC_INLINE Interaction<Real> at(uint32_t j, Vector) {
    const auto lanesOf = this->dealNext();
    const Vector slopeOfJ = repeatQuad(this->scratch.extra + size_t{4} * j), pairForce = lanesOf(Base::kPairForce);
    const Vector scale =
        Alloy ? multiplyAdd(slopeOfI, lanesOf(Base::kToI), multiplyAdd(slopeOfJ, lanesOf(Base::kToJ), pairForce))
              : multiplyAdd(slopeOfI + slopeOfJ, lanesOf(Base::kToI), pairForce);
    return {scale, lanesOf(Base::kPairEnergy)};
  }

  Vector slopeOfI{};
};

template <class Real, bool Alloy>
void runDensities(const DomainView& domain, const EamTable& table, const Output& densities) {
  const PairScratch<Real> scratch(domain);
  Densities<Real, Alloy> body(domain, scratch, table);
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
  if (table.kinds > 1) centralForces(domain, scratch, EamLaw<Real, true>(domain, scratch, table), forces);
  else centralForces(domain, scratch, EamLaw<Real, false>(domain, scratch, table), forces);
}

template void eamDensities<float>(const DomainView&, const EamTable&, const Output&);
template void eamDensities<double>(const DomainView&, const EamTable&, const Output&);
template void eamForces<float>(const DomainView&, const EamTable&, const double*, const Output&);
template void eamForces<double>(const DomainView&, const EamTable&, const double*, const Output&);

}  // namespace ergodic::ERGODIC_TARGET
