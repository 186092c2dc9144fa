#include "molecules/free_space.hpp"

#include "shared/portable_math.h"

namespace ergodic::molecules {

namespace {

// Pairs are dealt to a number of shares that the system alone fixes, so sums do not depend on the threads.
constexpr size_t kAtomsPerShare = 400, kMostShares = 32;
// Up to here the derivatives of the Born integrals are kept between the passes.
constexpr size_t kMostKeptAtoms = 1500;
// In Å: what a buried atom's Born radius cannot exceed, and the radius of a water molecule.
constexpr double kLargestBornRadius = 30, kProbeRadius = 1.4;

}  // namespace

FreeSpace::FreeSpace(const Toolkit& kit, const PairTable& table, const Arguments& arguments, const std::string& prefix)
    : toolkit(kit),
      kernels(pairKernelsOf(kit)),
      charges(table.charges),
      shares(std::clamp(charges.size() / kAtomsPerShare, size_t{1}, kMostShares)) {
  const size_t count = charges.size(), padded = (count + 15) / 16 * 16, rowBytes = toolkit.realBytes() * padded;
  markExclusions(table);
  const auto medium = Medium(arguments.choice(prefix + "medium", {"vacuum", "distance-dependent", "born"}));
  std::vector<double> values(kFreeColumns * padded);
  for (size_t atom = 0; atom < padded; atom++) {
    for (size_t k = 0; k < kAtomValues && atom < count; k++) values[k * padded + atom] = table.values[atom][k];
    values[kNumber * padded + atom] = atom < count ? double(atom) : -1;
    values[kBornRadius * padded + atom] = values[kInverseBornRadius * padded + atom] = 1;
  }
  if (medium == Medium::Born) {
    radii = numbersOf(arguments, prefix + "radii", count), rescaling = arguments.numbers(prefix + "rescaling");
    radiusOffset = arguments.number(prefix + "radiusOffset"),
    surfaceTension = arguments.number(prefix + "surfaceTension");
    Arguments::require(std::ranges::min(radii) > radiusOffset && (rescaling.empty() || rescaling.size() == 3),
                       prefix + "radii");
    const auto& screens = numbersOf(arguments, prefix + "screens", count);
    for (size_t atom = 0; atom < count; atom++) {
      values[kCoreRadius * padded + atom] = radii[atom] - radiusOffset;
      values[kScaledRadius * padded + atom] = (radii[atom] - radiusOffset) * screens[atom];
    }
    integrals.resize(count), bornRadii.resize(count), radiusSlopes.resize(count);
    if (count <= kMostKeptAtoms) integralSlopes.fit(rowBytes * count);
  }
  columns = toolkit.tableOf(values);
  for (Share& share : shares)
    share.own.fit(4 * rowBytes), share.partners.fit(4 * rowBytes), share.scratch.fit(rowBytes);
  view = {uint32_t(count),
          uint32_t(padded),
          columns.data(),
          firstMask.data(),
          masks.data(),
          table.law,
          table.rows.data(),
          table.kinds,
          medium,
          arguments.number(prefix + "mediumFactor"),
          integralSlopes.data()};
  if (!arguments.has(prefix + "walled")) return;
  walled = idsOf(arguments, prefix + "walled", count, 1);
  wallRadius = arguments.number(prefix + "wallRadius"), wallStiffness = arguments.number(prefix + "wallStiffness");
}

void FreeSpace::markExclusions(const PairTable& table) {
  for (uint32_t atom = 0; atom < charges.size(); atom++) {
    firstMask.push_back(uint32_t(masks.size()));
    masks.push_back(uint16_t(0xFFFE << atom % 16));
    for (const uint32_t other : table.excludedFrom(atom)) {
      if (other < atom) continue;
      const size_t word = firstMask.back() + other / 16 - atom / 16;
      if (word >= masks.size()) masks.resize(word + 1, 0xFFFF);
      masks[word] &= uint16_t(~(1 << other % 16));
    }
  }
  firstMask.push_back(uint32_t(masks.size()));
}

template <class Body> void FreeSpace::forShares(Body body) {
  const auto run = [&](size_t index) {
    Share& own = shares[index];
    body(FreeShare{uint32_t(index), uint32_t(shares.size()), own.own.data(), own.partners.data(), own.scratch.data()});
  };
  if (shares.size() == 1) run(0);
  else toolkit.pool.forEach(shares.size(), 2e-10 * view.count * view.count, run);
}

template <class Real> double FreeSpace::total(size_t atom, size_t component) const {
  double sum = 0;
  for (const Share& share : shares)
    sum += double(reinterpret_cast<const Real*>(share.own.data())[4 * atom + component]) +
           reinterpret_cast<const Real*>(share.partners.data())[component * view.padded + atom];
  return sum;
}

// 1/B = 1/ρ − I, or after Onufriev, Bashford and Case (2004) 1/ρ − tanh(αψ − βψ² + γψ³)/R with ψ = ρI.
template <class Real> void FreeSpace::findBornRadii() {
  forShares([this](const FreeShare& share) { kernels.bornIntegrals(view, share, integrals.data()); });
  for (size_t atom = 0; atom < view.count; atom++) {
    const double core = radii[atom] - radiusOffset, psi = integrals[atom] * core;
    double inverse = 1 / core - integrals[atom], slope = 1;
    if (!rescaling.empty()) {
      const double tangent =
          1 - 2 / (1 + portableExp(2 * psi * (rescaling[0] - psi * (rescaling[1] - psi * rescaling[2]))));
      inverse = 1 / core - tangent / radii[atom];
      slope = (1 - tangent * tangent) * (rescaling[0] - psi * (2 * rescaling[1] - 3 * psi * rescaling[2])) * core /
              radii[atom];
    }
    if (rescaling.empty() && inverse < 1 / kLargestBornRadius) inverse = 1 / kLargestBornRadius, slope = 0;
    bornRadii[atom] = 1 / inverse, radiusSlopes[atom] = slope * bornRadii[atom] * bornRadii[atom];
    column<Real>(kBornRadius)[atom] = Real(bornRadii[atom]), column<Real>(kInverseBornRadius)[atom] = Real(inverse);
  }
}

// Adds what each atom has by itself. Its exposed area is 4π(R + probe)²(R/B)⁶ (Schaefer, Bartels and Karplus 1998).
template <class Real> void FreeSpace::addBornSlopes(Energies& energies) {
  for (size_t atom = 0; atom < view.count; atom++) {
    const double inverse = 1 / bornRadii[atom], ratio = radii[atom] * inverse, cube = ratio * ratio * ratio;
    const double self = -view.mediumFactor / 2 * charges[atom] * charges[atom] * inverse,
                 reach = radii[atom] + kProbeRadius;
    const double surface = 4 * PI * surfaceTension * reach * reach * cube * cube;
    energies.born += self, energies.surface += surface;
    column<Real>(kIntegralSlope)[atom] =
        Real((total<Real>(atom, 3) - (self + 6 * surface) * inverse) * radiusSlopes[atom]);
  }
}

template <class Real> FreeSpace::Energies FreeSpace::addPairs(AtomsById& atoms) {
  // Single precision is most accurate near the origin.
  Vector3 center{};
  for (const Vector3& position : atoms.positions) center = center + position;
  center = center * (1.0 / view.count);
  for (int axis = 0; axis < 3; axis++) {
    Real* to = column<Real>(kX + axis);
    for (const Vector3& position : atoms.positions) *to++ = Real(position[axis] - center[axis]);
  }
  for (Share& share : shares)
    for (const auto* sums : {&share.own, &share.partners})
      std::fill_n(sums->data(), 4 * sizeof(Real) * view.padded, std::byte{});

  if (view.medium == Medium::Born) findBornRadii<Real>();
  forShares([this](const FreeShare& share) { shares[share.first].energies = kernels.freePairs(view, share); });
  Energies energies{};
  for (const Share& share : shares) {
    energies.lennardJones += share.energies.lennardJones, energies.coulomb += share.energies.coulomb;
    energies.born += share.energies.born;
  }
  if (view.medium == Medium::Born) {
    addBornSlopes<Real>(energies);
    forShares([this](const FreeShare& share) { kernels.bornForces(view, share); });
  }
  for (size_t atom = 0; atom < view.count; atom++)
    for (size_t axis = 0; axis < 3; axis++) atoms.forces[atom][axis] += total<Real>(atom, axis);
  return energies;
}

// k (r − R)²/2 beyond R. The sphere is centred on the centre of mass, so it exerts no net force.
double FreeSpace::addWall(const particles::Composition& composition, AtomsById& atoms) const {
  Vector3 center{}, net{};
  double mass = 0, energy = 0;
  for (uint32_t id = 0; id < view.count; id++)
    center = center + atoms.positions[id] * composition.massOf(id), mass += composition.massOf(id);
  center = center * (1 / mass);
  for (const uint32_t id : walled) {
    const Vector3 arm = atoms.positions[id] - center;
    if (arm.dot(arm) <= wallRadius * wallRadius) continue;
    const double excess = arm.length() - wallRadius;
    const Vector3 force = arm * (-wallStiffness * excess / arm.length());
    energy += wallStiffness * excess * excess / 2;
    atoms.forces[id] = atoms.forces[id] + force, net = net + force;
  }
  for (uint32_t id = 0; id < view.count; id++)
    atoms.forces[id] = atoms.forces[id] - net * (composition.massOf(id) / mass);
  return energy;
}

FreeSpace::Energies FreeSpace::addForces(const particles::Composition& composition, AtomsById& atoms) {
  Energies energies = toolkit.isDouble ? addPairs<double>(atoms) : addPairs<float>(atoms);
  if (!walled.empty()) energies.wall = addWall(composition, atoms);
  return energies;
}

}  // namespace ergodic::molecules
