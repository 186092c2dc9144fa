#include "particles/integrator.hpp"

#include <algorithm>

#include "particles/faults.hpp"
#include "particles/snapshot.hpp"

namespace ergodic::particles {

namespace {

Moments total(const std::vector<Moments>& parts) {
  Moments sum{};
  for (const Moments& part : parts) {
    for (int axis = 0; axis < 3; axis++) sum.momentum[axis] += part.momentum[axis];
    for (int k = 0; k < 6; k++) sum.kinetic[k] += part.kinetic[k];
  }
  return sum;
}

}  // namespace

Integrator::Integrator(std::shared_ptr<const AtomsModel> model, Key noiseKey)
    : system(std::move(model)),
      atoms(system.atoms),
      neighborhood(system.neighborhood),
      kernels(system.toolkit.kernels.motion),
      constraints(makeConstraints(system.model->description, neighborhood, false)),
      key(noiseKey) {}

void Integrator::setConfiguration(size_t, Configuration configuration) {
  owedKick = 0;
  hasForces = isSettled = false;
  baths = {};
  system.place(configuration);
}

void Integrator::setCoupling(const Coupling& coupling) {
  system.hamiltonian.setCoupling(coupling);
  nextPressureScale = coupling.pressureScale;
}

Conditions Integrator::scaledConditions() const {
  Conditions scaled = conditions;
  scaled.pressure *= pressureScale;
  return scaled;
}

Configuration Integrator::configuration(size_t) {
  synchronize();
  return {atoms.cell, atoms.unwrappedById(), atoms.byId(allowedVelocities())};
}

ForceReading Integrator::forces(size_t) {
  refresh();
  ForceReading reading = system.forces();
  reading.sums = particleSums();
  return reading;
}

double Integrator::kineticEnergy(size_t) {
  synchronize();
  return twiceKineticOf(moments()) / 2;
}

void Integrator::retire() {
  synchronize();
  for (auto& column : atoms.force) column.release();
}

const Columns& Integrator::allowedVelocities() {
  if (!constraints) return atoms.velocity;
  for (size_t axis = 0; axis < 3; axis++)
    std::copy_n(atoms.velocity[axis].data(), atoms.places, projected[axis].fit(atoms.places));
  constraints->project(projected);
  return projected;
}

void Integrator::settle() {
  if (!std::exchange(isSettled, true) && constraints && constraints->settle()) hasForces = false;
}

Bulk Integrator::particles() const {
  return constraints ? Bulk{double(constraints->groupCount), system.model->bulk.totalMass} : system.model->bulk;
}

Sums Integrator::particleSums() {
  if (!constraints) return system.hamiltonian.sums();
  if (groupSums) return *groupSums;
  neighborhood.forDomains(4e-9, [this](const Domain& domain) { system.hamiltonian.collectForces(domain); });
  const Sums within = constraints->internalVirial();
  groupSums = system.hamiltonian.sums();
  for (int k = 0; k < 6; k++) groupSums->virial[k] -= within.virial[k];
  return *groupSums;
}

Sums Integrator::internalKinetic() { return constraints ? constraints->internalKinetic(allowedVelocities()) : Sums{}; }

void Integrator::evaluate(bool withSums) {
  system.hamiltonian.evaluate(withSums);
  groupSums.reset();
}

Moments Integrator::moments() { return momentsOf(allowedVelocities()); }

Moments Integrator::momentsOf(const Columns& velocities) const {
  AtomView view = atoms.view();
  for (size_t axis = 0; axis < 3; axis++) view.velocity[axis] = velocities[axis].data();
  std::vector<Moments> parts(neighborhood.domains.size());
  neighborhood.forDomains(2e-9, [&](const Domain& domain) {
    parts[neighborhood.indexOf(domain)] = kernels.moments(view, domain.firstPlace(), domain.endPlace());
  });
  return total(parts);
}

void Integrator::refresh() {
  synchronize();
  if (hasForces && hasSums) return;
  system.hamiltonian.computeForces(true);
  groupSums.reset();
  pressureScale = nextPressureScale;
  hasForces = hasSums = true;
}

void Integrator::synchronize() {
  if (owedKick == 0) return;
  neighborhood.forDomains(5e-9, [this](const Domain& domain) {
    system.hamiltonian.collectForces(domain);
    kernels.kick(atoms.view(), domain.firstPlace(), domain.endPlace(), owedKick * forceFactor, 1);
  });
  owedKick = 0;
}

// The masses of a Nosé-Hoover chain grow with the temperature, so its rates stay.
void Integrator::heatTo(double temperature) {
  if (temperature == conditions.temperature) return;
  synchronize();
  const double factor = std::sqrt(temperature / conditions.temperature);
  for (auto& column : atoms.velocity)
    for (size_t place = 0; place < atoms.places; place++) column[place] *= factor;
  for (double& rate : baths.strainRates) rate *= factor;
  conditions.temperature = temperature;
}

void Integrator::kickDomain(const Domain& domain, double time) const {
  if (owedKick != 0) system.hamiltonian.collectForces(domain);
  kernels.kick(atoms.view(), domain.firstPlace(), domain.endPlace(), time * forceFactor, owedKick != 0 ? 2 : 1);
}

void Integrator::drawImpulses(const Domain& domain, uint64_t step) {
  float* const to[3] = {impulses[0].data(), impulses[1].data(), impulses[2].data()};
  kernels.drawImpulses(atoms.view(), domain.firstPlace(), domain.endPlace(), draw(key, kForLangevin, step, 0, 0), to,
                       impulseTotals[neighborhood.indexOf(domain)].data());
}

void Integrator::kickAlongConstraints() {
  neighborhood.forDomains(5e-9, [this](const Domain& domain) { kickDomain(domain, conditions.timestep / 2); });
  constraints->project(atoms.velocity);
}

// Constraints, and a thermostat that scales velocities, need those after the kick, so then this does the kick too.
BathInput Integrator::bathInput() {
  BathInput input{{}, {}, conditions.barostat == kFixedCell ? Sums{} : particleSums(), atoms.cell.volume()};
  if (constraints) kickAlongConstraints();
  if (conditions.thermostat == kLangevin) {
    if (impulseStep != stepCount || impulseBuild != neighborhood.builds) {
      for (auto& column : impulses) column.fit(atoms.places);
      impulseTotals.resize(neighborhood.domains.size());
      neighborhood.forDomains(3e-9, [this](const Domain& domain) { drawImpulses(domain, stepCount); });
    }
    for (const Vector3& part : impulseTotals)
      for (int axis = 0; axis < 3; axis++) input.totalImpulse[axis] += part[axis];
  } else if (scalesVelocities(conditions) && constraints) {
    input.moments = momentsOf(atoms.velocity);
  } else if (scalesVelocities(conditions)) {
    std::vector<Moments> parts(neighborhood.domains.size());
    neighborhood.forDomains(6e-9, [&](const Domain& domain) {
      kickDomain(domain, conditions.timestep / 2);
      parts[neighborhood.indexOf(domain)] = kernels.moments(atoms.view(), domain.firstPlace(), domain.endPlace());
    });
    input.moments = total(parts);
  }
  return input;
}

// With constraints, the thermostat counts what freedom is left, and the piston counts the groups.
Motion Integrator::plan() {
  const BathInput input = bathInput();
  Bulk bulk = system.model->bulk;
  if (!constraints) return planMotion(&baths, scaledConditions(), bulk, input, key, stepCount);
  Conditions ofThermostat = conditions, ofPiston = scaledConditions();
  ofThermostat.barostat = kFixedCell, ofPiston.thermostat = kNoThermostat;
  bulk.count -= double(constraints->bondCount) / 3;
  Motion motion = planMotion(&baths, ofThermostat, bulk, input, key, stepCount);
  const Motion ofCell = planMotion(&baths, ofPiston, particles(), input, key, stepCount);
  std::ranges::copy(ofCell.scale, motion.scale), std::ranges::copy(ofCell.stride, motion.stride);
  return motion;
}

// Before this step no atom had moved over half the skin, so any more is one step's doing.
void Integrator::requireSoundMoves(const std::vector<double>& squaredMoves) const {
  const double limit =
      neighborhood.skin / 2 + system.model->length / 2 +
      std::max(std::ranges::min(neighborhood.stretchSinceBuild) - 1, 0.0) * (neighborhood.cutoff + neighborhood.skin);
  if (!std::ranges::all_of(squaredMoves, [limit](double squared) { return squared < limit * limit; }))
    requireSound(kMovedTooFar, stepCount + 1);
}

void Integrator::calibratePistons() {
  synchronize();
  settle();
  const Cell original = atoms.cell;
  const auto sumsAfterStretching = [&](double factor, bool restoresCell) {
    for (auto& column : atoms.position)
      for (size_t place = 0; place < atoms.places; place++) column[place] *= factor;
    neighborhood.stretch({factor, factor, factor});
    if (constraints) constraints->unstretch({factor, factor, factor});
    // An edge that no barostat moves must keep its last bit.
    if (restoresCell) atoms.cell = original;
    neighborhood.rebuild();
    evaluate(true);
    return particleSums();
  };
  const Sums squeezed = sumsAfterStretching(1 - TRIAL_STRAIN, false);
  const Sums sums = sumsAfterStretching(1 / (1 - TRIAL_STRAIN), true);
  calibratePiston(&baths, conditions, particles(), squeezed, sums, atoms.cell.volume());
  hasForces = false;
}

void Integrator::step(bool withSums) {
  const AtomsModel& model = *system.model;
  const double half = conditions.timestep / 2;
  const bool hasPiston = conditions.barostat != kFixedCell, isLangevin = conditions.thermostat == kLangevin;
  if (owedKick != half) synchronize();
  settle();
  if (hasPiston && baths.stiffness == 0) calibratePistons();
  if (!hasForces || (hasPiston && !hasSums)) refresh();

  Drift drift{plan(), {}, {}};
  for (int axis = 0; isLangevin && axis < 3; axis++) drift.impulse[axis] = impulses[axis].data();
  if (hasPiston) neighborhood.stretch({drift.scale[0], drift.scale[1], drift.scale[2]});
  std::ranges::copy(neighborhood.stretchSinceBuild, drift.scaleSinceBuild);

  std::vector<double> squaredMoves(neighborhood.domains.size());
  neighborhood.forDomains(8e-9, [&](const Domain& domain) {
    if (!scalesVelocities(conditions) && !constraints) kickDomain(domain, half);
    squaredMoves[neighborhood.indexOf(domain)] =
        kernels.drift(atoms.view(), domain.firstPlace(), domain.endPlace(), drift);
    if (isLangevin) drawImpulses(domain, stepCount + 1);
  });
  if (isLangevin) impulseStep = stepCount + 1, impulseBuild = neighborhood.builds;
  owedKick = 0;
  hasForces = false;
  requireSoundMoves(squaredMoves);
  if (constraints) {
    squaredMoves = {
        constraints->restore(conditions.timestep, std::bit_cast<Vector3>(drift.scale), std::ranges::max(squaredMoves))};
    requireSoundMoves(squaredMoves);
  }
  if (hasPiston)
    requireSound(cellFault(atoms.cell.box(), model.cell.volume(), model.bulk.count, model.length), stepCount + 1);
  neighborhood.update(std::ranges::max(squaredMoves));

  hasSums = withSums || hasPiston;
  evaluate(hasSums);
  pressureScale = nextPressureScale;
  hasForces = true;
  owedKick = half;
  if (hasPiston) kickPiston(&baths, scaledConditions(), particles(), particleSums(), atoms.cell.volume());
  stepCount++;
}

void Integrator::transfer(size_t, Archive& archive) {
  synchronize();
  neighborhood.transfer(archive);
  transferBaths(archive, baths, stepCount);
  if (archive.loading()) hasForces = isSettled = false;
}

}  // namespace ergodic::particles
