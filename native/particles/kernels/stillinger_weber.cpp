// Stillinger and Weber's potential (1985), with one central atom in each lane:
// E = Σ_{i<j} (εABσ^p/r^p − εAσ^q/r^q) exp(σ/(r − aσ)) + Σ_i Σ_{j<k} ελ (cos θ_jik − cos θ₀)² g_ij g_ik,
// with g = exp(γσ/(r − aσ)).
#include "particles/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

// One neighbour of each lane's atom. Beyond the cutoff, `decay` and `radial` are zero.
template <class Real> struct Neighbor {
  using Vector = Reals<Real>;
  // From the centre to the neighbour.
  Vector direction[3], distance, inverse;
  // g, and d ln g/dr.
  Vector decay, decayRate;
  // dE/dr so far, and Σ_k dE/dcos θ × (direction of k).
  Vector radial, bending[3];
  Vector kind;
  const uint32_t* atoms;
};

static_assert(sizeof(Neighbor<float>) <= kListScratchBytes && sizeof(Neighbor<double>) <= kListScratchBytes);

template <class Real, bool General, bool WithSums> class Group {
public:
  using Vector = Reals<Real>;

  ERGODIC_INLINE Group(const StillingerWeberTable& table, const Real* atomRows, void* scratch)
      : pairRows(static_cast<const Real*>(table.pairRows)),
        tripletRows(static_cast<const Real*>(table.tripletRows)),
        positions(atomRows),
        kinds(Real(table.kinds)),
        classicPowers(table.classicPowers),
        neighbors(static_cast<Neighbor<Real>*>(scratch)) {}

  // For the atoms `own`, whose neighbours are in every 16th entry from `row` to `end`.
  ERGODIC_INLINE void run(const uint32_t* own, const uint32_t* row, const uint32_t* end, Real* forces,
                          Widened<Real> (&totals)[7]) {
    collector = {};
    loadRows(positions, own, center);
    Neighbor<Real>* last = neighbors;
    for (; row < end; row += kGroupAtoms) last += meet(row, *last);
    for (Neighbor<Real>* first = neighbors; first != last; first++) bend(*first, last);

    Vector onCenter[3] = {};
    for (const Neighbor<Real>* each = neighbors; each != last; each++) {
      // d cos θ/d r_j = (u_k − cos θ u_j)/r_j
      const Vector along = multiplyAdd(dot(each->bending, each->direction), each->inverse, -each->radial);
      Vector force[3];
      FOR_AXES(axis) force[axis] = multiplyAdd(along, each->direction[axis], -each->bending[axis] * each->inverse);
      FOR_AXES(axis) onCenter[axis] -= force[axis];
      addToRows(forces, each->atoms, force);
      if constexpr (WithSums)
        collector.addVirial({each->direction[0] * each->distance, each->direction[1] * each->distance,
                             each->direction[2] * each->distance},
                            force);
    }
    addToRows(forces, own, onCenter);
    if constexpr (WithSums) collector.flush(totals);
  }

private:
  static ERGODIC_INLINE void broadcastRow(const Real* row, Vector (&columns)[4]) {
    ERGODIC_UNROLL
    for (int k = 0; k < 4; k++) columns[k] = all<Vector>(row[k]);
  }

  // A factor below exp(−40) counts as zero, so that no product of two is subnormal.
  static ERGODIC_INLINE Vector decayed(Vector exponent, decltype(Vector{} < Vector{}) inside) {
    const auto counts = inside & (exponent > -40);
    return counts ? exponential(counts ? exponent : Vector{}) : Vector{};
  }

  // Does the two-body term. Returns false if no lane's neighbour is in range.
  ERGODIC_INLINE bool meet(const uint32_t* atoms, Neighbor<Real>& neighbor) {
    Vector position[4], range[4], strength[4], separation[3];
    loadRows(positions, atoms, position);
    FOR_AXES(axis) separation[axis] = position[axis] - center[axis];
    if constexpr (General) {
      const RowNumbers<Real> numbers(2 * (center[3] * kinds + position[3]));
      loadRows(pairRows, numbers.at, range);
      loadRows(pairRows + 4, numbers.at, strength);
    } else {
      broadcastRow(pairRows, range);
      broadcastRow(pairRows + 4, strength);
    }
    const auto& [cutoffSquared, reach, sigma, gammaSigma] = range;
    const Vector squared = dot(separation, separation);
    if (lanesBelow(squared, cutoffSquared) == 0) return false;

    const auto listed = squared < cutoffSquared;
    const Vector inverse = listed ? inverseRoot(squared) : Vector{}, distance = squared * inverse;
    const auto inside = listed & (distance < reach);
    const Vector closeness = inside ? reciprocal(distance - reach) : Vector{};
    Vector repulsion = strength[0] * ((inverse * inverse) * (inverse * inverse)), attraction = strength[1];
    if (General && !classicPowers) {
      const Vector logInverse = logarithm(inside ? inverse : all<Vector>(1));
      repulsion = strength[0] * exponential(strength[2] * logInverse);
      attraction *= exponential(strength[3] * logInverse);
    }
    // Each pair is met from both ends.
    const Vector envelope = decayed(sigma * closeness, inside) / 2, energy = (repulsion - attraction) * envelope;
    const Vector powerSlope = multiplyAdd(strength[3], attraction, -strength[2] * repulsion) * inverse;
    if constexpr (WithSums) collector.addEnergy(energy);

    FOR_AXES(axis) neighbor.direction[axis] = separation[axis] * inverse;
    FOR_AXES(axis) neighbor.bending[axis] = Vector{};
    neighbor.distance = distance;
    neighbor.inverse = inverse;
    neighbor.decay = decayed(gammaSigma * closeness, inside);
    neighbor.decayRate = -gammaSigma * closeness * closeness;
    neighbor.radial = multiplyAdd(powerSlope, envelope, -energy * sigma * closeness * closeness);
    neighbor.kind = position[3];
    neighbor.atoms = atoms;
    return true;
  }

  // The three-body terms of `first` with every later neighbour.
  ERGODIC_INLINE void bend(Neighbor<Real>& first, Neighbor<Real>* last) {
    const Vector direction[3] = {first.direction[0], first.direction[1], first.direction[2]}, decay = first.decay;
    const Vector tripletBase = (center[3] * kinds + first.kind) * kinds;
    Vector triplet[4], bending[3] = {}, energies{};
    broadcastRow(tripletRows, triplet);
    for (Neighbor<Real>* second = &first + 1; second != last; second++) {
      if constexpr (General) loadRows(tripletRows, RowNumbers<Real>(tripletBase + second->kind).at, triplet);
      const Vector deviation = dot(direction, second->direction) - triplet[1];
      const Vector halfSlope = (triplet[0] * decay) * second->decay * deviation, energy = halfSlope * deviation,
                   slope = halfSlope + halfSlope;
      energies += energy;
      second->radial = multiplyAdd(energy, second->decayRate, second->radial);
      FOR_AXES(axis) bending[axis] = multiplyAdd(slope, second->direction[axis], bending[axis]);
      FOR_AXES(axis) second->bending[axis] = multiplyAdd(slope, direction[axis], second->bending[axis]);
    }
    first.radial = multiplyAdd(energies, first.decayRate, first.radial);
    FOR_AXES(axis) first.bending[axis] += bending[axis];
    if constexpr (WithSums) collector.addEnergy(energies);
  }

  const Real *pairRows, *tripletRows, *positions;
  Real kinds;
  bool classicPowers;
  Neighbor<Real>* neighbors;
  // x, y, z and kind.
  Vector center[4];
  SumCollector<Real> collector;
};

