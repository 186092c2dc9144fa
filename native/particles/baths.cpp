#include "particles/baths.hpp"

#include "core/distributions.hpp"

namespace ergodic::particles {

Conditions Conditions::of(const Arguments& arguments) {
  Conditions conditions{};
  const auto positive = [&](const std::string& name) {
    Arguments::require(arguments.number(name) > 0, name);
    return arguments.number(name);
  };
  conditions.timestep = positive("timestep");
  conditions.thermostat =
      ThermostatKind(arguments.choice("thermostat", {"none", "langevin", "nose-hoover", "velocity-rescaling"}));
  conditions.barostat = cellMotionOf(arguments);
  if (conditions.thermostat != ThermostatKind::None)
    conditions.temperature = positive("temperature"), conditions.thermostatTime = positive("thermostatTime");
  if (conditions.barostat != CellMotion::Fixed)
    conditions.pressure = arguments.number("pressure"), conditions.barostatTime = positive("barostatTime");
  Arguments::require(conditions.barostat == CellMotion::Fixed || conditions.thermostat != ThermostatKind::None,
                     "barostat");
  return conditions;
}

double GlobalThermostat::velocityFactor(const Conditions& conditions, double twiceKinetic, double freedom, Key key,
                                        uint64_t step) {
  if (conditions.thermostat == ThermostatKind::NoseHoover) {
    const double first = chainFactor(conditions, twiceKinetic, freedom, conditions.timestep / 2);
    return first * chainFactor(conditions, twiceKinetic * first * first, freedom, conditions.timestep / 2);
  }
  // Bussi, Donadio and Parrinello (2007), Eq. A7. Atoms at rest have nothing to scale.
  if (twiceKinetic == 0) return 1;
  const double kept = portable::exp(-conditions.timestep / conditions.thermostatTime),
               share = (1 - kept) * conditions.temperature / twiceKinetic;
  const double along = std::sqrt(kept) + std::sqrt(share) * standardNormal(key, Purpose::Thermostat, step, 0, 0);
  return std::sqrt(along * along + share * chiSquared(key, Purpose::Thermostat, step, 1, freedom - 1));
}

// The symmetric splitting of Martyna, Tuckerman, Tobias and Klein (1996): down the chain, the atoms,
// and up again. The links have masses N_f kT τ², then kT τ².
double GlobalThermostat::chainFactor(const Conditions& conditions, double twiceKinetic, double freedom, double time) {
  const double squaredRate = 1 / (conditions.thermostatTime * conditions.thermostatTime);
  const auto advance = [&](size_t link) {
    const double drive = link == 0 ? (twiceKinetic / (freedom * conditions.temperature) - 1) * squaredRate
                                   : (link == 1 ? freedom : 1) * rates[link - 1] * rates[link - 1] - squaredRate;
    const double drag = link + 1 < rates.size() ? portable::exp(-time / 4 * rates[link + 1]) : 1;
    rates[link] = (rates[link] * drag + time / 2 * drive) * drag;
  };
  for (size_t link = rates.size(); link-- > 0;) advance(link);
  const double factor = portable::exp(-time * rates[0]);
  twiceKinetic *= factor * factor;
  for (size_t link = 0; link < rates.size(); link++) advance(link);
  return factor;
}

// The ideal gas and the load give a floor, so that a dilute start does not get a piston too light to hold.
void Piston::calibrate(Hamiltonian& hamiltonian, const Conditions& conditions) {
  const Atoms& atoms = hamiltonian.neighborhood.atoms;
  const double before = stiffness;
  stiffness = affineStiffness(hamiltonian) + 3 * (double(atoms.composition.count() + 1) * conditions.temperature +
                                                  std::abs(conditions.pressure) * atoms.cell.volume());
  // The piston keeps its kinetic energy.
  strainRates = strainRates * std::sqrt(before / stiffness);
}

void Piston::kick(const Conditions& conditions, const Sums& sums, const Atoms& atoms, double time) {
  const double rest =
      double(atoms.composition.count() + 1) * conditions.temperature - conditions.pressure * atoms.cell.volume();
  const double mass = stiffness * conditions.barostatTime * conditions.barostatTime;
  strainRates = strainRates + allowedPart(conditions.barostat,
                                          {sums.virial[0] + rest, sums.virial[1] + rest, sums.virial[2] + rest}) *
                                  (time / mass);
}

// A friction of 1/barostatTime damps the piston within about one period.
Vector3 Piston::drift(const Conditions& conditions, Key key, uint64_t step) {
  const double kept = portable::exp(-conditions.timestep / conditions.barostatTime);
  const double spread = std::sqrt((1 - kept * kept) * conditions.temperature / stiffness) / conditions.barostatTime;
  Vector3 noise, factors;
  for (uint32_t axis = 0; axis < 3; axis++)
    noise[axis] = spread * standardNormal(key, Purpose::Barostat, step, 0, axis);
  const Vector3 before = allowedPart(conditions.barostat, strainRates);
  strainRates = allowedPart(conditions.barostat, before * kept + noise);
  for (int axis = 0; axis < 3; axis++)
    factors[axis] = portable::exp(conditions.timestep * (before[axis] + strainRates[axis]) / 2);
  return factors;
}

void Piston::transfer(Archive& archive) {
  archive.numbers(stiffness);
  archive.bytes(strainRates.data(), sizeof strainRates);
}

}  // namespace ergodic::particles
