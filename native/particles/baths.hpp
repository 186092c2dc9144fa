// The variables that hold the temperature and the pressure. Each acts in the middle of a step.
#pragma once

#include "particles/cell_motion.hpp"

namespace ergodic::particles {

enum class ThermostatKind { None, Langevin, NoseHoover, Rescaling };

// What a step is asked to do.
struct Conditions {
  static Conditions of(const Arguments& arguments);

  bool scalesVelocities() const {
    return thermostat == ThermostatKind::NoseHoover || thermostat == ThermostatKind::Rescaling;
  }

  double timestep;
  ThermostatKind thermostat;
  // k_B T, and the time in which the thermostat acts.
  double temperature, thermostatTime;
  CellMotion barostat;
  double pressure, barostatTime;
};

// The thermostats that scale all velocities by one factor.
class GlobalThermostat {
public:
  // `twiceKinetic` is Σ m v² over `freedom` degrees of freedom.
  double velocityFactor(const Conditions& conditions, double twiceKinetic, double freedom, Key key, uint64_t step);
  void transfer(Archive& archive) { archive.bytes(rates.data(), sizeof rates); }

private:
  double chainFactor(const Conditions& conditions, double twiceKinetic, double freedom, double time);

  // Of the links of the Nosé-Hoover chain.
  std::array<double, 3> rates{};
};

// A Langevin piston on the logarithms of the edges. As in Grønbech-Jensen and Farago (2014), the
// ideal part of the pressure is that of the bath, and velocities are not scaled. The volume then has
// the weight V^N exp(−PV/kT) dV.
class Piston {
public:
  // Sets the mass so that the stiffest motion has the angular frequency 1/barostatTime.
  void calibrate(Hamiltonian& hamiltonian, const Conditions& conditions);
  void kick(const Conditions& conditions, const Sums& sums, const Atoms& atoms, double time);
  // The factors by which one step stretches the cell.
  Vector3 drift(const Conditions& conditions, Key key, uint64_t step);
  void transfer(Archive& archive);

  bool isCalibrated() const { return stiffness > 0; }

private:
  double stiffness = 0;
  Vector3 strainRates{};
};

}  // namespace ergodic::particles