template <class Real, bool General, bool WithSums>
void runGroups(const DomainView& domain, const StillingerWeberTable& table, const Real* positions, Real* forces,
               Sums* sums) {
  Group<Real, General, WithSums> group(table, positions, domain.listScratch);
  Widened<Real> totals[7] = {};
  for (uint32_t first = 0; first < domain.ownCount * kClusterAtoms; first += kLanes<Real>) {
    uint32_t own[kLanes<Real>];
    for (int lane = 0; lane < kLanes<Real>; lane++) own[lane] = first + uint32_t(lane);
    const uint32_t* firstRow = domain.firstRow + first / kGroupAtoms;
    group.run(own, domain.rows + size_t{firstRow[0]} * kGroupAtoms + first % kGroupAtoms,
              domain.rows + size_t{firstRow[1]} * kGroupAtoms, forces, totals);
  }
  if constexpr (WithSums) SumCollector<Real>::write(totals, *sums);
}

}  // namespace

template <class Real>
void stillingerWeber(const DomainView& view, const StillingerWeberTable& table, const Output& output) {
  // Rows of x, y, z and kind by atom, with one more atom that is far from all, empty places included.
  const DomainView domain = view;
  const size_t numbers = size_t{16} * (domain.slotCount + 1);
  Real *positions = static_cast<Real*>(domain.scratch), *forces = positions + numbers;
  for (uint32_t slot = 0; slot < domain.slotCount; slot++) {
    Quad<Real> quads[4];
    loadSlot<Real>(domain, slot, quads);
    transposeQuads(quads);
    store(positions + size_t{16} * slot, quads[0]), store(positions + size_t{16} * slot + 4, quads[1]);
    store(positions + size_t{16} * slot + 8, quads[2]), store(positions + size_t{16} * slot + 12, quads[3]);
  }
  store(positions + numbers - 16, Quad<Real>{0, kFarAway, 0, 0});
  __builtin_memset(forces, 0, numbers * sizeof(Real));

  const bool general = table.kinds > 1 || !table.classicPowers;
  const auto run = output.sums != nullptr ? (general ? runGroups<Real, true, true> : runGroups<Real, false, true>)
                                          : (general ? runGroups<Real, true, false> : runGroups<Real, false, false>);
  run(domain, table, positions, forces, output.sums);

  const Output copy = output;
  for (size_t slot = 0; slot < domain.slotCount; slot++) {
    Quad<Real> quads[4];
    ERGODIC_UNROLL
    for (int k = 0; k < 4; k++) quads[k] = load<Quad<Real>>(forces + 16 * slot + 4 * k);
    transposeQuads(quads);
    FOR_AXES(axis) emit<Real>(copy, 3 * slot + axis, quads[axis]);
  }
}

template void stillingerWeber<float>(const DomainView&, const StillingerWeberTable&, const Output&);
template void stillingerWeber<double>(const DomainView&, const StillingerWeberTable&, const Output&);

}  // namespace ergodic::ERGODIC_TARGET
