#include "particles/integrator.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/distributions.hpp"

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

// Σ m v² in the frame of the centre of mass.
double internalTwiceKinetic(const Moments& moments, double totalMass) {
  double sum = 0;
  for (int axis = 0; axis < 3; axis++)
    sum += moments.kinetic[axis] - moments.momentum[axis] * moments.momentum[axis] / totalMass;
  return std::max(sum, 0.0);
}

}  // namespace

Integrator::Integrator(ParticleSystem& source, Key noiseKey)
    : system(source),
      atoms(source.atoms),
      neighborhood(source.neighborhood),
      kernels(source.toolkit.kernels.motion),
      key(noiseKey) {
  for (uint32_t id = 0; id < atoms.composition.count(); id++) totalMass += atoms.composition.massOf(id);
}

void Integrator::drawVelocities(double temperature) {
  forRanges(system.toolkit.pool, atoms.places, 1e-7, [this](size_t begin, size_t end) {
    for (size_t place = begin; place < end; place++)
      for (uint32_t axis = 0; axis < 3; axis++)
        atoms.velocity[axis][place] =
            std::sqrt(atoms.inverseMass[place]) * standardNormal(key, Purpose::Velocities, 0, atoms.id[place], axis);
  });
  const Moments drawn = moments();
  const double factor = std::sqrt(degreesOfFreedom() * temperature / internalTwiceKinetic(drawn, totalMass));
  atoms.forEach([&](size_t place, uint32_t) {
    for (int axis = 0; axis < 3; axis++)
      atoms.velocity[axis][place] = factor * (atoms.velocity[axis][place] - drawn.momentum[axis] / totalMass);
  });
}

Moments Integrator::moments() const {
  std::vector<Moments> parts(neighborhood.domains.size());
  neighborhood.forDomains(2e-9, [&](const Domain& domain) {
    parts[neighborhood.indexOf(domain)] = kernels.moments(atoms.view(), domain.firstPlace(), domain.endPlace());
  });
  return total(parts);
}

void Integrator::refresh() {
  synchronize();
  if (!hasForces || !hasSums) system.hamiltonian.computeForces(true);
  hasForces = hasSums = true;
}

void Integrator::synchronize() {
  if (owedKick == 0) return;
  neighborhood.forDomains(5e-9, [this](const Domain& domain) {
    system.hamiltonian.collectForces(domain);
    kernels.kick(atoms.view(), domain.firstPlace(), domain.endPlace(), owedKick, 1);
  });
  owedKick = 0;
}

void Integrator::kickDomain(const Domain& domain, double time) const {
  if (owedKick != 0) system.hamiltonian.collectForces(domain);
  kernels.kick(atoms.view(), domain.firstPlace(), domain.endPlace(), time, owedKick != 0 ? 2 : 1);
}

void Integrator::drawImpulses(const Domain& domain, uint64_t step) {
  float* const to[3] = {impulses[0].data(), impulses[1].data(), impulses[2].data()};
  kernels.drawImpulses(atoms.view(), domain.firstPlace(), domain.endPlace(), draw(key, Purpose::Langevin, step, 0, 0),
                       to, impulseTotals[neighborhood.indexOf(domain)].data());
}

void Integrator::applyLangevin(const Conditions& conditions, Drift& drift) {
  if (impulseStep != stepCount || impulseBuild != neighborhood.builds) {
    for (auto& column : impulses) column.fit(atoms.places);
    impulseTotals.resize(neighborhood.domains.size());
    neighborhood.forDomains(3e-9, [this](const Domain& domain) { drawImpulses(domain, stepCount); });
  }
  drift.damping = portable::exp(-conditions.timestep / conditions.thermostatTime);
  drift.kickSize = std::sqrt((1 - drift.damping * drift.damping) * conditions.temperature);
  for (int axis = 0; axis < 3; axis++) {
    drift.impulse[axis] = impulses[axis].data();
    for (const Vector3& part : impulseTotals) drift.offset[axis] += drift.kickSize * part[axis] / totalMass;
  }
}

