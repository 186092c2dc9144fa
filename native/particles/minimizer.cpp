#include "particles/minimizer.hpp"

#include <algorithm>

namespace ergodic::particles {

namespace {

constexpr double kFirstMixing = 0.2;

}  // namespace

Minimizer::Minimizer(Hamiltonian& source, Settings wanted, Constraints* rigid)
    : hamiltonian(source),
      neighborhood(source.neighborhood),
      atoms(neighborhood.atoms),
      settings(wanted),
      constraints(rigid),
      cellLength(settings.length * std::sqrt(double(atoms.composition.count()))) {}

Minimizer::Residual Minimizer::evaluate() {
  const bool movesCell = settings.motion != kFixedCell;
  hamiltonian.evaluate(movesCell);
  Sums sums = hamiltonian.sums();
  if (constraints) {
    neighborhood.forDomains(4e-9, [this](const Domain& domain) { hamiltonian.collectForces(domain); });
    const Sums within = movesCell ? constraints->internalVirial() : Sums{};
    for (int axis = 0; axis < 3; axis++) sums.virial[axis] -= within.virial[axis];
    constraints->project(atoms.force), constraints->project(atoms.velocity);
  }
  std::vector<Totals> parts(neighborhood.domains.size());
  neighborhood.forDomains(8e-9, [&](const Domain& domain) {
    if (!constraints) hamiltonian.collectForces(domain);
    Totals own{};
    for (size_t place = domain.firstPlace(); place < domain.endPlace(); place++) {
      const Vector3 force = atoms.at(atoms.force, place), velocity = atoms.at(atoms.velocity, place);
      own = {own.power + force.dot(velocity), own.speedSquared + velocity.dot(velocity),
             own.forceSquared + force.dot(force), std::max(own.fastestSquared, velocity.dot(velocity)),
             std::max(own.strongestSquared, force.dot(force))};
    }
    parts[neighborhood.indexOf(domain)] = own;
  });

  const double volume = atoms.cell.volume(), load = settings.pressure * volume;
  Vector3 imbalance{sums.virial[0] - load, sums.virial[1] - load, sums.virial[2] - load};
  keepAllowedPart(settings.motion, imbalance.data());
  cellForce = imbalance * (1 / cellLength);
  totals = {cellForce.dot(cellVelocity), cellVelocity.dot(cellVelocity), cellForce.dot(cellForce), 0, 0};
  for (const Totals& part : parts)
    totals = {totals.power + part.power, totals.speedSquared + part.speedSquared,
              totals.forceSquared + part.forceSquared, std::max(totals.fastestSquared, part.fastestSquared),
              std::max(totals.strongestSquared, part.strongestSquared)};
  if (!std::isfinite(totals.forceSquared))
    throw std::runtime_error("The forces are not finite: some atoms are on top of each other. Check the structure.");
  return {std::sqrt(totals.strongestSquared),
          std::max({std::abs(imbalance[0]), std::abs(imbalance[1]), std::abs(imbalance[2])}) / volume};
}

void Minimizer::move() {
  // The cell counts as an atom whose move is a strain of the bond length.
  const double perBond = settings.length / cellLength;
  const double strongest = std::max(std::sqrt(totals.strongestSquared), cellForce.length() * perBond);
  if (strongest == 0) return;
  if (timestep == 0) timestep = std::sqrt(1e-3 * settings.length / strongest), mixing = kFirstMixing;

  double kept = 0, steered = 0;
  if (totals.power > 0) {
    kept = 1 - mixing;
    steered = mixing * std::sqrt(totals.speedSquared / totals.forceSquared);
    if (++downhillSteps > 5) timestep *= 1.1, mixing *= 0.99;
  } else if (totals.speedSquared > 0) {
    downhillSteps = 0, timestep /= 2, mixing = kFirstMixing;
  }
  timestep = std::min(timestep, settings.longestStep);
  const double fastest = std::max(std::sqrt(totals.fastestSquared), cellVelocity.length() * perBond);
  while (timestep * (kept * fastest + (steered + timestep) * strongest) > settings.length / 10) timestep *= 0.9;

  const double push = steered + timestep;
  cellVelocity = cellVelocity * kept + cellForce * push;
  Drift drift{};
  Vector3 factors;
  for (int axis = 0; axis < 3; axis++)
    factors[axis] = drift.scale[axis] = std::exp(timestep * cellVelocity[axis] / cellLength),
    drift.stride[axis] = timestep;
  neighborhood.stretch(factors);
  drift.damping = 1;
  std::ranges::copy(neighborhood.stretchSinceBuild, drift.scaleSinceBuild);
  std::vector<double> moves(neighborhood.domains.size());
  neighborhood.forDomains(6e-9, [&](const Domain& domain) {
    for (int axis = 0; axis < 3; axis++)
      for (size_t place = domain.firstPlace(); place < domain.endPlace(); place++)
        atoms.velocity[axis][place] = kept * atoms.velocity[axis][place] + push * atoms.force[axis][place];
    moves[neighborhood.indexOf(domain)] =
        neighborhood.toolkit.kernels.motion.drift(atoms.view(), domain.firstPlace(), domain.endPlace(), drift);
  });
  const double drifted = std::ranges::max(moves),
               moved = constraints ? constraints->restore(timestep, factors, drifted) : drifted;
  if (constraints && std::isnan(moved))
    throw std::runtime_error("The descent broke a constrained bond. Minimize with model.constraints set to \"none\".");
  neighborhood.update(moved);
}

void Minimizer::transfer(Archive& archive) {
  archive.bytes(cellVelocity.data(), sizeof cellVelocity);
  archive.numbers(timestep, mixing, downhillSteps);
}

}  // namespace ergodic::particles
