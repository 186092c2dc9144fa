#include "molecules/ewald.hpp"

namespace ergodic::molecules {

using namespace particles;

namespace {

double toleranceOf(const Arguments& arguments, const std::string& prefix) {
  const double tolerance = arguments.number(prefix + "tolerance");
  Arguments::require(tolerance >= 1e-12 && tolerance <= 0.1 && arguments.number(prefix + "cutoff") > 0,
                     prefix + "tolerance");
  return tolerance;
}

Cell cellOf(const Arguments& arguments) {
  Cell cell{};
  cell.setEdges(numbersOf(arguments, "cell", 9));
  return cell;
}

}  // namespace

Ewald::Ewald(const Toolkit& kit, const PairTable& pairs, const Arguments& arguments, const std::string& prefix)
    : screening(screeningOf(screeningReach(toleranceOf(arguments, prefix)) / arguments.number(prefix + "cutoff"),
                            arguments.number(prefix + "cutoff"), kit.isDouble)),
      toolkit(kit),
      table(pairs),
      totals(pairs.charges),
      tailEnergy(arguments.number(prefix + "tailEnergy")),
      tailVirial(arguments.number(prefix + "tailVirial")),
      mesh(kit, screening.alpha, toleranceOf(arguments, prefix), cellOf(arguments)) {}

// A pair is excluded in every image. That is right as long as only the nearest can be within the cutoff.
void Ewald::markExclusions(const Atoms& atoms, const Domain& domain, std::vector<uint16_t>& masks) const {
  thread_local std::vector<uint16_t> ofThread;
  std::vector<uint16_t>& byCluster = ofThread;
  byCluster.resize(atoms.places / kClusterAtoms);
  masks.resize(domain.pairs.size() + domain.ownCount);
  uint16_t* next = masks.data();
  for (uint32_t own = 0; own < domain.ownCount; own++) {
    const auto forExcluded = [&](auto visit) {
      for (uint32_t k = 0; k < domain.slots[own].atoms; k++)
        for (const uint32_t other : table.excludedFrom(atoms.id[domain.firstPlace() + kClusterAtoms * own + k]))
          visit(byCluster[placeOf[other] / 4], 4 * k + placeOf[other] % 4);
    };
    forExcluded([](uint16_t& mask, uint32_t bit) { mask |= uint16_t(1 << bit); });
    *next++ = uint16_t(~byCluster[domain.firstCluster + own]);
    for (uint32_t k = domain.firstPair[own]; k < domain.firstPair[own + 1]; k++)
      *next++ = uint16_t(~byCluster[domain.slots[domain.pairs[k]].cluster]);
    forExcluded([](uint16_t& mask, uint32_t) { mask = 0; });
  }
}

void Ewald::describe(const Neighborhood& neighborhood) {
  const Atoms& atoms = neighborhood.atoms;
  placeOf.resize(atoms.composition.count());
  atoms.forEach([this](size_t place, uint32_t id) { placeOf[id] = uint32_t(place); });
  byDomain.resize(neighborhood.domains.size());
  neighborhood.forDomains(2e-8, [&](const Domain& domain) {
    Extras& extras = byDomain[neighborhood.indexOf(domain)];
    withReal(toolkit, [&]<class Real>(Real) {
      auto* to = reinterpret_cast<Real*>(extras.values.fit(16 * sizeof(Real) * domain.slots.size()));
      for (const Slot& slot : domain.slots) {
        for (size_t k = 0; k < kClusterAtoms; k++)
          for (size_t value = 0; value < kAtomValues; value++)
            to[4 * value + k] = k < slot.atoms ? Real(table.values[atoms.id[size_t{4} * slot.cluster + k]][value]) : 0;
        to += 16;
      }
    });
    markExclusions(atoms, domain, extras.masks);
  });
  build = neighborhood.builds;
}

void Ewald::sumPairs(const Evaluation& evaluation, double chargeFactor) {
  const Neighborhood& neighborhood = evaluation.neighborhood;
  if (build != neighborhood.builds) describe(neighborhood);
  neighborhood.forDomains(1e-7, [&](const Domain& domain) {
    const Extras& extras = byDomain[neighborhood.indexOf(domain)];
    pairKernelsOf(toolkit).screenedPairs(evaluation.view(domain),
                                         {&screening, table.law, table.rows.data(), table.kinds, chargeFactor,
                                          extras.values.data(), extras.masks.data()},
                                         evaluation.output(domain));
  });
  if (evaluation.sums == nullptr) return;
  const double volume = neighborhood.atoms.cell.volume(), virial = tailVirial / volume;
  addTo(*evaluation.sums, {tailEnergy / volume, {virial, virial, virial, 0, 0, 0}});
}

void Ewald::evaluate(const Evaluation& evaluation, AtomsById& atoms) {
  const Cell& cell = evaluation.neighborhood.atoms.cell;
  sumPairs(evaluation, 1);
  const Sums ofWaves = mesh.addForces(cell, table.charges, atoms, evaluation.sums != nullptr);
  if (evaluation.sums == nullptr) return;
  addTo(*evaluation.sums, ofWaves);
  addTo(*evaluation.sums, totals.correction(screening.alpha, cell.volume()));
}

double Ewald::shortRangeEnergy(const Neighborhood& neighborhood) {
  Buffer<std::byte> forces;
  std::vector<Sums> sums(neighborhood.domains.size());
  sumPairs({neighborhood, forces.fit(12 * toolkit.realBytes() * neighborhood.slotCount), 1, false, sums.data()}, 0);
  double energy = 0;
  for (const Sums& part : sums) energy += part.energy;
  return energy;
}

}  // namespace ergodic::molecules