// Also does the kick, since the factor depends on the velocities after it.
void Integrator::applyGlobalThermostat(const Conditions& conditions, Drift& drift) {
  std::vector<Moments> parts(neighborhood.domains.size());
  neighborhood.forDomains(6e-9, [&](const Domain& domain) {
    kickDomain(domain, conditions.timestep / 2);
    parts[neighborhood.indexOf(domain)] = kernels.moments(atoms.view(), domain.firstPlace(), domain.endPlace());
  });
  const Moments sum = total(parts);
  drift.damping =
      thermostat.velocityFactor(conditions, internalTwiceKinetic(sum, totalMass), degreesOfFreedom(), key, stepCount);
  // Rounding leaves a little momentum, which scaling would let grow.
  for (int axis = 0; axis < 3; axis++) drift.offset[axis] = drift.damping * sum.momentum[axis] / totalMass;
}

// Before this step no atom had moved over half the skin, so any more is one step's doing.
void Integrator::requireSoundMoves(const std::vector<double>& squaredMoves) const {
  const double limit =
      neighborhood.skin / 2 + system.model->length / 2 +
      std::max(std::ranges::min(neighborhood.stretchSinceBuild) - 1, 0.0) * (neighborhood.cutoff + neighborhood.skin);
  if (std::ranges::all_of(squaredMoves, [limit](double squared) { return squared < limit * limit; })) return;
  const std::string cause = stepCount < 3 ? "Atoms start too close together, or the time step is far too long: "
                                            "minimize the structure first, or lower method.timestep."
                                          : "The time step is most likely too long for this temperature and potential: "
                                            "lower method.timestep, or leave it out.";
  throw std::runtime_error("The run blew up at step " + std::to_string(stepCount + 1) +
                           ", where an atom moved half a bond length at once. " + cause);
}

void Integrator::calibratePiston(const Conditions& conditions) {
  synchronize();
  piston.calibrate(system.hamiltonian, conditions);
  hasForces = false;
}

void Integrator::step(const Conditions& conditions, bool withSums) {
  const double half = conditions.timestep / 2;
  const bool hasPiston = conditions.barostat != CellMotion::Fixed;
  if (owedKick != half) synchronize();
  if (hasPiston && !piston.isCalibrated()) calibratePiston(conditions);
  if (!hasForces || (hasPiston && !hasSums)) refresh();

  const bool isLangevin = conditions.thermostat == ThermostatKind::Langevin;
  const bool isGlobal = conditions.scalesVelocities();
  Drift drift{{1, 1, 1}, {}, {}, 1, 0, {}, {}};
  if (isLangevin) applyLangevin(conditions, drift);
  if (isGlobal) applyGlobalThermostat(conditions, drift);
  if (hasPiston) {
    piston.kick(conditions, system.hamiltonian.sums(), atoms, half);
    const Vector3 factors = piston.drift(conditions, key, stepCount);
    neighborhood.stretch(factors);
    std::ranges::copy(factors, drift.scale);
  }
  for (int axis = 0; axis < 3; axis++) drift.stride[axis] = conditions.timestep * std::sqrt(drift.scale[axis]);
  std::ranges::copy(neighborhood.stretchSinceBuild, drift.scaleSinceBuild);

  std::vector<double> squaredMoves(neighborhood.domains.size());
  neighborhood.forDomains(8e-9, [&](const Domain& domain) {
    if (!isGlobal) kickDomain(domain, half);
    squaredMoves[neighborhood.indexOf(domain)] =
        kernels.drift(atoms.view(), domain.firstPlace(), domain.endPlace(), drift);
    if (isLangevin) drawImpulses(domain, stepCount + 1);
  });
  if (isLangevin) impulseStep = stepCount + 1, impulseBuild = neighborhood.builds;
  owedKick = 0;
  hasForces = false;
  requireSoundMoves(squaredMoves);
  if (hasPiston)
    requireSoundCell(atoms, system.model->cell.volume(), system.model->length,
                     "at step " + std::to_string(stepCount + 1));
  neighborhood.update(std::ranges::max(squaredMoves));

  hasSums = withSums || hasPiston;
  system.hamiltonian.evaluate(hasSums);
  hasForces = true;
  owedKick = half;
  if (hasPiston) piston.kick(conditions, system.hamiltonian.sums(), atoms, half);
  stepCount++;
}

void Integrator::transfer(Archive& archive) {
  synchronize();
  neighborhood.transfer(archive);
  thermostat.transfer(archive);
  piston.transfer(archive);
  archive.numbers(stepCount);
  if (archive.loading()) hasForces = false;
}

}  // namespace ergodic::particles
