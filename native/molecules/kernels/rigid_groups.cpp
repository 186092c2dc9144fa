// Bonds of fixed length, one group to a lane. A group's few multipliers are solved for together: exactly for the
// velocities, and by Newton's method for the positions (Kräutler, van Gunsteren and Hünenberger 2001).
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

using Vector = Reals<double>;
constexpr int kMostIterations = 30;

#define FOR_EACH(index, count) \
  ERGODIC_UNROLL               \
  for (int index = 0; index < (count); index++)

template <int Atoms, bool IsTriangle> struct Groups {
  static constexpr int kBonds = IsTriangle ? 3 : Atoms - 1;
  using ByBond = Vector[kBonds][3];

  static constexpr int tail(int bond) { return IsTriangle && bond == 2 ? 1 : 0; }
  static constexpr int head(int bond) { return IsTriangle && bond == 2 ? 2 : bond + 1; }

  ERGODIC_INLINE Groups(const RigidBatch& source, uint32_t firstGroup) : batch(source), first(firstGroup) {
    FOR_EACH(atom, Atoms) weights[atom] = load<Vector>(batch.inverseMasses[atom] + first);
  }

  // How far a unit of bond b's multiplier moves the ends of bond a apart, along b.
  ERGODIC_INLINE Vector coupling(int a, int b) const {
    if (a == b) return weights[head(a)] + weights[tail(a)];
    if (tail(a) == tail(b)) return weights[tail(a)];
    if (head(a) == head(b)) return weights[head(a)];
    return -weights[1];
  }

  ERGODIC_INLINE void gather(double* const* columns, Vector (&values)[Atoms][3]) const {
    FOR_EACH(atom, Atoms)
    FOR_AXES(axis) {
      Vector value{};
      FOR_EACH(lane, kLanes<double>) value[lane] = columns[axis][batch.places[atom][first + lane]];
      values[atom][axis] = value;
    }
  }

  ERGODIC_INLINE void scatter(double* const* columns, const Vector (&changes)[Atoms][3], double factor) const {
    for (uint32_t lane = 0; lane < kLanes<double> && first + lane < batch.groups; lane++) FOR_EACH(atom, Atoms)
    FOR_AXES(axis) columns[axis][batch.places[atom][first + lane]] += factor * changes[atom][axis][lane];
  }

  ERGODIC_INLINE void measure(const RigidView& atoms, ByBond& bonds) const {
    Vector at[Atoms][3];
    gather(atoms.position, at);
    FOR_EACH(other, Atoms - 1)
    FOR_AXES(edge) {
      const Vector images = load<Vector>(batch.images[other][edge] + first);
      FOR_AXES(axis)
        at[other + 1][axis] = multiplyAdd(images, all<Vector>(atoms.edges[edge][axis]), at[other + 1][axis]);
    }
    FOR_EACH(bond, kBonds) FOR_AXES(axis) bonds[bond][axis] = at[head(bond)][axis] - at[tail(bond)][axis];
  }

  // Turns the wanted changes of `across` · bond into multipliers of `along`, by Gaussian elimination.
  ERGODIC_INLINE void solve(const ByBond& across, const ByBond& along, Vector (&values)[kBonds]) const {
    Vector matrix[kBonds][kBonds];
    FOR_EACH(a, kBonds) FOR_EACH(b, kBonds) matrix[a][b] = coupling(a, b) * dot(across[a], along[b]);
    FOR_EACH(pivot, kBonds) {
      const Vector inverse = reciprocal(matrix[pivot][pivot]);
      values[pivot] *= inverse;
      FOR_EACH(b, kBonds) matrix[pivot][b] *= inverse;
      FOR_EACH(a, kBonds) {
        if (a == pivot) continue;
        const Vector factor = -matrix[a][pivot];
        values[a] = multiplyAdd(factor, values[pivot], values[a]);
        FOR_EACH(b, kBonds) matrix[a][b] = multiplyAdd(factor, matrix[pivot][b], matrix[a][b]);
      }
    }
  }

  ERGODIC_INLINE void addMoves(const ByBond& along, const Vector (&multipliers)[kBonds],
                               Vector (&moves)[Atoms][3]) const {
    FOR_EACH(bond, kBonds)
    FOR_AXES(axis) {
      const Vector push = multipliers[bond] * along[bond][axis];
      moves[head(bond)][axis] = multiplyAdd(push, weights[head(bond)], moves[head(bond)][axis]);
      moves[tail(bond)][axis] = multiplyAdd(push, -weights[tail(bond)], moves[tail(bond)][axis]);
    }
  }

  const RigidBatch& batch;
  const uint32_t first;
  Vector weights[Atoms];
};

