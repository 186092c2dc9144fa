// The plain twins of the tuned kernels: one pair, one bond or one wave at a time, in double precision.
#include <algorithm>
#include <complex>
#include <numbers>
#include <vector>

#include "molecules/by_id.hpp"
#include "particles/plain_domain.hpp"

namespace ergodic::molecules {

namespace {

using std::numbers::pi;
using Complex = std::complex<double>;

const double* realsOf(const void* values) { return static_cast<const double*>(values); }

PairEnergy lennardJonesAt(const double* row, double r) {
  const double repulsion = row[0] / std::pow(r, 12), attraction = row[1] / std::pow(r, 6);
  return {repulsion - attraction, (6 * attraction - 12 * repulsion) / r};
}

void screenedPairs(const DomainView& domain, const ScreenedPairs& pairs, const Output& forces) {
  plain::Local local(domain, forces, 3);
  const double alpha = pairs.screening->alpha;
  const auto valueOf = [&](uint32_t atom, int value) {
    return realsOf(pairs.values)[atom / 4 * 16 + 4 * value + atom % 4];
  };
  const auto meet = [&](uint32_t i, uint32_t j, uint16_t mask) {
    if (!local.exists(i) || !local.exists(j)) return;
    const double r = (local.position(j) - local.position(i)).length();
    if (r >= pairs.screening->cutoff) return;
    const bool counts = mask >> (i % 4 * 4 + j % 4) & 1;
    const double product = pairs.chargeFactor * valueOf(i, kCharge) * valueOf(j, kCharge);
    const double coulomb = product * (counts - std::erf(alpha * r)) / r;
    local.addPair(i, j, coulomb,
                  -(coulomb + product * 2 * alpha / std::sqrt(pi) * std::exp(-alpha * alpha * r * r)) / r);
    if (!counts) return;
    const auto pair = size_t(valueOf(i, kKind) * pairs.kinds + valueOf(j, kKind));
    const PairEnergy core = pairs.law == ShortRange::Buckingham ? buckinghamAt(realsOf(pairs.rows) + 8 * pair, r)
                                                                : lennardJonesAt(realsOf(pairs.rows) + 4 * pair, r);
    local.addPair(i, j, core.energy, core.slope);
  };
  for (uint32_t i = 0; i < 4 * domain.ownCount; i++) {
    const uint16_t* masks = pairs.masks + i / 4;
    for (uint32_t j = i + 1; j % 4 != 0; j++) meet(i, j, masks[domain.firstPair[i / 4]]);
    for (uint32_t k = domain.firstPair[i / 4]; k < domain.firstPair[i / 4 + 1]; k++)
      for (uint32_t place = 0; place < 4; place++) meet(i, 4 * domain.pairs[k] + place, masks[k + 1]);
  }
}

struct Free {
  double of(int column, size_t atom) const { return realsOf(atoms.columns)[size_t(column) * atoms.padded + atom]; }
  Vector3 at(size_t atom) const { return {of(kX, atom), of(kY, atom), of(kZ, atom)}; }
  double& sum(size_t atom, size_t component) const { return static_cast<double*>(share.own)[4 * atom + component]; }

  void addSlope(size_t i, size_t j, double slope) const {
    const Vector3 gap = at(j) - at(i), force = gap * (slope / gap.length());
    for (size_t axis = 0; axis < 3; axis++) sum(i, axis) += force[axis], sum(j, axis) -= force[axis];
  }

  // Calls visit(i, j, r) for each atom of the share and every other one.
  template <class Visit> void forPairs(Visit visit) const {
    for (size_t i = share.first; i < atoms.count; i += share.stride)
      for (size_t j = 0; j < atoms.count; j++)
        if (j != i) visit(i, j, (at(j) - at(i)).length());
  }

  // Of j's sphere, as seen from i.
  PairEnergy descreening(size_t i, size_t j, double r) const {
    const double core = of(kCoreRadius, i), s = of(kScaledRadius, j), low = std::max(core, std::abs(r - s)),
                 high = r + s;
    if (high <= core) return {0, 0};
    const double squares = 1 / (high * high) - 1 / (low * low), logs = std::log(low / high);
    const double engulfed = core < s - r ? 1 / core - 1 / low : 0;
    return {(1 / low - 1 / high + (r - s * s / r) * squares / 4 + logs / (2 * r)) / 2 + engulfed,
            (1 + s * s / (r * r)) * squares / 8 - logs / (4 * r * r)};
  }

