// Descent by the fast inertial relaxation engine (Bitzek et al. 2006), with unit masses. It needs no
// energies, so a potential with a step at its cutoff does not stop it.
#pragma once

#include "particles/constraints.hpp"
#include "particles/hamiltonian.hpp"
#include "shared/baths.h"

namespace ergodic::particles {

class Minimizer {
public:
  struct Settings {
    // No atom moves more than a tenth of this in one step.
    double length;
    CellMotion motion;
    double pressure;
    // With stiff bonds, a step that may grow until it fails never lets the soft motions gather speed.
    double longestStep = INFINITY;
  };

  // The largest force on an atom, and the largest gap to the pressure along a free axis.
  struct Residual {
    double force, pressure;
  };

  // Uses the atoms' velocities, which must start at zero. The constraints are for unit masses.
  Minimizer(Hamiltonian& hamiltonian, Settings settings, Constraints* constraints = nullptr);

  // Call the two in turn.
  Residual evaluate();
  void move();
  void transfer(Archive& archive);

private:
  struct Totals {
    double power, speedSquared, forceSquared, fastestSquared, strongestSquared;
  };

  Hamiltonian& hamiltonian;
  Neighborhood& neighborhood;
  Atoms& atoms;
  Settings settings;
  Constraints* constraints;
  Totals totals{};
  // The cell's coordinates are its strains times this length, which makes it about as stiff as an atom.
  double cellLength;
  Vector3 cellForce{}, cellVelocity{};
  double timestep = 0, mixing = 0;
  uint64_t downhillSteps = 0;
};

}  // namespace ergodic::particles