template <int Atoms, bool IsTriangle> void projectGroups(const RigidView& atoms, RigidBatch& batch) {
  constexpr int count = Groups<Atoms, IsTriangle>::kBonds;
  for (uint32_t first = 0; first < batch.groups; first += kLanes<double>) {
    const Groups<Atoms, IsTriangle> groups(batch, first);
    Vector bonds[count][3], velocities[Atoms][3], multipliers[count], changes[Atoms][3] = {};
    groups.measure(atoms, bonds);
    groups.gather(atoms.velocity, velocities);
    FOR_EACH(bond, count) {
      Vector closing[3];
      FOR_AXES(axis) {
        closing[axis] = velocities[groups.tail(bond)][axis] - velocities[groups.head(bond)][axis];
        store(batch.bonds[bond][axis] + first, bonds[bond][axis]);
      }
      multipliers[bond] = dot(closing, bonds[bond]);
    }
    groups.solve(bonds, bonds, multipliers);
    groups.addMoves(bonds, multipliers, changes);
    groups.scatter(atoms.velocity, changes, 1);
  }
}

template <int Atoms, bool IsTriangle>
double restoreGroups(const RigidView& atoms, const RigidBatch& batch, double rate) {
  constexpr int count = Groups<Atoms, IsTriangle>::kBonds;
  double largest = 0;
  for (uint32_t first = 0; first < batch.groups; first += kLanes<double>) {
    const Groups<Atoms, IsTriangle> groups(batch, first);
    const uint32_t left = batch.groups - first, used = (1u << (left < kLanes<double> ? left : kLanes<double>)) - 1;
    Vector before[count][3], drifted[count][3], moves[Atoms][3] = {};
    FOR_EACH(bond, count) FOR_AXES(axis) before[bond][axis] = load<Vector>(batch.bonds[bond][axis] + first);
    groups.measure(atoms, drifted);
    for (int iteration = 0;; iteration++) {
      Vector now[count][3], gaps[count], error{};
      FOR_EACH(bond, count) {
        FOR_AXES(axis)
          now[bond][axis] = drifted[bond][axis] + (moves[groups.head(bond)][axis] - moves[groups.tail(bond)][axis]);
        gaps[bond] = (load<Vector>(batch.squaredLengths[bond] + first) - dot(now[bond], now[bond])) * 0.5;
        error = multiplyAdd(gaps[bond], gaps[bond], error);
      }
      if ((lanesBelow(error, all<Vector>(kLengthTolerance * kLengthTolerance)) & used) == used) break;
      if (iteration == kMostIterations) return __builtin_nan("");
      groups.solve(now, before, gaps);
      groups.addMoves(before, gaps, moves);
    }
    groups.scatter(atoms.position, moves, 1);
    groups.scatter(atoms.velocity, moves, rate);
    Vector furthest{};
    FOR_EACH(atom, Atoms) {
      const Vector squared = dot(moves[atom], moves[atom]);
      furthest = squared > furthest ? squared : furthest;
    }
    for (uint32_t lane = 0; used >> lane & 1; lane++) largest = furthest[lane] > largest ? furthest[lane] : largest;
  }
  return largest;
}

}  // namespace

void project(const RigidView& atoms, RigidBatch& batch) {
  static constexpr decltype(&project) stars[] = {projectGroups<2, false>, projectGroups<3, false>,
                                                 projectGroups<4, false>, projectGroups<5, false>};
  (batch.isTriangle ? projectGroups<3, true> : stars[batch.atoms - 2])(atoms, batch);
}

double restore(const RigidView& atoms, const RigidBatch& batch, double rate) {
  static constexpr decltype(&restore) stars[] = {restoreGroups<2, false>, restoreGroups<3, false>,
                                                 restoreGroups<4, false>, restoreGroups<5, false>};
  return (batch.isTriangle ? restoreGroups<3, true> : stars[batch.atoms - 2])(atoms, batch, rate);
}

}  // namespace ergodic::ERGODIC_TARGET::molecular