  const FreeAtoms& atoms;
  const FreeShare& share;
};

void bornIntegrals(const FreeAtoms& atoms, const FreeShare& share, double* integrals) {
  const Free all{atoms, share};
  for (size_t i = share.first; i < atoms.count; i += share.stride) integrals[i] = 0;
  all.forPairs([&](size_t i, size_t j, double r) { integrals[i] += all.descreening(i, j, r).energy; });
}

FreeEnergies freePairs(const FreeAtoms& atoms, const FreeShare& share) {
  const Free all{atoms, share};
  FreeEnergies energies{};
  all.forPairs([&](size_t i, size_t j, double r) {
    if (j < i) return;
    const double product = all.of(kCharge, i) * all.of(kCharge, j);
    const size_t word = atoms.firstMask[i] + j / 16 - i / 16;
    if (word >= atoms.firstMask[i + 1] || atoms.masks[word] >> j % 16 & 1) {
      const PairEnergy core =
          lennardJonesAt(realsOf(atoms.rows) + 4 * size_t(all.of(kKind, i) * atoms.kinds + all.of(kKind, j)), r);
      const bool isSteep = atoms.medium == Medium::DistanceDependent;
      const double coulomb = isSteep ? atoms.mediumFactor * product / (r * r) : product / r;
      energies.lennardJones += core.energy, energies.coulomb += coulomb;
      all.addSlope(i, j, core.slope - (isSteep ? 2 : 1) * coulomb / r);
    }
    if (atoms.medium != Medium::Born) return;
    const double a = all.of(kBornRadius, i), b = all.of(kBornRadius, j), decay = std::exp(-r * r / (4 * a * b));
    const double squared = r * r + a * b * decay, energy = -atoms.mediumFactor * product / std::sqrt(squared);
    const double bySquared = -energy / (2 * squared), byRadii = bySquared * decay * (1 + r * r / (4 * a * b));
    energies.born += energy;
    all.addSlope(i, j, bySquared * (2 * r - r * decay / 2));
    all.sum(i, 3) += byRadii * b, all.sum(j, 3) += byRadii * a;
  });
  return energies;
}

void bornForces(const FreeAtoms& atoms, const FreeShare& share) {
  const Free all{atoms, share};
  all.forPairs([&](size_t i, size_t j, double r) {
    all.addSlope(i, j, all.of(kIntegralSlope, i) * all.descreening(i, j, r).slope);
  });
}

// Mₙ(u), which is not 0 from 0 to n.
double bSpline(uint32_t order, double u) {
  if (order == 2) return std::max(1 - std::abs(u - 1), 0.0);
  return (u * bSpline(order - 1, u) + (order - u) * bSpline(order - 1, u - 1)) / (order - 1);
}

// Calls visit(point, weight, gradient of the weight) for the points of the mesh that an atom reaches.
template <class Visit> void forPoints(const MeshView& mesh, const double* position, Visit visit) {
  size_t points[3][kSplineWidth];
  double weights[3][kSplineWidth];
  Vector3 slopes[3][kSplineWidth];
  for (size_t edge = 0; edge < 3; edge++) {
    const Vector3 row = std::bit_cast<Vector3>(mesh.reciprocals[edge]);
    const double turns = row.dot({position[0], position[1], position[2]}),
                 steps = (turns - std::floor(turns)) * mesh.size[edge];
    for (uint32_t k = 0; k < mesh.order; k++) {
      const double u = steps - std::floor(steps) + k;
      points[edge][k] = (size_t(steps) + mesh.size[edge] - k) % mesh.size[edge];
      weights[edge][k] = bSpline(mesh.order, u);
      slopes[edge][k] = row * (mesh.size[edge] * (bSpline(mesh.order - 1, u) - bSpline(mesh.order - 1, u - 1)));
    }
  }
  for (size_t x = 0; x < mesh.order; x++)
    for (size_t y = 0; y < mesh.order; y++)
      for (size_t z = 0; z < mesh.order; z++) {
        const double a = weights[0][x], b = weights[1][y], c = weights[2][z];
        visit((points[0][x] * mesh.size[1] + points[1][y]) * mesh.size[2] + points[2][z], a * b * c,
              slopes[0][x] * (b * c) + slopes[1][y] * (a * c) + slopes[2][z] * (a * b));
      }
}

// The discrete Fourier transform by its definition, along one edge after another.
void transform(const MeshView& mesh, std::vector<Complex>& grid, double sign) {
  size_t stride = grid.size();
  for (const size_t size : mesh.size) {
    stride /= size;
    std::vector<Complex> phases, done(grid.size());
    for (size_t k = 0; k < size; k++) phases.push_back(std::polar(1.0, sign * 2 * pi * double(k) / double(size)));
    for (size_t point = 0; point < grid.size(); point++)
      for (size_t k = 0, wave = point / stride % size; k < size; k++)
        done[point] += grid[point - wave * stride + k * stride] * phases[wave * k % size];
    grid = std::move(done);
  }
}

// One bond of one group. Bonds are set right in turn until all are, as in SHAKE and RATTLE.
struct RigidBond {
  Vector3 across(double* const* columns) const {
    Vector3 gap;
    for (size_t axis = 0; axis < 3; axis++)
      gap[axis] = columns[axis][batch.places[head][lane]] - columns[axis][batch.places[tail][lane]];
    return gap;
  }

