// Velocity Verlet with the baths in the middle of the drift: half kick, half drift, thermostat and
// piston, half drift, half kick. With Langevin noise that is BAOAB (Leimkuhler and Matthews 2013).
// The total momentum stays zero under every thermostat, which leaves 3N − 3 degrees of freedom.
#pragma once

#include "particles/atoms_model.hpp"
#include "particles/baths.hpp"

namespace ergodic::particles {

class Integrator {
public:
  Integrator(ParticleSystem& system, Key key);

  // Maxwell's distribution, scaled to exactly this temperature with no net momentum.
  void drawVelocities(double temperature);
  // The last half kick is left for the next step, whose pass over the atoms it shares. Until
  // `synchronize`, velocities are those of the middle of the step, and forces are not collected.
  void step(const Conditions& conditions, bool withSums);
  // Fits the piston's mass to the present state. The first step under a barostat does so itself.
  void calibratePiston(const Conditions& conditions);
  // Changes no bit of what follows.
  void synchronize();
  // Makes the forces and the Hamiltonian's sums those of the present positions.
  void refresh();
  // For when the caller has replaced the state: forgets the forces, and puts the baths at rest.
  void restart() { hasForces = false, thermostat = {}, piston = {}; }

  Moments moments() const;
  double degreesOfFreedom() const { return 3 * double(atoms.composition.count()) - 3; }
  uint64_t steps() const { return stepCount; }
  void transfer(Archive& archive);

private:
  void kickDomain(const Domain& domain, double time) const;
  void drawImpulses(const Domain& domain, uint64_t step);
  void applyLangevin(const Conditions& conditions, Drift& drift);
  void applyGlobalThermostat(const Conditions& conditions, Drift& drift);
  void requireSoundMoves(const std::vector<double>& squaredMoves) const;

  ParticleSystem& system;
  Atoms& atoms;
  Neighborhood& neighborhood;
  const MotionKernels& kernels;
  Key key;
  double totalMass = 0;
  uint64_t stepCount = 0;
  GlobalThermostat thermostat;
  Piston piston;

  bool hasForces = false, hasSums = false;
  // The length of the half kick that is still owed, or 0.
  double owedKick = 0;
  // The noise of one step, drawn during the step before so that its total is known in time.
  std::array<Buffer<float>, 3> impulses;
  std::vector<Vector3> impulseTotals;
  uint64_t impulseStep = UINT64_MAX, impulseBuild = 0;
};

}  // namespace ergodic::particles