  Vector3 vector() const {
    Vector3 gap = across(atoms.position);
    for (size_t edge = 0; edge < 3; edge++)
      gap = gap + std::bit_cast<Vector3>(atoms.edges[edge]) *
                      (batch.images[head - 1][edge][lane] - (tail == 0 ? 0 : batch.images[tail - 1][edge][lane]));
    return gap;
  }

  // Changes the difference between the two ends by so much, and keeps their centre of mass.
  void widen(double* const* columns, const Vector3& change) const {
    const double share =
        batch.inverseMasses[head][lane] / (batch.inverseMasses[head][lane] + batch.inverseMasses[tail][lane]);
    for (size_t axis = 0; axis < 3; axis++) {
      columns[axis][batch.places[head][lane]] += share * change[axis];
      columns[axis][batch.places[tail][lane]] -= (1 - share) * change[axis];
    }
  }

  const RigidView& atoms;
  const RigidBatch& batch;
  size_t lane, index, tail, head;
};

// `correct` says whether its bond was right already. False if they never all are.
template <class Correct> bool relax(const RigidView& atoms, const RigidBatch& batch, Correct correct) {
  for (int sweep = 0; sweep < 1000; sweep++) {
    bool isDone = true;
    for (size_t lane = 0; lane < batch.groups; lane++) {
      for (size_t k = 0; k + 1 < batch.atoms; k++) isDone &= correct(RigidBond{atoms, batch, lane, k, 0, k + 1});
      if (batch.isTriangle) isDone &= correct(RigidBond{atoms, batch, lane, 2, 1, 2});
    }
    if (isDone) return true;
  }
  return false;
}

void project(const RigidView& atoms, RigidBatch& batch) {
  relax(atoms, batch, [&](const RigidBond& bond) {
    const Vector3 along = bond.vector();
    for (size_t axis = 0; axis < 3; axis++) batch.bonds[bond.index][axis][bond.lane] = along[axis];
    const double rate = along.dot(bond.across(atoms.velocity)) / along.dot(along);
    bond.widen(atoms.velocity, along * -rate);
    return std::abs(rate) < 1e-12;
  });
}

double restore(const RigidView& atoms, const RigidBatch& batch, double rate) {
  const auto positionOf = [&](size_t k) {
    const uint32_t place = batch.places[k / batch.groups][k % batch.groups];
    return Vector3{atoms.position[0][place], atoms.position[1][place], atoms.position[2][place]};
  };
  std::vector<Vector3> drifted;
  drifted.reserve(size_t{batch.atoms} * batch.groups);
  for (size_t k = 0; k < size_t{batch.atoms} * batch.groups; k++) drifted.push_back(positionOf(k));
  const bool isSolved = relax(atoms, batch, [&](const RigidBond& bond) {
    const auto& stored = batch.bonds[bond.index];
    const Vector3 now = bond.vector(), before{stored[0][bond.lane], stored[1][bond.lane], stored[2][bond.lane]};
    const double gap = (batch.squaredLengths[bond.index][bond.lane] - now.dot(now)) / 2;
    const Vector3 change = before * (gap / now.dot(before));
    bond.widen(atoms.position, change), bond.widen(atoms.velocity, change * rate);
    return std::abs(gap) < kLengthTolerance;
  });
  double longest = 0;
  for (size_t k = 0; k < drifted.size(); k++) longest = std::max(longest, (positionOf(k) - drifted[k]).length());
  return isSolved ? longest * longest : NAN;
}

void addWaves(const WaveView& waves, const PhaseTables& at, double charge, double* factors) {
  const auto phase = [&](size_t edge, size_t index) { return Complex(at.cosines[edge][index], at.sines[edge][index]); };
  for (size_t run = 0; run < waves.count; run++)
    for (size_t lane = 0; lane < kWavesPerRun; lane++) {
      const auto [x, y, z] = waves.runs[run];
      const Complex term = charge * phase(0, x) * phase(1, y) * phase(2, z + lane);
      factors[2 * run * kWavesPerRun + lane] += term.real(),
          factors[(2 * run + 1) * kWavesPerRun + lane] += term.imag();
    }
}

double moveWaves(const WaveView& waves, const PhaseTables& from, const PhaseTables& to, double charge,
                 const double* factors, double* moved) {
  const size_t count = 2 * kWavesPerRun * waves.count;
  std::copy_n(factors, count, moved);
  addWaves(waves, from, -charge, moved), addWaves(waves, to, charge, moved);
  double change = 0;
  for (size_t k = 0; k < count; k++)
    change += waves.weights[k / (2 * kWavesPerRun) * kWavesPerRun + k % kWavesPerRun] *
              (moved[k] * moved[k] - factors[k] * factors[k]);
  return change;
}

// The mesh has one twin for all its kernels, the direct sum of one ion has LocalIons::around, and
// the bonded terms have theirs in bonded.cpp.
constexpr PairKernels kPairKernels{screenedPairs, bornIntegrals, freePairs, bornForces, {}};

}  // namespace

PairEnergy buckinghamAt(const double* pair, double r) {
  const auto [a, b, c, shift, guardSquared, wall, floor, cutoffSquared] =
      BuckinghamPair<double>{pair[0], pair[1], pair[2], pair[3], pair[4], pair[5], pair[6], pair[7]};
  const double inverse6 = 1 / (r * r * r * r * r * r), repulsion = a * portableExp(-b * r);
  if (r * r >= cutoffSquared) return {0, 0};
  if (r * r < guardSquared) return {wall * inverse6 * inverse6 + floor, -12 * wall * inverse6 * inverse6 / r};
  return {repulsion - c * inverse6 - shift, 6 * c * inverse6 / r - b * repulsion};
}

Sums plainMeshSum(const MeshView& mesh, const double* positions, const double* charges, size_t count, double* forces) {
  std::vector<Complex> grid(size_t{mesh.size[0]} * mesh.size[1] * mesh.size[2]);
  for (size_t atom = 0; atom < count; atom++)
    forPoints(mesh, positions + 3 * atom,
              [&](size_t point, double weight, Vector3) { grid[point] += charges[atom] * weight; });
  transform(mesh, grid, -1);
  Sums sums{};
  const double rate = pi * pi / (mesh.alpha * mesh.alpha);
  for (size_t point = 0; point < grid.size(); point++) {
    const size_t indices[3] = {point / mesh.size[2] / mesh.size[1], point / mesh.size[2] % mesh.size[1],
                               point % mesh.size[2]};
    Vector3 wave{};
    double moduli = 1;
    for (size_t edge = 0; edge < 3; edge++) {
      wave = wave + std::bit_cast<Vector3>(mesh.reciprocals[edge]) * realsOf(mesh.waves[edge])[indices[edge]];
      moduli *= realsOf(mesh.moduli[edge])[indices[edge]];
    }
    const double squared = wave.dot(wave), inverse = point == 0 ? 0 : 1 / squared;
    const double influence = moduli * std::exp(-rate * squared) * inverse / (pi * mesh.volume);
    const double energy = influence * std::norm(grid[point]) / 2;
    addTo(sums, {energy, {energy, energy, energy, 0, 0, 0}});
    addVirial(sums, wave, wave * (-2 * energy * (inverse + rate)));
    grid[point] *= influence;
  }
  transform(mesh, grid, 1);
  for (size_t atom = 0; atom < count; atom++)
    forPoints(mesh, positions + 3 * atom, [&](size_t point, double, Vector3 gradient) {
      for (size_t axis = 0; axis < 3; axis++)
        forces[3 * atom + axis] -= charges[atom] * grid[point].real() * gradient[axis];
    });
  return sums;
}

}  // namespace ergodic::molecules

const ergodic::molecules::Kernels ergodic::plain::molecularKernels{
    molecules::kPairKernels,
    molecules::kPairKernels,
    {},
    {molecules::project, molecules::restore},
    {nullptr, molecules::addWaves, molecules::moveWaves}};
